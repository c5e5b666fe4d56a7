"""What one more MWh of demand adds to a total such as CO2, for all buses and periods at once.

Near its optimum the dispatch keeps its binding rows A x = b, and only some columns x move. A change
db moves them by the dx that keeps those rows at the least added cost ½ dx' H dx, where H is the
curvature of the costs. If the total rises by e' dx, then it rises by y' db, with

    H z + A' y = e
    A z        = 0.

So one linear solve gives a y for each row, and these turn into a figure by bus as multipliers turn
into bus prices. With straight costs H is 0, and A is the LP's basis.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ....models.case.schedule import Schedule
from ....models.common.arrays import Array, BusPrices, Flags, UnitMw
from ....models.common.tolerances import CHECKED_MW, FEASIBLE_MW
from ....models.problem.output_range import output_range
from ....models.problem.problem import Problem
from ....models.runs.run import Run
from ....models.solvers.highs import LpSolution
from ...relaxation.lagrangian import Relaxation
from ..array_dispatch import ArrayDispatch
from ..array_lp import ArrayLp
from ..segments import Segments

_HAIR_MW = 10 * CHECKED_MW


def marginal_rates(
    problem: Problem, schedule: Schedule, quantity: str, run: Run
) -> BusPrices | None:
    """NaN in a period that can serve no more. None if the commitment has no dispatch."""
    relaxation = Relaxation(problem)
    dispatch = ArrayDispatch(relaxation, run)
    penalty = dispatch.usual_penalty.per_mw
    if (found := dispatch.solved(schedule.on, schedule, penalty)) is None:
        return None
    lp = found[0]
    # At a corner of a curve, the next MW and the last come from different units. We want the next.
    balances = np.flatnonzero(relaxation.is_equality)
    lp.set_coupled_bounds({k: relaxation.rows[k].bound + _HAIR_MW for k in balances.tolist()})
    if (solution := lp.solve(1e3 * penalty)) is None:
        return None

    basis = lp.basic_variables()
    moves = np.zeros(lp.columns, bool)
    moves[basis[basis >= 0]] = True
    binds = np.ones(lp.rows, bool)
    binds[-1 - basis[basis < 0]] = False

    segments = lp.segments()
    above = lp.above(solution)
    bend = np.zeros(lp.columns)
    bend[segments.column] = _curvature(lp, solution)[segments.unit, segments.period]
    moves[segments.column[_also_moving(lp, segments, above, moves, bend)]] = True
    added = np.zeros(lp.columns)
    added[segments.column] = _slopes(problem, quantity, segments, above)

    matrix = lp.matrix().tocsr()[np.flatnonzero(binds)][:, np.flatnonzero(moves)]
    system = sparse.block_array([[sparse.diags_array(bend[moves]), matrix.T], [matrix, None]])
    right_side = np.append(added[moves], np.zeros(binds.sum()))
    by_row = np.zeros(lp.rows)
    by_row[binds] = splu(system.tocsc()).solve(right_side)[moves.sum() :]

    rates = problem.per_mwh(relaxation.bus_prices(relaxation.by_row(by_row[lp.coupled_rows])))
    is_full = (lp.missed(solution)[balances] > FEASIBLE_MW).reshape(-1, problem.periods)
    return np.where(is_full[problem.network.island], np.nan, rates)


def _curvature(lp: ArrayLp, solution: LpSolution) -> UnitMw:
    """The second derivative of each unit's cost, with its rates at the prices that limits set."""
    fleet = lp.relaxation.problem.fleet
    signal = lp.relaxation.signal(lp.multipliers(solution))
    of_cost, of_caps, of_others = np.split(fleet.curvature, [1, len(signal.weight)], axis=1)
    curvature = of_cost * fleet.by_period["cost_factor"] * signal.weight[0]
    curvature += of_caps @ signal.weight[1:] + np.einsum("nk,nkt->nt", of_others, signal.rate)
    return np.asarray(2 * curvature.clip(min=0))


def _also_moving(
    lp: ArrayLp, segments: Segments, above: UnitMw, is_basic: Flags, bend: Array
) -> Flags:
    """One segment of each unit on a smooth curve that only the LP's straight pieces hold still."""
    fleet = lp.relaxation.problem.fleet
    floor, top, _ = output_range(fleet, lp.on)
    to_a_corner = np.abs(above[:, :, None] - fleet.edge[:, None, :]).min(axis=2)
    is_free = (np.minimum.reduce([above - floor, top - above, to_a_corner]) > FEASIBLE_MW).copy()
    has_basic = is_basic[segments.column]
    is_free[segments.unit[has_basic], segments.period[has_basic]] = False
    cell = segments.unit, segments.period
    is_next = np.abs(segments.left - above[cell]) <= FEASIBLE_MW
    is_next &= segments.right - above[cell] > FEASIBLE_MW
    return np.asarray(is_free[cell] & is_next & (bend[segments.column] > 0))


def _slopes(problem: Problem, quantity: str, segments: Segments, above: UnitMw) -> Array:
    """What one MW more for one period adds, at the point of each segment nearest to the output."""
    step = np.minimum(_HAIR_MW / 10, (segments.right - segments.left) / 2)
    nearest = above[segments.unit, segments.period]
    nearest = nearest.clip(segments.left + step, segments.right - step)
    slopes = np.zeros(len(step))
    for index, unit in enumerate(problem.case.units):
        if quantity in unit.rates:
            own = segments.unit == index
            mw = unit.least_mw + nearest[own]
            rise = unit.rates[quantity].at(mw + step[own]) - unit.rates[quantity].at(mw - step[own])
            slopes[own] = rise / (2 * step[own])
    return np.asarray(slopes * problem.hours * problem.probability[segments.period])
