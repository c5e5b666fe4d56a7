"""The searches that follow an iteration or a priority list, and the one that follows a stop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...models.runs.budget import Budget
from ..heuristics.base import Heuristic
from ..heuristics.spare_units import SpareUnits
from ..local_search.descent import REPAIR_ONLY, Descent
from .search import Search
from .shared_state import Report
from .state import State


@dataclass(frozen=True)
class Origin:
    """How the best schedule came about."""

    missed_mw: float  # by its start
    repair_moves: int
    cost_after_repair: float | None
    improvement_moves: int
    cost: float


def origin_of_the_best(state: State) -> Origin | None:
    best = state.improver.best
    if best is None:
        return None
    with state.run.grace():
        cost_after_repair = state.improver.exact_cost(best.on)
    return Origin(
        missed_mw=best.search.first_missed_mw,
        repair_moves=best.moves,
        cost_after_repair=cost_after_repair,
        improvement_moves=best.search.moves - best.moves,
        cost=state.run.cost,
    )


@dataclass(frozen=True)
class RepairReport(Report):
    origin: Origin


@dataclass(frozen=True, kw_only=True)
class Repair(Search):
    """Get a first schedule, and leave it as it is."""

    name: str = "repair"
    descent: Descent = REPAIR_ONLY
    budget: Budget = Budget(work=4 * REPAIR_ONLY.repair.steps)

    def is_needed(self, state: State) -> bool:
        return state.run.schedule is None

    def is_done(self, state: State) -> bool:
        return state.run.schedule is not None

    def work(self, state: State) -> RepairReport | None:
        self.search(state)
        origin = origin_of_the_best(state)
        return RepairReport(origin) if origin else None


@dataclass(frozen=True)
class ImprovementReport(Report):
    origin: Origin | None  # None if no descent matched the schedule that the stage began with
    saved: float


@dataclass(frozen=True, kw_only=True)
class Improvement(Search):
    name: str = "improvement"
    gap_to_settle_for: float = 2e-3

    def is_needed(self, state: State) -> bool:
        return state.run.schedule is not None

    def work(self, state: State) -> ImprovementReport:
        cost_before = state.run.cost
        with state.run.outlasting_a_stop():
            self.search(state)
        return ImprovementReport(origin_of_the_best(state), saved=cost_before - state.run.cost)


@dataclass(frozen=True)
class FallbackReport(Report):
    """Spare units gave the run its only schedule."""


@dataclass(frozen=True, kw_only=True)
class Fallback(Search):
    """It has the few seconds that a run is allowed after a stop."""

    name: str = "fallback"
    heuristics: Sequence[Heuristic] = (SpareUnits(),)
    descent: Descent = replace(REPAIR_ONLY, repair=Budget(steps=100))

    def is_needed(self, state: State) -> bool:
        return state.has_dual and state.run.schedule is None

    def work(self, state: State) -> FallbackReport | None:
        with state.run.grace(less_any_overrun=True), state.run.outlasting_a_stop():
            self.search(state)
        return FallbackReport() if state.run.schedule else None
