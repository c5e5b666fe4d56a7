"""The stage `iteration`: a rule by itself, with nothing repaired."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ...models.common.arrays import Commitment
from ...models.runs.base_run import finite
from ...models.runs.budget import Budget, Effort
from ..dual.adaptive_steps import AdaptiveSteps
from ..dual.function import DualFunction
from ..dual.iteration import Answered, iterations
from ..dual.rule import Rule
from ..dual.users_rules import Step, prepared
from ..rules.published import Published
from .base import Stage
from .shared_state import Report, SharedState

_MOST_ROWS_LISTED = 20_000
_TIME_BEFORE_LATER_STAGES = Budget(share_of_time=0.3)


@dataclass(frozen=True)
class WarmStart:
    steps: int
    bound: float  # that they prove by themselves


@dataclass(frozen=True)
class PapersChoices:
    """What the paper leaves open, and who solved its two kinds of problem."""

    epsilon: float
    subproblems_in_pyomo: bool
    dispatch_in_pyomo: bool


@dataclass(frozen=True)
class IterationReport(Report):
    steps: int
    converged: bool
    own_step: int | None  # the step that gave the own schedule
    own_cost: float | None
    own_bound: float
    was_cut_short: bool  # to leave time for later stages
    sweeps_at_its_limit: float | None  # if that limit ended it
    warm_start: WarmStart | None
    penalties: tuple[float, float] | None  # the first c and the last
    papers_choices: PapersChoices | None


@dataclass
class _Course:
    """What is kept of the iterations as they go by."""

    last: Commitment
    closest: Commitment  # the one that missed least
    least_violation: float = np.inf
    steps: int = 0
    converged: bool = False
    least_cost: float = np.inf
    own_step: int | None = None
    penalties: list[float] = field(default_factory=list)
    warm_start: WarmStart | None = None
    was_cut_short: bool = False

    def add(self, latest: Answered, rule: Rule) -> None:
        state = latest.state
        self.steps = state.number
        self.converged = state.converged
        self.last = latest.on
        if state.worst_violation < self.least_violation:
            self.least_violation = state.worst_violation
            self.closest = latest.on
        if state.best_cost < self.least_cost:
            self.least_cost = state.best_cost
            self.own_step = state.number
        if isinstance(rule, Published):
            self.penalties.append(rule.present_c)


@dataclass(frozen=True)
class Iteration(Stage[SharedState]):
    rule: Rule
    own_step: Step | None = None  # a function in place of the rule's Step 4
    tolerance: float = 5e-3  # of each constraint's size
    budget: Budget = Budget(steps=200)  # its sweeps count from the start of the run
    warm_start: AdaptiveSteps | None = None  # for Step 1, where a priority list is too far off
    screens: bool = False  # whether prices spare a commitment its dispatch, which pays if large
    logs_commitments: bool = True  # for the report's player
    is_polished: bool = True  # whether later stages need time even after an own schedule
    name: str = "iteration"

    def iterations(self, state: SharedState, dispatches: bool = True) -> Iterator[Answered]:
        """To step through. Without `dispatches`, Step 3 looks at the violations alone."""
        self._start_warm(state.dual)
        yield from self._iterations(copy.deepcopy(self.rule), state, dispatches)

    def work(self, state: SharedState) -> IterationReport:
        run = state.run
        rule = copy.deepcopy(self.rule)
        first_answer = state.dual.best.responses.on
        course = _Course(last=first_answer, closest=first_answer)
        time = Effort(_TIME_BEFORE_LATER_STAGES, run)
        with run.outlasting_a_stop():
            course.warm_start = self._start_warm(state.dual)
            for latest in self._iterations(rule, state, dispatches=True):
                course.add(latest, rule)
                self._log(state, latest)
                if time.is_spent and (self.is_polished or not run.has_solution):
                    course.was_cut_short = True
                    break
        state.near_misses = [course.last, course.closest]
        return self._report(course, rule, state)

    def _start_warm(self, dual: DualFunction) -> WarmStart | None:
        if self.warm_start is None:
            return None
        half = replace(self.warm_start.budget, sweeps=self.budget.sweeps / 2 - dual.run.sweeps)
        replace(self.warm_start, budget=half).take(dual, stage="start")
        return WarmStart(steps=round(dual.run.sweeps) - 1, bound=dual.best.value)

    def _iterations(self, rule: Rule, state: SharedState, dispatches: bool) -> Iterator[Answered]:
        dual = state.dual
        stepping = prepared(rule, self.own_step)
        if stepping.lists_every_row and dual.relaxation.most_rows_held_back <= _MOST_ROWS_LISTED:
            dual.relaxation.add_limits()
        start = dual.best.multipliers
        effort = Effort(self.budget, state.run, earlier_sweeps=state.run.sweeps)
        if not dispatches:
            return iterations(stepping, dual, start, self.tolerance, effort)
        own = state.step_three(self.screens)
        return iterations(
            stepping, dual, start, self.tolerance, effort, own.can_be_served, own.consider
        )

    def _log(self, state: SharedState, latest: Answered) -> None:
        state.run.log(
            violation=max(latest.state.worst_violation, 0.0),
            dual_value=finite(latest.state.dual_value),
            **state.record_of(latest, self.logs_commitments),
        )

    def _report(self, course: _Course, rule: Rule, state: SharedState) -> IterationReport:
        run = state.run
        is_out_of_sweeps = not course.converged and run.sweeps + 2 > self.budget.sweeps
        choices = None
        if type(rule) is Published and course.steps:
            choices = PapersChoices(
                epsilon=rule.present_epsilon,
                subproblems_in_pyomo=state.has_subproblems_in_pyomo,
                dispatch_in_pyomo=state.has_dispatch_in_pyomo,
            )
        return IterationReport(
            steps=course.steps,
            converged=course.converged,
            own_step=course.own_step,
            own_cost=finite(run.cost),
            own_bound=run.bound,
            was_cut_short=course.was_cut_short,
            sweeps_at_its_limit=run.sweeps if is_out_of_sweeps else None,
            warm_start=course.warm_start,
            penalties=(course.penalties[0], course.penalties[-1]) if course.penalties else None,
            papers_choices=choices,
        )
