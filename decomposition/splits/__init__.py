"""A user's Pyomo model, in the shape that the iteration and the master work on."""
