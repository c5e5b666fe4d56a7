"""The settings and searches that suit one case, as the user's options ask for them.

A small fleet and a large one get different ones. A member that returns a list may be empty.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from ..decomposition.branching.tree import TreeSettings
from ..decomposition.dispatch.base import DispatchSettings
from ..decomposition.dual.rule import Rule
from ..decomposition.heuristics.annealing.proposals import AnnealedStart, Annealing
from ..decomposition.heuristics.annealing.settings import share_not_modelled
from ..decomposition.heuristics.at_hand import Incumbent, NearMisses, PlainAnswer
from ..decomposition.heuristics.base import Heuristic
from ..decomposition.heuristics.crossover import Crossover
from ..decomposition.heuristics.diving import Dive
from ..decomposition.heuristics.perturbation import Perturbation
from ..decomposition.heuristics.restarts import Restarts
from ..decomposition.heuristics.rising_penalty import RisingPenalty
from ..decomposition.heuristics.rounding import RandomRounding, Rounding
from ..decomposition.local_search.descent import REPAIR_ONLY, Descent
from ..decomposition.master.column_generation import BoxStep, Goal, master_budget
from ..decomposition.stages.base import Repeat, Step, When
from ..decomposition.stages.branching import Branching, RootCuts, RootRounding
from ..decomposition.stages.dual import (
    Bound,
    Cuts,
    Dual,
    DualReport,
    ExactPrices,
    ExportLimits,
    SolvedDual,
    TighterDual,
)
from ..decomposition.stages.iteration import Iteration
from ..decomposition.stages.polish import Improvement
from ..decomposition.stages.search import Search
from ..decomposition.stages.state import Setup, State
from ..models.case.case import Case
from ..models.common.errors import InputError
from ..models.problem.identical import has_free_periods
from ..models.problem.problem import Problem
from ..models.runs.budget import Budget
from ..models.runs.faults import users_code
from ..models.runs.options import Options
from ..models.split.split import Split
from .priced_totals import totals_to_price
from .rules import iteration_of

# Unit-periods up to which a whole method takes a second or two, so that short cuts do not pay.
# The 73 units of rts_gmlc over 48 hours are just inside.
SMALL_FLEET = 4000
POLISHED_BOUND = 4e-4  # how near the dual optimum: a tenth of the literature's duality gaps
_TINY_CASE = 24  # unit-periods, for which exact prices take a moment
_LONG_HORIZON = 96  # periods, past which annealing is the quicker way to a first schedule
_FEW_DAYS_H = 72  # up to which a horizon is not worth splitting
_FEW_RAMPS = 0.1  # as a share of the units; on ferc, with half, annealing misleads
_ROUGH_WORK = 1.5e9  # of a master, after which the dual pauses for a first schedule
_QUICK_WORK = 2e8  # a second or two
_WORK_FOR_PRICES = 6e10  # on a grid of 2,000 buses, half a minute


@dataclass(frozen=True)
class Choices:
    """For a small fleet. `LargeFleetChoices` changes what would take too long on a large one."""

    options: Options
    problem: Problem
    given: tuple[Step, ...] = ()  # the stage for the option `start_from`
    gap_to_settle_for: float = 0.0  # at which the dearest searches are left out
    wants_prices: bool = True  # nobody reads those of a window, or of a plan for the mean
    guess: Mapping[str, Any] = field(default_factory=dict)  # multipliers of the window before

    @property
    def _size(self) -> int:
        return len(self.problem.fleet) * self.problem.periods

    @property
    def _is_compiled(self) -> bool:
        """A subproblem in Pyomo is too slow for a dive, or for a tree that a MILP could replace."""
        return self.options.subproblem == "dp" and not self.problem.needs_blocks

    # The shared parts

    @cached_property
    def setup(self) -> Setup:
        return Setup(
            in_pyomo=self.options.subproblem == "pyomo",
            start_multipliers=start_multipliers(self.options, self.problem.case),
            guess=self.guess,
            dispatch=self.dispatch,
            box_step=self.box_step,
        )

    @property
    def dispatch(self) -> DispatchSettings:
        return DispatchSettings(form=self.options.dispatch)

    @property
    def box_step(self) -> BoxStep:
        if self.proves_prices:  # sharp prices need even the slowest multiplier at its optimum
            return BoxStep(steps_at_an_edge=2, keeps_schedules=True)
        # The prices of products and of reserve hold each other back, and travel far together.
        return BoxStep(steps_at_an_edge=3) if self.problem.case.reserves else BoxStep()

    # The bound

    @property
    def fine_dual(self) -> Goal:
        return Goal(tolerance=self.options.dual_tolerance or Goal.tolerance)

    @property
    def rough_dual(self) -> Goal:
        """The dual pauses for a first schedule, which often proves the gap."""
        return replace(self.fine_dual, budget=master_budget(_ROUGH_WORK))

    @property
    def dual_before_a_tree(self) -> Goal | None:
        """Where the tree's own master finishes the dual faster, and no sharp prices are asked."""
        return None if self.options.dual_tolerance else replace(self.rough_dual, tolerance=2e-3)

    def first_bound(self, goal: Goal) -> list[Step]:
        """For the methods that go past the plain dual."""
        return [Dual("dual", goal), ExportLimits(goal)]

    def finer_dual(self, goal: Goal) -> list[Step]:
        return [Dual("finer dual", goal)]

    @property
    def proves_prices(self) -> bool:
        return self.wants_prices and bool(self.options.dual_tolerance)

    @property
    def dual_for_prices(self) -> Goal:
        return replace(self.fine_dual, budget=master_budget(_WORK_FOR_PRICES))

    @property
    def exact_prices(self) -> list[Step]:
        if self.proves_prices:
            return [SolvedDual("finer dual", self.dual_for_prices), ExactPrices(self.fine_dual)]
        is_asked = self.options.subproblem == "pyomo"
        is_worth_it = self.wants_prices and (is_asked or self._size <= _TINY_CASE)
        return [ExactPrices(self.fine_dual)] if is_worth_it else []

    # The searches

    @property
    def _trials(self) -> int:
        """For one descent. A trial takes time in proportion to the size of the case."""
        return int(np.clip(1.5e6 / self._size, 120, 500))

    @property
    def descent(self) -> Descent:
        # In a long rolling horizon, each dollar that a window saves lowers the gap of the whole.
        ends_once_proven = not self.gap_to_settle_for
        return Descent(improvement=Budget(steps=self._trials), ends_once_proven=ends_once_proven)

    @property
    def rounding(self) -> Search:
        return Search("rounding", [Incumbent(), Rounding()], self.descent)

    @property
    def finer_rounding(self) -> Step:
        return When(_has_a_finer_dual, [Search("finer rounding", [Rounding()], self.descent)])

    @property
    def tight_rounding(self) -> Search:
        return Search("tight rounding", [Rounding()], self.descent)

    @property
    def passes(self) -> Budget:
        """Of cuts and rounding in turn."""
        return Budget(steps=1)

    @property
    def restarts(self) -> Search:
        starts = Budget(steps=8)
        budget = replace(starts, work=0.4 * self._trials, without_a_schedule=starts)
        return Search("restarts", [Restarts(), Perturbation()], self.descent, budget)

    @property
    def splits_in_days(self) -> bool:
        return False

    @property
    def has_small_days(self) -> bool:
        return len(self.problem.fleet) * 24 / self.problem.hours <= SMALL_FLEET

    def is_far_from_proven(self, state: State) -> bool:
        return state.run.gap > self.gap_to_settle_for

    def where_worth_proving(self, steps: list[Step]) -> list[Step]:
        """In a long rolling horizon, a window's cuts and tree add nothing to the whole's bound."""
        if not self.gap_to_settle_for:
            return steps
        return [When(lambda state: state.run.gap > 2 * self.options.gap, steps)]

    # The tree

    @property
    def cuts_before_a_tree(self) -> list[Step]:
        return []

    @property
    def short_tree(self) -> list[Step]:
        """For `hybrid`, whose MILP takes on what is left. Another solver is asked to be used."""
        problem = self.problem
        if not self._is_compiled or self.options.solver != "highs":
            return []
        # Where ramps or stores tie the periods, a node is slow, and a small MILP often faster.
        is_tied = not has_free_periods(problem).all() or problem.supply.rows.shape[0]
        sweeps = self._size / 2 if is_tied else inf
        # At a slower pace than this, the tree would use all of its nodes and still be open.
        budget = Budget(steps=2000, sweeps=sweeps, patience=100, least_share=0.05)
        return [RootCuts(TreeSettings(budget)), RootRounding(self.descent), Branching(self.descent)]

    # An iteration, and its polish

    def iteration(self, rule: Rule) -> Iteration:
        return iteration_of(rule, self.options)

    def is_polished(self, state: State) -> bool:
        return self.options.polish

    @property
    def polished_bound(self) -> list[Step]:
        if self.proves_prices:
            return [Bound(self.dual_for_prices), ExactPrices(self.fine_dual)]
        tolerance = self.options.dual_tolerance or POLISHED_BOUND
        return [Bound(Goal(tolerance, master_budget(work=3.5e8)))]

    def improvement(self, second_start: Heuristic) -> Improvement:
        """No later stage would go on, so each descent runs to its end."""
        starts = [Incumbent(), *self._led_gently(second_start), second_start]
        return Improvement(
            heuristics=[*starts, PlainAnswer(), NearMisses(), Perturbation()],
            descent=Descent(improvement=Budget(steps=self._trials)),
            budget=Budget(work=2 * self._trials, patience=2, work_before_a_stall=self._trials / 2),
        )

    def _led_gently(self, start: Heuristic) -> list[Heuristic]:
        return [RisingPenalty(start)]


@dataclass(frozen=True)
class LargeFleetChoices(Choices):
    @property
    def dispatch(self) -> DispatchSettings:
        usual = super().dispatch
        return replace(usual, nodes_to_finish=usual.nodes_to_estimate, splits_scenarios=True)

    @property
    def box_step(self) -> BoxStep:
        usual = super().box_step
        if not self.problem.case.reserves and self.problem.scenarios == 1:
            return usual
        # A step of such a master takes as long as ten or twenty adaptive steps.
        longer = replace(usual.warm_start.budget, steps=120, patience=10)
        return replace(usual, warm_start=replace(usual.warm_start, budget=longer))

    @property
    def rough_dual(self) -> Goal:
        if self.options.dual_tolerance:
            return super().rough_dual
        # With products, a large master slows down long before it is solved.
        work = _QUICK_WORK / 5 if self.problem.case.reserves else _ROUGH_WORK
        tolerance = max(min(self.options.gap / 10, 1e-3), Goal.tolerance)
        return Goal(tolerance, master_budget(work, work_before_a_stall=_QUICK_WORK))

    @property
    def fine_dual(self) -> Goal:
        usual = super().fine_dual
        if self.options.dual_tolerance:
            return usual
        tolerance = max(self.rough_dual.tolerance / 10, Goal.tolerance)
        return Goal(tolerance, replace(usual.budget, work_before_a_stall=_QUICK_WORK))

    @property
    def dual_before_a_tree(self) -> None:
        return None

    @property
    def _outgrows_the_plain_dual(self) -> bool:
        """Under export limits its bound is soon passed, and it only gives rough prices."""
        has_limits = bool(self.problem.exports.limits) and self._is_compiled
        return has_limits and not self.options.dual_tolerance

    def first_bound(self, goal: Goal) -> list[Step]:
        if not self._outgrows_the_plain_dual:
            return super().first_bound(goal)
        briefly = replace(goal, budget=master_budget(_QUICK_WORK / 10))
        return [Dual("dual", briefly), ExportLimits(goal)]

    def finer_dual(self, goal: Goal) -> list[Step]:
        return [TighterDual(goal)] if self._outgrows_the_plain_dual else super().finer_dual(goal)

    @property
    def descent(self) -> Descent:
        """One that has stopped closing the gap gives way to the next pass."""
        return Descent(improvement=Budget(steps=self._trials, patience=20))

    @property
    def annealing(self) -> Search | None:
        """Where its model is exact, it takes the place of every rounding and needs no descent."""
        is_exact = share_not_modelled(self.problem) == 0
        is_long = self.problem.horizon > _LONG_HORIZON
        return Search("annealing", [Annealing()], REPAIR_ONLY) if is_exact and is_long else None

    @property
    def splits_in_days(self) -> bool:
        """Only under a cap or another total. Elsewhere a dive is better: it sees past midnight."""
        case = self.problem.case
        looks_back = any(row.earlier for row in case.constraints)
        can_be_rolled = self._is_compiled and not (case.scenarios or looks_back)
        is_long = case.periods * self.problem.hours > _FEW_DAYS_H
        return bool(case.caps or totals_to_price(case)) and is_long and can_be_rolled

    def _diving(self, name: str) -> Search:
        if not self._is_compiled:
            return Search(name, [Rounding()], self.descent)
        has_few_ramps = share_not_modelled(self.problem) <= _FEW_RAMPS
        beside = AnnealedStart() if has_few_ramps else RandomRounding()
        return Search(name, [Dive(), Crossover()], self.descent, beside=beside)

    @property
    def rounding(self) -> Search:
        return self.annealing or super().rounding

    @property
    def finer_rounding(self) -> Step:
        return Repeat([self.annealing or self._diving("finer rounding")], self.passes)

    @property
    def tight_rounding(self) -> Search:
        return self.annealing or self._diving("tight rounding")

    @property
    def passes(self) -> Budget:
        """On ca a pass takes seconds, and any MILP that follows takes minutes."""
        return Budget(steps=6, patience=2)

    @property
    def cuts_before_a_tree(self) -> list[Step]:
        return [Repeat([Cuts(), self.tight_rounding], self.passes)]

    @property
    def short_tree(self) -> list[Step]:
        return []

    def iteration(self, rule: Rule) -> Iteration:
        """A large fleet's priority list is far from its prices, so Step 1 brings them closer."""
        warm_start = None if self.setup.start_multipliers else self.box_step.warm_start
        usual = super().iteration(rule)
        return replace(usual, warm_start=warm_start, screens=True, logs_commitments=False)

    def _led_gently(self, start: Heuristic) -> list[Heuristic]:
        return []


def choices_for(options: Options, problem: Problem) -> Choices:
    is_small = len(problem.fleet) * problem.periods <= SMALL_FLEET
    return Choices(options, problem) if is_small else LargeFleetChoices(options, problem)


def start_multipliers(options: Options, case: Case | Split) -> Mapping[str, Any]:
    given = options.start_multipliers
    if not callable(given):
        return given or {}
    with users_code():
        multipliers = given(case)
    if multipliers is not None and not isinstance(multipliers, Mapping):
        raise InputError(
            "option start_multipliers: the function must return multipliers by kind, such as "
            f"{{'balance': 20}}, and not a {type(multipliers).__name__}"
        )
    return multipliers or {}


def _has_a_finer_dual(state: State) -> bool:
    return len(state.reports_of(DualReport)) > 1
