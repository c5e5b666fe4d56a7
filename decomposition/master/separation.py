"""Separate rounding cuts from the master's solution, price them, and maximise the dual again.

A cut is one more coupling row, so the subproblems stay as they are and the bound is a Lagrangian
one. The plain dual is left alone, since its multipliers are the convex-hull prices.
"""

from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Activity, Flags
from ...models.common.tolerances import FEASIBLE_MW
from ...models.cuts.knapsacks import Knapsacks
from ...models.cuts.separation import Fractional, separate
from ...models.problem.restriction import Cut
from ..relaxation.activity import Label, Row
from ..relaxation.by_row import Multipliers
from ..relaxation.lagrangian import Relaxation
from .column_generation import ColumnGeneration, Goal

KIND = "cut"


@dataclass(frozen=True)
class CutRounds:
    most_rounds: int = 30
    # Rounds end once the last two together gain less than this share of all the gain so far, or of
    # the gap that is left to prove.
    least_share_of_gain: float = 0.02
    least_share_of_gap: float = 0.03
    idle_worth_dropping: int = 100  # a new master takes about as long as three steps
    goal: Goal = Goal(2e-5, 1.2e10)  # of each round; the work is that of each call of `tighten`


class Separation:
    """`generation` maximises the tightened dual, once `tighten` has found any cut."""

    def __init__(self, generation: ColumnGeneration, settings: CutRounds) -> None:
        self.generation = generation
        self._run = generation.dual.run
        self._settings = settings
        self.cuts: list[Cut] = []
        self.rounds = 0
        self._work = 0.0
        self._is_spent = False

    def tighten(self) -> None:
        """A further call goes on, unless the last ran out of cuts."""
        if self._is_spent:
            return
        run = self._run
        settings = self._settings
        knapsacks = Knapsacks(self.generation.dual.problem)
        bounds = [run.bound]
        self._work = self._work + settings.goal.work
        goal = Goal(min(settings.goal.tolerance, max(run.target_gap / 10, 1e-6)), self._work)
        self.generation = self.generation.with_rows(~self._idle())
        while len(bounds) <= settings.most_rounds and not run.proven:
            generation = self.generation
            dual = self.generation.dual
            activity = generation.activity()
            multipliers = dual.best.multipliers
            if not add_cuts(self.cuts, knapsacks, dual.relaxation, activity, multipliers):
                self._is_spent = generation.is_solved
                break
            generation.distance = np.inf
            generation.maximise(goal, until_proven=True)
            bounds = [*bounds, run.bound]
            self.rounds += 1
            if self._has_stalled(bounds) or not generation.is_solved:
                break
            if (idle := self._idle()).sum() >= settings.idle_worth_dropping:
                self.generation = generation.with_rows(~idle)

    def _has_stalled(self, bounds: list[float]) -> bool:
        run = self._run
        settings = self._settings
        gain = bounds[-1] - bounds[0]
        left = run.cost - run.target_gap * abs(run.cost) - run.bound if run.schedule else 0
        least = max(
            settings.least_share_of_gain * gain, settings.least_share_of_gap * min(left, gain)
        )
        return len(bounds) > 2 and bounds[-1] - bounds[-3] <= least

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
    point = Fractional(
        *(activity[k] for k in (at.on, at.start, at.stop, at.unserved, at.unreserved))
    )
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
    slacks = [layout.unserved[cut.period], layout.unreserved[cut.period]]
    positions = np.concatenate(
        [layout.on[:, t], layout.start[:, t], layout.stop[:, following], slacks]
    )
    factors = np.concatenate([cut.on, cut.start, cut.stop, [cut.counts_energy, cut.counts_reserve]])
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
