"""A user's own Pyomo model, split into blocks by the rows that are relaxed."""
