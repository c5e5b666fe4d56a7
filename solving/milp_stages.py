"""The stages of `milp`, and the last two of `hybrid`: where the two sides meet."""

import contextlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..decomposition.dispatch.choice import choose_dispatch
from ..decomposition.heuristics.at_hand import NearMisses, PlainAnswer
from ..decomposition.heuristics.perturbation import Perturbation
from ..decomposition.relaxation.lagrangian import Relaxation
from ..decomposition.stages.base import Stage
from ..decomposition.stages.polish import Fallback, Repair
from ..decomposition.stages.priority_list import PriorityList
from ..decomposition.stages.shared_state import Report
from ..decomposition.stages.state import State
from ..decomposition.subproblem.reduced_costs import reduced_costs
from ..models.problem.restriction import Decisions, ReducedCostFixing
from ..models.runs.base_run import Stopped

if TYPE_CHECKING:
    from ..reference.milp import Milp

_TINY_CASE = 100  # in unit-periods


@dataclass(frozen=True)
class EarlySchedule(Stage):
    """A schedule to fall back on, from the merit order alone, where the MILP's first is far off."""

    # The LP relaxation takes seconds for the 29,000 unit-periods of ca, and minutes for ferc's
    # 45,000. Under a cap, it takes as long for the 10,000 of synthetic-week.
    least_size: int = 20_000
    least_size_under_a_cap: int = 4000
    most_seconds: float = 45.0  # ferc needs about 5; it never gets more than half the time
    name: str = "early schedule"

    def is_needed(self, state: State) -> bool:
        fleet = state.problem.fleet
        least = self.least_size_under_a_cap if state.problem.case.caps else self.least_size
        is_large = len(fleet) * state.problem.periods >= least
        return is_large and state.run.schedule is None and bool(fleet.is_convex().all())

    def work(self, state: State) -> None:
        run = state.run
        part = run.part(run.case, min(run.seconds_left / 2, self.most_seconds))
        apart = State(state.problem, part, replace(state.setup, in_pyomo=False, proves=False))
        repair = Repair(heuristics=[NearMisses(), PlainAnswer(), Perturbation()])
        for stage in (PriorityList(), repair, Fallback()):
            with contextlib.suppress(Stopped):
                stage.perform(apart)
        run.add_work_of(part)
        run.offer(part.schedule)
        run.log()


@dataclass(frozen=True)
class MilpReport(Report):
    milp: "Milp"  # which a later stage may go on with
    solver: str
    build_seconds: float
    open_commitments: int | None  # None where nothing was ruled out
    was_searched: bool  # as a whole, and not only in windows


@dataclass(frozen=True)
class WholeMilp(Stage):
    solver: str = "highs"
    name: str = "milp"

    def work(self, state: State) -> MilpReport:
        return _searched(_built(state, self.solver, fixing=None), state)


@dataclass(frozen=True)
class Windows(Stage):
    """Fix-and-optimise: solve a few hours at a time. Each saving rules out more decisions."""

    solver: str = "highs"
    # In unit-periods. On ca's 29,000, a window's overhead is seconds, and it saves next to nothing.
    most_size: int = 10_000
    name: str = "windows"

    def is_needed(self, state: State) -> bool:
        schedule = state.run.schedule
        if state.run.proven or schedule is None or self.solver != "highs":
            return False
        return _TINY_CASE < schedule.on.size <= self.most_size

    def work(self, state: State) -> MilpReport:
        report = _built(state, self.solver, _fixed_by_reduced_cost(state))
        with state.run.outlasting_a_stop():
            report.milp.fix_and_optimise()
        return report


@dataclass(frozen=True)
class RestrictedMilp(Stage):
    """The MILP on the decisions that the bound leaves open. Without a schedule, those are all."""

    solver: str = "highs"
    name: str = "milp"

    def work(self, state: State) -> MilpReport:
        if state.run.schedule is None:
            return _searched(_built(state, self.solver, fixing=None), state)
        fixing = _fixed_by_reduced_cost(state)
        earlier = state.reports_of(MilpReport)
        report = earlier[-1] if earlier else _built(state, self.solver, fixing)
        report.milp.fix(fixing)
        return _searched(replace(report, open_commitments=fixing.allowed.undecided), state)


def _built(state: State, solver: str, fixing: ReducedCostFixing | None) -> MilpReport:
    run = state.run
    with run.off_the_clock():
        from ..reference.milp import Milp

    in_arrays = replace(state.setup.dispatch, form="arrays")
    dispatch = choose_dispatch(Relaxation(state.problem), run, in_arrays)
    began = run.seconds
    milp = Milp(state.problem, run, lambda rough: dispatch.finish(rough.on, rough), solver, fixing)
    return MilpReport(
        milp=milp,
        solver=solver,
        build_seconds=run.seconds - began,
        open_commitments=fixing.allowed.undecided if fixing else None,
        was_searched=False,
    )


def _searched(report: MilpReport, state: State) -> MilpReport:
    with state.run.outlasting_a_stop():
        report.milp.solve()
    return replace(report, was_searched=True)


def _fixed_by_reduced_cost(state: State) -> ReducedCostFixing:
    """Rule out each decision whose bound already proves the asked gap."""
    dual = state.generation.dual
    run = state.run
    best = dual.best
    assert run.schedule is not None
    reduced_cost = reduced_costs(dual.subproblems, best.signal, best.unit_values)
    # A tiny case keeps every decision that could win at all, and so gets its exact bound.
    gap = 0.999 * run.target_gap if reduced_cost.on.size > _TINY_CASE else 0.0
    enough = run.cost - gap * abs(run.cost)
    margin = enough - best.bound + 1e-9 * abs(run.cost)
    allowed = Decisions(*(side <= margin for side in reduced_cost)).admitting(run.schedule.on)
    limits = dual.relaxation.binding_limits(best.multipliers)
    return ReducedCostFixing(allowed, enough, limits, state.separation.binding())
