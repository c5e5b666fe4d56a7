"""How a split of a user's Pyomo model is solved."""
