"""A schedule that the user brings: check it, complete it, repair it, or start from it."""
