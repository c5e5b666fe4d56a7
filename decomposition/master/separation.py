"""Separate rounding cuts from the master's solution, price them, and maximise the dual again.

A cut is one more coupling row, so the subproblems stay as they are and the bound is a Lagrangian
one. The plain dual is left alone, since its multipliers are the convex-hull prices.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...models.common.arrays import Activity, Flags
from ...models.common.tolerances import FEASIBLE_MW
from ...models.cuts.knapsacks import Knapsacks
from ...models.cuts.rounds import add_cuts_in_rounds
from ...models.cuts.separation import Fractional, separate
from ...models.problem.restriction import Cut
from ...models.runs.budget import Budget, Effort
from ..relaxation.activity import Label, Row
from ..relaxation.by_row import Multipliers
from ..relaxation.lagrangian import Relaxation
from .case_generation import CaseGeneration
from .column_generation import Goal, master_budget

KIND = "cut"


@dataclass(frozen=True)
class CutRounds:
    rounds: Budget = Budget(steps=30, patience=2, least_share=0.025)
    # Of the dual in each round. Its work is that of all rounds in one call of `tighten`.
    goal: Goal = Goal(tolerance=2e-5, budget=master_budget(work=1.2e10), ends_once_proven=True)
    idle_worth_dropping: int = 100  # a new master takes about as long as three steps


class Separation:
    """`generation` maximises the tightened dual, once `tighten` has found any cut."""

    def __init__(self, generation: CaseGeneration) -> None:
        self.generation = generation
        self._run = generation.dual.run
        self.cuts: list[Cut] = []
        self.rounds = 0
        self._most_work = 0.0
        self._has_run_out = False

    def limit_exports(self, goal: Goal) -> None:
        """This comes before any cut."""
        tighter = self.generation.with_export_limits()
        try:
            tighter.maximise(goal)
        finally:
            if tighter.solution is not None:
                self.generation = tighter

    def tighten(self, settings: CutRounds) -> None:
        """A further call goes on, unless the last ran out of cuts."""
        if self._has_run_out:
            return
        run = self._run
        self._most_work = self.generation.work + settings.goal.budget.work
        self._settings = settings
        self._knapsacks = Knapsacks(self.generation.dual.problem, run.check_clock)
        first_bound = run.bound
        self.generation = self.generation.with_rows(~self._idle())
        has_no_cut_left = add_cuts_in_rounds(self, first_bound, Effort(settings.rounds, run))
        if has_no_cut_left and not self.generation.is_solved:
            self._maximise()  # a dual that is finished may yet show cuts
        else:
            self._has_run_out = has_no_cut_left

    def separate(self) -> bool:
        idle = self._idle()
        if idle.sum() >= self._settings.idle_worth_dropping:
            self.generation = self.generation.with_rows(~idle)
        dual = self.generation.dual
        activity = self.generation.activity()
        return add_cuts(
            self.cuts, self._knapsacks, dual.relaxation, activity, dual.best.multipliers
        )

    def solve_again(self) -> float | None:
        self._maximise()
        self.rounds += 1
        return self._run.bound if self.generation.is_solved else None

    def _maximise(self) -> None:
        goal = self._settings.goal
        tolerance = min(goal.tolerance, max(self._run.target_gap / 10, 1e-6))
        budget = replace(goal.budget, work=self._most_work)
        self.generation.take_in_new_rows(replace(goal, tolerance=tolerance, budget=budget))

    def left_to_prove(self) -> float:
        return np.inf  # a cheaper schedule may come yet, so the gap says little here

    def _idle(self) -> Flags:
        dual = self.generation.dual
        return idle_cuts(dual.relaxation, self.generation.activity(), dual.best.multipliers)

    def binding(self) -> list[Cut]:
        dual = self.generation.dual
        priced = dual.relaxation.priced(dual.best.multipliers)
        return [self.cuts[int(label.name)] for label in priced if label.kind == KIND]


def idle_cuts(relaxation: Relaxation, activity: Activity, multipliers: Multipliers) -> Flags:
    """By row: a cut that has no price, and that the activity keeps with room."""
    is_cut = np.array([row.label.kind == KIND for row in relaxation.rows])
    has_room = relaxation.violation(activity) < -FEASIBLE_MW
    return np.asarray(is_cut & has_room & (multipliers.on(relaxation) <= 0))


def add_cuts(
    cuts: list[Cut],
    knapsacks: Knapsacks,
    relaxation: Relaxation,
    activity: Activity,
    multipliers: Multipliers,
) -> bool:
    """Add to `cuts` and to the relaxation those that a fractional `activity` breaks."""
    at = relaxation.layout
    point = Fractional(*(activity[getattr(at, name)] for name in Fractional._fields))
    priced = relaxation.priced(multipliers)
    constraints = {(label.name, label.period) for label in priced if label.kind == "constraint"}
    new = separate(knapsacks, point, relaxation.binding_limits(multipliers), constraints)
    relaxation.append(_row_of(cut, k, relaxation) for k, cut in enumerate(new, len(cuts)))
    cuts += new
    return bool(new)


def _row_of(cut: Cut, number: int, relaxation: Relaxation) -> Row:
    layout = relaxation.layout
    problem = relaxation.problem
    t = cut.period % problem.horizon
    following = min(t + 1, problem.horizon - 1)  # no cut counts a stop after the last period
    shortfalls = cut.shortfalls
    slacks = {
        layout.unserved[cut.period]: shortfalls.unserved,
        layout.unreserved[cut.period]: shortfalls.unreserved,
    }
    slacks |= {layout.product_shortfall[k, cut.period]: own for k, own in shortfalls.products}
    slacks |= {layout.overflow[line, cut.period]: own for line, own in shortfalls.lines}
    slacks |= {layout.injection[bus, cut.period]: own for bus, own in cut.injection}
    positions = np.concatenate(
        [layout.on[:, t], layout.start[:, t], layout.stop[:, following], list(slacks)]
    )
    factors = np.concatenate([cut.on, cut.start, cut.stop, list(slacks.values())])
    return Row(
        Label(KIND, str(number), cut.period + 1),
        positions[factors != 0],
        factors[factors != 0],
        cut.bound,
        size=float(np.abs(problem.demand[:, cut.period]).sum()),
        period=cut.period,
        to_natural=1 / problem.hours,
        origin=cut.origin,
    )
