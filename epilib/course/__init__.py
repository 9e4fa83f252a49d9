"""Running the course: exercise checks, the command line, export and grading."""
