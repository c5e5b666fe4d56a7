"""The stages that only a split has. `Iteration`, `Dual` and `Bound` are those of a case."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ...models.common.arrays import ColumnValues
from ...models.runs.base_run import Infeasible
from ..stages.base import Stage
from ..stages.shared_state import Report
from .neighbourhoods import Neighbourhood
from .state import SplitState


@dataclass(frozen=True)
class SmallMilpReport(Report):
    stage: str
    open_integers: int  # in the MILP that gave the solution
    open_blocks: int
    cost: float


@dataclass(frozen=True)
class SmallMilps(Stage[SplitState]):
    """A short search of each neighbourhood in turn. Its bound holds for no more, and is dropped."""

    name: str = field()  # so that it has no default
    neighbourhoods: Callable[[SplitState], Iterator[Neighbourhood]]
    ends_at_a_solution: bool = False
    most_nodes: int = 200

    def is_needed(self, state: SplitState) -> bool:
        return not (state.run.proven or (self.ends_at_a_solution and state.run.has_solution))

    def work(self, state: SplitState) -> SmallMilpReport | None:
        run = state.run
        report = None
        searched: list[Neighbourhood] = []
        for limits in self.neighbourhoods(state):
            if not self.is_needed(state) or run.seconds_left <= 0:
                break
            if any(np.array_equal(limits, earlier) for earlier in searched):
                continue
            searched.append(limits)
            cost_before = run.cost
            with run.outlasting_a_stop():
                self._search(limits, state)
            if run.cost < cost_before:
                blocks = state.parts.owner[state.parts.integers[limits.is_open]]
                report = SmallMilpReport(self.name, len(blocks), len(set(blocks)), run.cost)
        run.log()
        return report

    def _search(self, limits: Neighbourhood, state: SplitState) -> None:
        if limits.is_open.any():
            gap = state.run.target_gap / 10
            state.whole.search(limits.lower, limits.upper, gap, mip_max_nodes=self.most_nodes)
        else:
            state.whole.can_be_served(limits.lower)


@dataclass(frozen=True)
class FirstSolutionReport(Report):
    """No small MILP had a solution, so the whole one gave the first."""


@dataclass(frozen=True)
class FirstSolution(Stage[SplitState]):
    name: str = "fallback"

    def is_needed(self, state: SplitState) -> bool:
        return not state.run.has_solution

    def work(self, state: SplitState) -> FirstSolutionReport | None:
        whole = state.whole
        with state.run.outlasting_a_stop():
            search = whole.search(whole.lower, whole.upper, 0.0, mip_max_improving_sols=1)
            if search.bound == math.inf:
                raise Infeasible("HiGHS proved that the whole MILP has no solution.")
        return FirstSolutionReport() if state.run.has_solution else None


@dataclass(frozen=True)
class WholeMilpReport(Report):
    lp_bound: float


@dataclass(frozen=True)
class WholeMilp(Stage[SplitState]):
    name: str = "milp"

    def work(self, state: SplitState) -> WholeMilpReport:
        run = state.run
        whole = state.whole
        relaxed = whole.relaxation
        run.raise_bound(relaxed.objective, solver="highs")
        run.log()
        with run.outlasting_a_stop():
            search = whole.search(whole.lower, whole.upper, 0.999 * run.target_gap, proves=True)
            if search.bound == math.inf and not run.has_solution:
                raise Infeasible("HiGHS proved that the MILP has no solution.")
        return WholeMilpReport(relaxed.objective)


@dataclass(frozen=True)
class GivenReport(Report):
    cost: float | None  # once completed; None if it could not be
    was_feasible: bool


@dataclass(frozen=True, eq=False)
class GivenSolution(Stage[SplitState]):
    """For the option `start_from`. If its values fail the check, its whole numbers are tried."""

    values: ColumnValues
    was_feasible: bool
    name: str = "given solution"

    def is_needed(self, state: SplitState) -> bool:
        return not state.reports_of(GivenReport)

    def work(self, state: SplitState) -> GivenReport:
        run = state.run
        whole = state.whole
        if self.was_feasible:
            run.offer(self.values)
        on = self.values[whole.integers].round().clip(whole.lower, whole.upper)
        with run.grace():
            is_served = whole.can_be_served(on)
        run.log()
        return GivenReport(run.cost if is_served else None, self.was_feasible)
