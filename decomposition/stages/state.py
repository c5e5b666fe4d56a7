"""What the stages of one run share. Each part is built when a stage first asks for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ...models.common.arrays import Commitment
from ...models.problem.problem import Problem
from ...models.runs.run import Run
from ..branching.tree import Tree
from ..dispatch.base import Dispatch, DispatchSettings
from ..dispatch.choice import choose_dispatch
from ..dual.first_multipliers import first_multipliers, guessed_multipliers
from ..dual.function import DualFunction
from ..heuristics.base import Clues
from ..local_search.improver import Improver
from ..master.column_generation import BoxStep, ColumnGeneration
from ..master.separation import Separation
from ..relaxation.lagrangian import Relaxation
from ..subproblem.subproblems import Subproblems
from .second_descent import SecondDescent


@dataclass(frozen=True)
class Report:
    """What a stage has to say, beyond the cost and the bound that the run keeps itself."""


SomeReport = TypeVar("SomeReport", bound=Report)


@dataclass(frozen=True)
class Setup:
    """How the shared parts are built."""

    in_pyomo: bool = False  # whether every subproblem is solved by its Pyomo block
    start_multipliers: Mapping[str, Any] = field(default_factory=dict)
    guess: Mapping[str, Any] = field(default_factory=dict)  # the same, for any rows that fit
    proves: bool = True  # False where the prices only guide a search, and no bound is claimed
    dispatch: DispatchSettings = DispatchSettings()
    box_step: BoxStep = BoxStep()


class State:
    def __init__(self, problem: Problem, run: Run, setup: Setup = Setup()) -> None:
        self.problem = problem
        self.run = run
        self.setup = setup
        self.reports: list[Report] = []
        self.near_misses: list[Commitment] = []  # what an iteration or a priority list ended with
        self.tree: Tree | None = None
        self._chance = np.random.default_rng(0)

    @cached_property
    def dual(self) -> DualFunction:
        """The plain dual function, with no cuts."""
        setup = self.setup
        subproblems = Subproblems(self.problem, self.run, setup.in_pyomo)
        relaxation = Relaxation(self.problem)
        if setup.guess:
            start = guessed_multipliers(relaxation, setup.guess)
        else:
            start = first_multipliers(relaxation, setup.start_multipliers if setup.proves else {})
        return DualFunction(relaxation, subproblems, self.run, start, setup.proves)

    @property
    def has_dual(self) -> bool:
        """Whether any stage has taken the problem apart. The MILP by itself never does."""
        return "dual" in vars(self)

    @cached_property
    def dispatch(self) -> Dispatch:
        return choose_dispatch(self.dual.relaxation, self.run, self.setup.dispatch)

    @cached_property
    def improver(self) -> Improver:
        return Improver(self.dispatch, self.run)

    @cached_property
    def second_descent(self) -> SecondDescent:
        return SecondDescent(self.problem, self.run, self.setup.dispatch)

    @cached_property
    def plain(self) -> ColumnGeneration:
        """It maximises the plain dual, whose multipliers are the convex-hull prices."""
        return ColumnGeneration(self.dual, self.setup.box_step)

    @cached_property
    def separation(self) -> Separation:
        return Separation(self.plain)

    @property
    def generation(self) -> ColumnGeneration:
        """It maximises the tightest dual so far: the plain one, until there are cuts."""
        return self.separation.generation

    def clues(self) -> Clues:
        schedule = self.run.schedule
        return Clues(
            dual=self.dual,
            dispatch=self.dispatch,
            chance=self._chance,
            generation=self.generation if self.generation.solution else None,
            best=schedule.on if schedule else None,
            gap=self.run.gap,
            near_misses=self.near_misses,
        )

    def reports_of(self, kind: type[SomeReport]) -> list[SomeReport]:
        return [report for report in self.reports if isinstance(report, kind)]
