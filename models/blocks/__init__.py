"""The Pyomo algebra, written once for the MILP, the unit subproblems and the dispatch."""
