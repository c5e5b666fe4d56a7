"""Every tolerance, with its unit.

One of them says what a schedule is: the checker passes one that misses no limit by more than that
limit's `allowance`. A bound must hold for all such schedules, and "infeasible" means that there is
none. So the verifier, the subproblems, the cuts and the quick tests take their margins from it.

The others in MW are smaller, and only absorb a solver's own rounding.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

CHECKED_MW = 1e-5
CHECKED_SHARE = 1e-7

# By how much each limit may be missed, given the limit: one number or an array.
Allowance = Callable[[Any], Any]


def allowance(limit: Any) -> Any:
    return CHECKED_MW + CHECKED_SHARE * np.abs(limit)


def ample_allowance(limit: Any) -> Any:
    """For a proof: a little more, since a value that passes its limit is allowed more in turn."""
    return 1.001 * allowance(limit)


def no_allowance(limit: Any) -> Any:
    return np.zeros(np.shape(limit))


# MW
TOUCHING_MW = 1e-9  # two limits that cross by less still leave one output between them
LP_MW = 1e-7  # HiGHS's own primal feasibility tolerance
FEASIBLE_MW = CHECKED_MW / 10  # a dispatch that misses no more keeps its limits
CUT_MARGIN_MW = 10 * CHECKED_MW  # the least by which a cut's row is loosened

# Shares of a cost
LEAST_GAP = 1e-8  # the solvers can prove no finer gap
LEAST_GAIN = 1e-7  # a search takes no smaller saving for one
BOUND_SHARE = 1e-6  # by which a bound may pass a cost, or its proof, before it is false

# $
LP_DOLLARS = 1e-7  # HiGHS's own dual feasibility tolerance: a smaller reduced cost is 0

# A share of a commitment, or a count of units, that is this near a whole number is one.
WHOLE = 1e-6


def is_above(bound: float, cost: float) -> bool:
    return bound > cost + BOUND_SHARE * max(abs(cost), 1)
