"""The reference: the whole problem as one MILP."""
