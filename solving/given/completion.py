"""A whole schedule from part of one: from a commitment, or from the units' outputs."""

import contextlib
import copy
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...decomposition.dispatch.array_dispatch import ArrayDispatch
from ...decomposition.relaxation.lagrangian import Relaxation
from ...decomposition.stages.state import State
from ...models.case.schedule import Schedule
from ...models.common.arrays import ByPeriod, Commitment, UnitMw
from ...models.common.errors import Refused
from ...models.problem.problem import Problem
from ...models.runs.base_run import Infeasible
from ...models.runs.run import Run
from ..milp_stages import WholeMilp

_GAP = 1e-7


def dispatched(problem: Problem, on: Commitment, run: Run) -> Schedule:
    """The commitment's cheapest dispatch; if it has none, one that misses least."""
    dispatch = ArrayDispatch(Relaxation(problem), run)
    if problem.fleet.is_convex().all() and problem.supply.is_convex and not problem.needs_blocks:
        schedule = dispatch.finish(on)
    else:
        fixed = replace(problem, fleet=replace(problem.fleet, status=on.astype(np.int8)))
        exact = Run(problem.case, _GAP, time_limit=60)
        with contextlib.suppress(Infeasible), exact.outlasting_a_stop():
            WholeMilp().perform(State(fixed, exact))
        schedule = exact.schedule
        if exact.was_stopped:
            run.notes.append("The dispatch is not convex, and is the best that a minute found.")
    if schedule is not None:
        return schedule
    return dispatch.nearest(on) or _idle(problem, on, np.zeros(problem.fleet.by_period.shape))


def completed(
    problem: Problem,
    on: Commitment,
    output_mw: UnitMw,
    others: Mapping[str, ByPeriod],
    run: Run,
    within_mw: float = 0.0,
) -> Schedule:
    """The given outputs and `others`, with all else at least cost. They may move `within_mw`."""
    if problem.products.has_range.any():
        raise Refused(
            f"{problem.case.name}: outputs alone do not say which units keep to their range for "
            "regulation; give the commitment alone, or a result with its reserve_held_mw"
        )
    supply = copy.copy(problem.supply)
    case = problem.case
    supply.lower = supply.lower.copy()
    supply.upper = supply.upper.copy()
    given = {}
    for kind in [kind for kind in case.resource_kinds() if len(kind.quantities) == 1]:
        for row, variables in zip(
            case.rows(kind), supply.variables[kind.table][kind.quantities[0]], strict=True
        ):
            if row.name in others:
                limits = problem.supply.lower[variables], problem.supply.upper[variables]
                supply.lower[variables] = (others[row.name] - within_mw).clip(*limits)
                supply.upper[variables] = (others[row.name] + within_mw).clip(*limits)
                given[kind, row.name] = others[row.name]
    narrowed = replace(problem, supply=supply)
    above = output_mw - problem.fleet.limits["p_min"][:, None]
    found = None
    if within_mw or case.reserves or (supply.upper > supply.lower).any():
        windows = (above - within_mw) * on, (above + within_mw) * on
        found = ArrayDispatch(Relaxation(narrowed), run).nearest(on, windows)
    schedule = found or _idle(narrowed, on, above)
    if within_mw:
        return schedule
    for (kind, name), values in given.items():
        position = [row.name for row in case.rows(kind)].index(name)
        schedule.resources[kind.table][kind.quantities[0]][position] = values
    return replace(schedule, output_mw=output_mw)


def _idle(problem: Problem, on: Commitment, above: UnitMw) -> Schedule:
    """Where no dispatch exists at all, a stand-in in which the checker finds the units' faults."""
    return problem.schedule(on, above, np.zeros(len(problem.supply)))


def with_idle_units_on(problem: Problem, output_mw: UnitMw) -> Commitment:
    """A unit with no minimum may be on at 0 MW, as for its reserve."""
    if problem.fleet.trajectories:
        raise Refused(
            f"{problem.case.name}: a unit with a start-up or shut-down profile gives power while "
            "it is off, so outputs alone do not say when it is on; give the commitment too"
        )
    has_no_minimum = problem.fleet.limits["p_min"][:, None] + problem.fleet.by_period["floor"] <= 0
    return np.asarray((output_mw != 0) | (has_no_minimum & (problem.fleet.status != 0)))
