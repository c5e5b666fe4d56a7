"""Whether each shadow price is unique.

Where more limits bind than the dispatch has freedom, its LP has many sets of optimal duals. Easing
all limits by a hair picks a set with low prices, and tightening them one with high prices. A price
that differs between these and the dispatch's own is not unique.
"""

from dataclasses import replace

import numpy as np

from ....models.case.schedule import Schedule
from ....models.common.tolerances import CHECKED_MW, FEASIBLE_MW, LP_DOLLARS
from ....models.problem.problem import Problem
from ....models.runs.run import Run
from ....models.solvers.highs import SolverError
from ...relaxation.by_row import Multipliers
from ...relaxation.lagrangian import Relaxation
from ..array_dispatch import ArrayDispatch
from ..array_lp import ArrayLp

_NUDGE_MW = 10 * CHECKED_MW
# As a share of the typical price. The straight pieces of a quadratic leave smaller steps.
_LEAST_DIFFERENCE = 1e-3


def with_prices_tested(problem: Problem, schedule: Schedule, run: Run) -> Schedule:
    """If a price is not unique, all become the low ones, which are nearest to what easing saves.

    The prices stay untested where the array LP is not the whole dispatch, or misses a limit.
    """
    relaxation = Relaxation(problem)
    has_limits = relaxation.has_unlisted_rows or not relaxation.is_equality.all()
    if problem.needs_blocks or not has_limits:
        return schedule
    dispatch = ArrayDispatch(relaxation, run)
    penalty = dispatch.usual_penalty.per_mw
    if (found := dispatch.solved(schedule.on, schedule, penalty)) is None:
        return schedule
    lp, solution = found
    if lp.missed(solution).sum() > FEASIBLE_MW:
        return schedule

    own = relaxation.multipliers_of(schedule.limit_prices)
    eased = _nudged(lp, -_NUDGE_MW, penalty)
    tightened = _nudged(lp, _NUDGE_MW, penalty)
    prices = np.array([multipliers.on(relaxation) for multipliers in (own, eased, tightened)])
    is_limit = ~relaxation.is_equality
    varies = is_limit & (np.ptp(prices, axis=0) > _LEAST_DIFFERENCE * relaxation.price_scale)
    if not varies.any():
        limits = tuple(limit._replace(is_unique=True) for limit in schedule.limit_prices)
        return replace(schedule, limit_prices=limits)
    low = eased.on(relaxation)
    limits = tuple(
        relaxation.limit_price(row, low[row])._replace(is_unique=not varies[row])
        for row in np.flatnonzero(varies | (is_limit & (low > LP_DOLLARS))).tolist()
    )
    return replace(dispatch.at_prices(schedule, eased), limit_prices=limits)


def _nudged(lp: ArrayLp, mw: float, penalty: float) -> Multipliers:
    """Each limit is tightened by a little more than `mw`, and no two by the same."""
    rows = lp.relaxation.rows
    written = {k: row.bound for k, row in enumerate(rows) if not row.is_equality}
    nudge = mw * np.random.default_rng(0).uniform(1, 2, len(rows))
    lp.set_coupled_bounds({k: bound + nudge[k] for k, bound in written.items()})
    solution = lp.solve(1e3 * penalty)
    if solution is None:
        raise SolverError("HiGHS found no point in a dispatch whose every limit has a slack")
    lp.set_coupled_bounds(written)
    return lp.multipliers(solution)
