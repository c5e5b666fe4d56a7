"""What the stages of one run on a case share. Each part is built when a stage first asks for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...models.problem.problem import Problem
from ...models.runs.base_run import Record
from ...models.runs.run import Run
from ..branching.tree import Tree
from ..dispatch.array_dispatch import ArrayDispatch
from ..dispatch.base import Dispatch, DispatchSettings
from ..dispatch.choice import choose_dispatch
from ..dispatch.own_schedules import OwnSchedules
from ..dispatch.scenarios import ScenarioDispatch
from ..dual.case_dual import CaseDual
from ..dual.first_multipliers import first_multipliers, guessed_multipliers
from ..dual.iteration import Answered
from ..heuristics.base import Clues
from ..local_search.improver import Improver
from ..master.case_generation import CaseGeneration
from ..master.column_generation import BoxStep
from ..master.separation import Separation
from ..relaxation.lagrangian import Relaxation
from ..subproblem.subproblems import Subproblems
from .second_descent import SecondDescent
from .shared_state import SharedState


@dataclass(frozen=True)
class Setup:
    """How the shared parts are built."""

    in_pyomo: bool = False  # whether every subproblem is solved by its Pyomo block
    start_multipliers: Mapping[str, Any] = field(default_factory=dict)
    guess: Mapping[str, Any] = field(default_factory=dict)  # the same, for any rows that fit
    proves: bool = True  # False where the prices only guide a search, and no bound is claimed
    dispatch: DispatchSettings = DispatchSettings()
    box_step: BoxStep = BoxStep()


class State(SharedState):
    run: Run

    def __init__(self, problem: Problem, run: Run, setup: Setup = Setup()) -> None:
        super().__init__(run)
        self.problem = problem
        self.setup = setup
        self.tree: Tree | None = None
        self._chance = np.random.default_rng(0)

    @cached_property
    def dual(self) -> CaseDual:
        setup = self.setup
        subproblems = Subproblems(self.problem, self.run, setup.in_pyomo)
        relaxation = Relaxation(self.problem)
        if setup.guess:
            start = guessed_multipliers(relaxation, setup.guess)
        else:
            start = first_multipliers(relaxation, setup.start_multipliers if setup.proves else {})
        return CaseDual(relaxation, subproblems, self.run, start, setup.proves)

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
    def plain(self) -> CaseGeneration:
        """It maximises the plain dual, whose multipliers are the convex-hull prices."""
        return CaseGeneration(self.dual, self.setup.box_step)

    @cached_property
    def separation(self) -> Separation:
        return Separation(self.plain)

    @property
    def generation(self) -> CaseGeneration:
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

    def step_three(self, screens: bool) -> OwnSchedules:
        return OwnSchedules(self.dual, self.dispatch, screens)

    def record_of(self, latest: Answered, with_commitment: bool) -> Record:
        state = latest.state
        problem = self.problem
        relaxation = self.dual.relaxation
        bus_prices = relaxation.bus_prices(relaxation.by_row(state.multipliers))
        record = {"energy_price": problem.per_mwh(bus_prices.mean(axis=0)).round(6).tolist()}
        if with_commitment:
            is_balance = [row.label.kind == "balance" for row in relaxation.rows]
            balance = state.violation[is_balance].reshape(-1, problem.periods)
            record["short_mw"] = balance.sum(axis=0).round(1).tolist()
            record["on"] = np.packbits(latest.on).tobytes().hex()
        return record

    @property
    def has_subproblems_in_pyomo(self) -> bool:
        return self.setup.in_pyomo

    @property
    def has_dispatch_in_pyomo(self) -> bool:
        return not isinstance(self.dispatch, ArrayDispatch | ScenarioDispatch)
