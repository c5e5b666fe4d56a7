"""Lagrangian decomposition: relaxed constraints, unit subproblems, multipliers and recovery."""
