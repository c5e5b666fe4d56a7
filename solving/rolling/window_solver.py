"""Build one window of a rolling horizon, and solve it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...decomposition.dispatch.choice import choose_dispatch
from ...decomposition.relaxation.lagrangian import Relaxation
from ...models.case.case import Case
from ...models.case.schedule import Schedule
from ...models.common.arrays import Commitment
from ...models.problem.problem import Problem
from ...models.problem.quick_infeasibility import quick_findings
from ...models.runs.account import Account
from ...models.runs.base_run import Infeasible, finite
from ...models.runs.options import Options
from ...models.runs.run import Run
from ..choices import choices_for
from ..method import Recipe, run_method
from .end_values import Multipliers, with_ends_valued, without_end_values
from .outlook import Outlook
from .windows import State, window_case

# Restarts and a small MILP triple a window's time on kazarlis-20, for about 0.05% of its cost. So
# a run of this many windows leaves them out wherever a window is within this gap, or twice the
# asked one.
MANY_WINDOWS = 28
_GAP_TO_SETTLE_FOR = 0.01
SHARE_OF_GAP = 0.8  # for each window; the rest is for what rolling adds


class Solved(NamedTuple):
    schedule: Schedule
    cost: float
    gap: float | None
    multipliers: Multipliers
    was_stopped: bool


@dataclass(frozen=True)
class WindowSolver:
    case: Case  # the whole horizon
    recipe: Recipe
    options: Options
    outlook: Outlook
    length: int  # of a window, in periods
    step: int  # the periods of it that are kept

    def window(self, state: State, end: int, is_strict: bool) -> Case:
        window = window_case(self.case, state, end, is_strict)
        if end < self.case.periods and self.outlook:
            return with_ends_valued(window, state, self.outlook, is_strict)
        return window

    def solve(self, part: Run, guess: Multipliers) -> Solved | None:
        """`part` is a new run on the window. The dual starts from the `guess`."""
        is_long = self.case.periods >= MANY_WINDOWS * self.step
        settles_for = is_long * max(_GAP_TO_SETTLE_FOR, 2 * part.target_gap)
        part.target_gap *= SHARE_OF_GAP
        # No one reads a window's own prices, so its dual need be no sharper than its gap asks.
        coarse = self.options.dual_tolerance or max(min(self.options.gap / 10, 1e-3), 1e-6)
        options = self.options.model_copy(update={"dual_tolerance": coarse})
        account = Account(part)
        try:
            if not quick_findings(problem := Problem.of(part.case)):
                with part.outlasting_a_stop():
                    chosen = replace(
                        choices_for(options, problem),
                        gap_to_settle_for=settles_for,
                        wants_prices=False,
                        guess=guess,
                    )
                    run_method(self.recipe, chosen, account)
        except Infeasible:
            if part.case is self.case:
                raise
        if part.schedule is None:
            return None
        multipliers = without_end_values(account.multipliers)
        return Solved(part.schedule, part.cost, finite(part.gap), multipliers, part.was_stopped)

    def dispatch(self, part: Run, on: Commitment) -> None:
        """Offer `part` the dispatch of this commitment, if it has one."""
        problem = Problem.of(part.case)
        if not quick_findings(problem):
            settings = choices_for(self.options, problem).dispatch
            part.offer(choose_dispatch(Relaxation(problem), part, settings).finish(on))


def moved_on(multipliers: Multipliers, periods: int) -> Multipliers:
    """A window's multipliers, as a guess for the window that starts so many periods later."""
    return {
        kind: {name: _moved_on(own, periods) for name, own in by_name.items()}
        for kind, by_name in multipliers.items()
    }


def _moved_on(multiplier: Any, periods: int) -> Any:
    """The periods that are new to the window take the prices of those one step before them."""
    if not isinstance(multiplier, list):
        return multiplier
    shared = multiplier[periods:]
    return shared + multiplier[len(shared) :]
