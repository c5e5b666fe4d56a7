"""Lagrangian decomposition. Each folder is one known part, and imports only those below it.

stages        The stages that methods are lists of, and the state that they share
branching     Branch and price
heuristics    Ways to propose a commitment, such as rounding, diving and a priority list
local_search  The one part that repairs and improves a commitment, and offers its schedule
rules         Rules for the multipliers: the paper's, our departures from it, and its rivals
master        Column generation: the restricted master, its box step, and the separation of cuts
dispatch      Economic dispatch of a fixed commitment
dual          The dual function, and the paper's four steps that ascend it
subproblem    One unit at given prices (eq. 12), by dynamic programming or in Pyomo
relaxation    The coupling rows and their multipliers (eq. 9)
"""
