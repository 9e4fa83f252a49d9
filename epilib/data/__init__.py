"""Case and death counts: shipped, downloaded, or read from a student's file."""
