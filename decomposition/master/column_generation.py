"""Maximise the dual by column generation, stabilised by a box step (Marsten and others, 1975).

The master's multipliers are kept within a box, or trust region, around the best ones so far.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...models.common.arrays import Activity, Flags
from ...models.runs.run import relative_gap
from ...models.solvers.highs import LpSolution
from ..dual.adaptive_steps import AdaptiveSteps
from ..dual.function import DualFunction
from ..relaxation.by_row import ByRow
from .restricted_master import ConvexCombination, RestrictedMaster


@dataclass(frozen=True)
class BoxStep:
    warm_start: AdaptiveSteps = AdaptiveSteps()
    first_radius: float = 0.02  # for each multiplier, as a share of the typical price
    least_radius: float = 0.004
    growth: float = 2.0
    shrinkage: float = 0.7
    steps_at_an_edge: float = np.inf  # after so many, a side grows whatever the others do
    most_steps: int = 1000
    share_of_time: float = 0.5
    # As a share of the bound. Dearer columns slow a master more than finding them again does.
    reduced_cost_worth_keeping: float = 1e-3


class Goal(NamedTuple):
    """Work is the master's entries times its coupling rows, summed over the steps.

    It follows the time taken, but is the same on every machine.
    """

    tolerance: float  # as a share of the dual optimum
    work: float
    work_if_stalled: float = np.inf


class ColumnGeneration:
    def __init__(self, dual: DualFunction, settings: BoxStep) -> None:
        self.dual = dual
        self._relaxation = dual.relaxation
        self._settings = settings
        self._radius = ByRow.nothing()
        self._side = ByRow.nothing()  # steps on end that each has stood at one edge, with its sign
        self.solution: LpSolution | None = None
        self.steps = 0
        self._work = 0.0
        self._tolerance = 0.0
        self.distance = np.inf  # how far below the dual optimum the bound may be, as a share of it
        self.ceiling = np.inf  # above which the dual optimum is known not to be

    @cached_property
    def master(self) -> RestrictedMaster:
        dual = self.dual
        nearby = self._settings.warm_start.take(self.dual)
        identical = dual.subproblems.first_identical
        master = RestrictedMaster(dual.relaxation, identical, dual.best.responses, dual.run)
        for responses in nearby:
            master.add_columns_of(responses, None)
        return master

    def with_rows(self, kept: Flags) -> "ColumnGeneration":
        """A copy that can take cuts, without the other rows and the columns far from use."""
        dual = self.dual
        relaxation = self._relaxation.for_cuts(kept)
        settings = self._settings
        start = dual.best.multipliers.restricted_to(relaxation)
        copy = ColumnGeneration(
            DualFunction(relaxation, dual.subproblems, dual.run, start), settings
        )
        most = settings.reduced_cost_worth_keeping * abs(dual.best.value)
        copy.master = self.master.carried_over(relaxation, kept, most)
        copy._work = self._work
        copy._step()
        return copy

    def maximise(self, goal: Goal, until_proven: bool = False) -> None:
        run = self.dual.run
        settings = self._settings
        self._tolerance = goal.tolerance
        values = [-np.inf] * 3 + [self.dual.best.value]
        while not self.is_solved and self.steps < settings.most_steps and self._work < goal.work:
            is_over = run.has_used(settings.share_of_time) or (until_proven and run.proven)
            is_dear = self._work >= goal.work_if_stalled
            if self.solution and (is_over or (is_dear and self._has_stalled(values))):
                break
            self._step()
            self._work += self.master.entries * len(self.master.coupled_rows)
            values.append(self.dual.best.value)
            run.log()

    def _has_stalled(self, values: list[float]) -> bool:
        """Three steps together gained less than the tolerance, and the master promises little."""
        assert self.solution is not None
        promised = relative_gap(self.solution.objective, values[-1])
        return max(relative_gap(values[-1], values[-4]), promised / 5) < self._tolerance

    def _step(self) -> None:
        master = self.master
        relaxation = self._relaxation
        settings = self._settings
        centre = self.dual.best
        scale = relaxation.price_scale
        boxed_rows = relaxation.serials  # more may join during the step
        middle = centre.multipliers.on(relaxation)
        radius = self._radius.on(relaxation, for_new_rows=settings.first_radius * scale)
        before = self._side.on(relaxation)

        # Solve the master, price the subproblems at its multipliers, and add what they find.
        solution = self.solution = master.solved_in_box(middle - radius, middle + radius)
        multipliers = master.multipliers(solution)
        activity = master.activity(solution)
        at_edge = master.at_edge(solution)
        side = at_edge * np.sign(multipliers.on(relaxation) - middle)
        point = self.dual(multipliers)
        added = master.add_columns_of(point.responses, solution)
        grew = relaxation.price_in_slacks(multipliers) | relaxation.add_violated_rows(activity)

        # Widen the box where it held back a good step, and narrow it after a bad one.
        promised = solution.objective - centre.value
        gained = point.value - centre.value
        in_box = relative_gap(solution.objective, self.dual.best.value) if added else 0.0
        growth = settings.growth
        side += before * (side * before > 0)
        radius = np.where(np.abs(side) >= settings.steps_at_an_edge, growth * radius, radius)
        if in_box <= self._tolerance:
            radius = np.where(at_edge, growth**2, growth) * radius
        elif gained > 0.1 * promised:
            radius = np.where(at_edge, growth * radius, radius)
        elif gained < 0:
            radius = np.maximum(settings.shrinkage * radius, settings.least_radius * scale)
        self._radius = ByRow(boxed_rows, radius)
        self._side = ByRow(boxed_rows, side)
        self.steps += 1

        # Only a master that is clear of the box and breaks no limit bounds the dual from above.
        self.distance = np.inf if grew or at_edge.any() else in_box
        if np.isfinite(self.distance) and self._can_be_run(solution):
            self.ceiling = min(self.ceiling, max(solution.objective, self.dual.best.value))

    def _can_be_run(self, solution: LpSolution) -> bool:
        """Whether it mixes only real schedules. A relaxed subproblem may give others."""
        supply = self.dual.problem.supply
        if self.dual.subproblems.is_relaxed:
            return False
        if supply.is_convex:
            return True
        return not len(
            supply.owners_that_cannot_run(self.master.continuous(solution)[: len(supply)])
        )

    @property
    def is_relaxed(self) -> bool:
        """Whether the present solution owes something to a rule that a subproblem leaves out."""
        return self.solution is not None and not self._can_be_run(self.solution)

    @property
    def is_exact(self) -> bool:
        return self.is_solved and not self.is_relaxed

    @property
    def is_solved(self) -> bool:
        return bool(self.distance <= self._tolerance)

    def activity(self) -> Activity:
        """That of the master's fractional solution."""
        assert self.solution is not None, "maximise comes first"
        return self.master.activity(self.solution)

    def combination(self) -> ConvexCombination:
        assert self.solution is not None, "maximise comes first"
        return self.master.combination(self.solution)
