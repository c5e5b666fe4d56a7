"""The stages that solving/methods.py lists. Each takes the shared state, and returns a report."""
