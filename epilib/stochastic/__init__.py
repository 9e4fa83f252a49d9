"""Random runs of a declared model: exactly, or in binomial steps."""
