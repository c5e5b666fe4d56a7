"""The stages that raise the Lagrangian bound, by column generation and by cuts."""

from dataclasses import dataclass, field, replace
from typing import Self

from ...models.common.arrays import Array
from ..master.column_generation import ColumnGeneration, Goal
from ..master.exact_dual import ExactGeneration, exact_dual
from ..master.separation import CutRounds
from .base import Stage
from .shared_state import Report, SharedState
from .state import State


@dataclass(frozen=True)
class DualFigures:
    """How far one column generation got."""

    steps: int
    value: float
    is_solved: bool
    distance: float  # how far below the dual optimum the value may be, as a share of it
    ceiling: float  # above which the dual optimum is known not to be
    is_relaxed: bool  # its solution owes something to a rule that a subproblem leaves out
    prices: Array  # for a case, in $/MWh by bus and period

    @classmethod
    def of(cls, generation: ColumnGeneration) -> Self:
        dual = generation.dual
        return cls(
            steps=generation.steps,
            value=dual.best.value,
            is_solved=generation.is_solved,
            distance=generation.distance,
            ceiling=generation.ceiling,
            is_relaxed=generation.is_relaxed,
            prices=dual.best_prices(),
        )


@dataclass(frozen=True)
class DualReport(Report):
    figures: DualFigures


@dataclass(frozen=True)
class Dual(Stage[SharedState]):
    """Maximise the plain dual. A second such stage goes on from where the first one ended."""

    name: str = field()  # so that it has no default
    goal: Goal

    def is_needed(self, state: SharedState) -> bool:
        if not state.reports_of(DualReport):
            return True  # for the prices, even if a given schedule has proven the gap
        return not state.run.proven and state.plain.distance > self.goal.tolerance

    def work(self, state: SharedState) -> DualReport:
        plain = state.plain
        with state.run.outlasting_a_stop():
            plain.maximise(self.goal)
        return DualReport(DualFigures.of(plain))


@dataclass(frozen=True)
class SolvedDual(Dual):
    """For a user who asked for sharp prices. It runs even though the gap is proven."""

    def is_needed(self, state: SharedState) -> bool:
        return state.plain.distance > self.goal.tolerance


@dataclass(frozen=True)
class ExportsReport(Report):
    units: int
    gain: float


@dataclass(frozen=True)
class ExportLimits(Stage):
    """Maximise the dual again, with each unit in a pocket held to what its line can carry."""

    goal: Goal
    name: str = "export limits"

    def is_needed(self, state: State) -> bool:
        # A Pyomo subproblem has no such limit.
        has_any = bool(state.problem.exports.limits) and not state.dual.subproblems.uses_solver
        return has_any and not state.run.proven

    def work(self, state: State) -> ExportsReport:
        run = state.run
        bound_before = run.bound
        with run.outlasting_a_stop():
            state.separation.limit_exports(self.goal)
        return ExportsReport(len(state.problem.exports.units), gain=run.bound - bound_before)


@dataclass(frozen=True)
class TighterDual(Stage):
    """Go on with the dual under export limits, and leave the plain one as it stands."""

    goal: Goal
    name: str = "finer dual"

    def is_needed(self, state: State) -> bool:
        return not state.run.proven and state.generation.distance > self.goal.tolerance

    def work(self, state: State) -> None:
        state.generation.maximise(replace(self.goal, ends_once_proven=True))


@dataclass(frozen=True)
class BoundReport(Report):
    figures: DualFigures
    gain: float


@dataclass(frozen=True)
class Bound(Stage[SharedState]):
    """Polish the bound that an iteration gave by itself."""

    goal: Goal
    name: str = "bound"

    def is_needed(self, state: SharedState) -> bool:
        return True

    def work(self, state: SharedState) -> BoundReport:
        own_bound = state.run.bound
        state.plain.maximise(self.goal)
        return BoundReport(DualFigures.of(state.plain), gain=state.run.bound - own_bound)


@dataclass(frozen=True)
class ExactPricesReport(Report):
    figures: DualFigures
    generation: ExactGeneration


@dataclass(frozen=True)
class ExactPrices(Stage):
    """Find the convex-hull prices again, where the fast subproblems have left out a rule."""

    goal: Goal
    name: str = "exact prices"

    def is_needed(self, state: State) -> bool:
        return state.plain.is_solved and state.plain.is_relaxed

    def work(self, state: State) -> ExactPricesReport | None:
        generation = exact_dual(state.plain, state.setup.box_step, self.goal)
        if not isinstance(generation, ExactGeneration):
            return None
        return ExactPricesReport(DualFigures.of(generation), generation)


@dataclass(frozen=True)
class CutsReport(Report):
    """The counts are of all such stages so far, and the gain is this one's."""

    rounds: int
    found: int
    binding: int
    bound: float
    gain: float


@dataclass(frozen=True)
class Cuts(Stage):
    settings: CutRounds = CutRounds()
    name: str = "cuts"

    def work(self, state: State) -> CutsReport:
        run = state.run
        separation = state.separation
        bound_before = run.bound
        with run.outlasting_a_stop():
            separation.tighten(self.settings)
        return CutsReport(
            rounds=separation.rounds,
            found=len(separation.cuts),
            binding=len(separation.binding()),
            bound=run.bound,
            gain=run.bound - bound_before,
        )
