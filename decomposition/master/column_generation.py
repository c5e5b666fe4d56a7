"""Maximise the dual by column generation, stabilised by a box step (Marsten and others, 1975).

The master's multipliers are kept within a box, or trust region, around the best ones so far.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...models.common.arrays import Activity, Array, ByUnit, Flags
from ...models.runs.base_run import relative_gap
from ...models.runs.budget import Budget, Effort
from ...models.solvers.highs import LpSolution
from ..dual.adaptive_steps import AdaptiveSteps
from ..dual.function import DualFunction
from ..relaxation.by_row import ByRow, Multipliers
from .pricing import Box, Priced, generate_columns
from .restricted_master import RestrictedMaster


@dataclass(frozen=True)
class BoxStep:
    warm_start: AdaptiveSteps = AdaptiveSteps()
    first_radius: float = 0.02  # for each multiplier, as a share of the typical price
    least_radius: float = 0.004
    growth: float = 2.0
    shrinkage: float = 0.7
    # After so many steps at one edge, a multiplier's box grows whatever the others do. The price
    # of a line that must overflow can then travel all the way to the overflow's cost.
    steps_at_an_edge: float = 5
    # As a share of the bound. Dearer columns slow a master more than finding them again does.
    reduced_cost_worth_keeping: float = 1e-3
    keeps_schedules: bool = False  # each column's whole schedule, which a proof needs


def master_budget(work: float, work_before_a_stall: float = np.inf) -> Budget:
    """Work is the master's entries times its coupling rows, summed over all its steps so far.

    A second of it is about 1e8. A stall is three steps that together gain less than the tolerance.
    """
    return Budget(
        steps=1000,
        work=work,
        share_of_time=0.5,
        patience=3,
        least_share=1.0,
        work_before_a_stall=work_before_a_stall,
    )


@dataclass(frozen=True)
class Goal:
    """How near to the dual optimum to go, and what that may cost.

    The defaults are sharp enough for convex-hull prices, and their work only ends a slow dual.
    """

    tolerance: float = 1e-6  # as a share of the dual optimum
    budget: Budget = master_budget(work=6e9)
    ends_once_proven: bool = False  # where nobody needs the prices


class ColumnGeneration(ABC):
    """It is the `Pricer` of its own master."""

    def __init__(self, dual: DualFunction, settings: BoxStep) -> None:
        self.dual = dual
        self._relaxation = dual.relaxation
        self._settings = settings
        self._goal = Goal(tolerance=0.0)
        self._radius = ByRow.nothing()
        self._side = ByRow.nothing()  # steps on end that each has stood at one edge, with its sign
        self.solution: LpSolution | None = None
        self.steps = 0
        self.work = 0.0
        self.distance = np.inf  # how far below the dual optimum the bound may be, as a share of it
        self.ceiling = np.inf  # above which the dual optimum is known not to be
        self.solution_at_ceiling: LpSolution | None = None

    @cached_property
    def master(self) -> RestrictedMaster:
        return self._first_master()

    def _first_master(self) -> RestrictedMaster:
        nearby = self._settings.warm_start.take(self.dual)
        master = self._empty_master()
        for responses in nearby:
            master.add_columns_of(responses, None)
        return master

    @abstractmethod
    def _empty_master(self) -> RestrictedMaster:
        """Its base is the response to the best multipliers."""

    def maximise(self, goal: Goal) -> None:
        """A further call goes on from where the last one ended."""
        self._goal = goal
        effort = Effort(goal.budget, self.dual.run, steps=self.steps, work=self.work)
        if self.solution is not None and (self._has_reached_goal or effort.is_spent):
            return
        effort.note_progress(self.dual.best.value)
        generate_columns(self.master, self, effort)

    def take_in_new_rows(self, goal: Goal) -> None:
        """Maximise again, now that cuts have made the last solution infeasible."""
        self.distance = np.inf
        self.maximise(goal)

    @property
    def _has_reached_goal(self) -> bool:
        return self.is_solved or (self._goal.ends_once_proven and self.dual.run.proven)

    def box(self) -> Box:
        relaxation = self._relaxation
        first_radius = self._settings.first_radius * relaxation.typical_prices()
        radius = self._radius.on(relaxation, for_new_rows=first_radius)
        self._radius = relaxation.by_row(radius)
        self._boxed_rows = relaxation.serials  # more may join during the step
        self._centre = self.dual.best
        return Box.around(self._centre.multipliers.on(relaxation), radius)

    def respond(self, multipliers: Multipliers) -> Any:
        self._point = self.dual(multipliers)
        return self._point.responses

    def least_gain(self, solution: LpSolution) -> float:
        return 0.0

    def conclude(self, priced: Priced, effort: Effort) -> bool:
        solution = priced.solution
        self.solution = solution
        best = self.dual.best.value
        promised = relative_gap(solution.objective, best)
        within_box = promised if priced.new_columns else 0.0
        at_edge = self.master.at_edge(solution)
        self._resize_box(solution, at_edge, is_exhausted=within_box <= self._goal.tolerance)

        # Only a master that is clear of the box and breaks no limit bounds the dual from above.
        self.distance = np.inf if priced.has_grown or at_edge.any() else within_box
        ceiling = max(solution.objective, best)
        if np.isfinite(self.distance) and ceiling <= self.ceiling and self._can_be_run(solution):
            self.ceiling = ceiling
            self.solution_at_ceiling = solution

        effort.count_step(self._work_of_the_step())
        effort.note_progress(best)
        self.steps = effort.steps
        self.work = effort.work
        self.dual.run.log()
        promises_little = promised < 5 * self._goal.tolerance
        has_stalled = promises_little and effort.has_stalled(self._goal.tolerance * abs(best))
        return self._has_reached_goal or has_stalled

    def _work_of_the_step(self) -> float:
        return self.master.entries * len(self.master.coupled_rows)

    def _resize_box(self, solution: LpSolution, at_edge: Flags, is_exhausted: bool) -> None:
        """Widen the box where it held back a good step, and narrow it after a bad one."""
        relaxation = self._relaxation
        settings = self._settings
        boxed = len(self._boxed_rows)
        radius = self._radius.on(relaxation)[:boxed]
        moved = self._point.multipliers.on(relaxation) - self._centre.multipliers.on(relaxation)
        side = at_edge * np.sign(moved[:boxed])
        before = self._side.on(relaxation)[:boxed]
        side += before * (side * before > 0)

        growth = settings.growth
        promised = solution.objective - self._centre.value
        gained = self._point.value - self._centre.value
        radius = np.where(np.abs(side) >= settings.steps_at_an_edge, growth * radius, radius)
        if is_exhausted:
            radius = np.where(at_edge, growth**2, growth) * radius
        elif gained > 0.1 * promised:
            radius = np.where(at_edge, growth * radius, radius)
        elif gained < 0:
            least_radius = settings.least_radius * relaxation.typical_prices()[:boxed]
            radius = np.maximum(settings.shrinkage * radius, least_radius)
        self._radius = ByRow(self._boxed_rows, radius)
        self._side = ByRow(self._boxed_rows, side)

    def _can_be_run(self, solution: LpSolution) -> bool:
        """Whether it mixes only real schedules. A relaxed subproblem may give others."""
        return True

    @property
    def is_relaxed(self) -> bool:
        """Whether the present solution owes something to a rule that a subproblem leaves out."""
        return self.solution is not None and not self._can_be_run(self.solution)

    @property
    def is_exact(self) -> bool:
        return self.is_solved and not self.is_relaxed

    @property
    def is_solved(self) -> bool:
        return bool(self.distance <= self._goal.tolerance)

    def activity(self) -> Activity:
        """That of the master's fractional solution."""
        assert self.solution is not None, "maximise comes first"
        return self.master.activity(self.solution)

    def combination(self) -> list[tuple[ByUnit, Array]]:
        assert self.solution is not None, "maximise comes first"
        return self.master.combination(self.solution)
