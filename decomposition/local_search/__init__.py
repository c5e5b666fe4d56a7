"""Local search: it repairs a commitment, improves it, and offers it to the run."""
