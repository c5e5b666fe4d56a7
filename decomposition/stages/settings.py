"""The settings of every part, as a case and a user's options ask for them.

Effort is set in counts, which unlike times repeat on any machine.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ...models.problem.problem import Problem
from ...models.runs.options import Options
from ..branching.tree import Branching
from ..dispatch.base import DispatchSettings
from ..dual.iteration import Stopping
from ..heuristics.annealing.settings import Cooling, share_not_modelled
from ..heuristics.diving import Dive
from ..heuristics.starts import Starts
from ..heuristics.sub_mip import SubMip
from ..local_search.descent import Search
from ..master.column_generation import BoxStep, Goal
from ..master.separation import CutRounds

# Unit-periods up to which a whole method takes a second or two, so that short cuts do not pay.
# The 73 units of rts_gmlc over 48 hours are just inside.
SMALL_FLEET = 4000
# Periods past which annealing is the quicker way to a first schedule.
LONG_HORIZON = 96
_FEW_RAMPS = 0.1  # as a share of the units; on ferc, with half, annealing misleads
_TINY_CASE = 24  # unit-periods, for which exact prices take a moment
_QUICK_WORK = 2e8  # of a master: a second or two


@dataclass(frozen=True)
class Polish:
    goal: Goal = Goal(4e-4, 3.5e8)  # for the bound: a tenth of the literature cases' duality gaps
    # Further starts trade time for cost. Above the first gap they get so many trials for each
    # percent, up to those of one descent; and past the second, up to twice that.
    gap_worth_a_restart: float = 2e-3
    wide_gap: float = 1e-2
    trials_per_percent: float = 400


@dataclass(frozen=True)
class Settings:
    is_small: bool = True
    in_pyomo: bool = False  # whether every subproblem is solved by its Pyomo block
    solver: str = "highs"
    start_multipliers: Mapping[str, Any] = field(default_factory=dict)
    stopping: Stopping = Stopping()
    has_set_steps: bool = False  # whether the user gave the most steps
    own_step: Callable[..., Any] | None = None
    polish: Polish | None = Polish()
    # The dual pauses for a first schedule, which often proves the gap. The fine one is sharp enough
    # for convex-hull prices; its work only ends a slow dual.
    first_dual: Goal = Goal(1e-6, 1.5e9)
    fine_dual: Goal = Goal(1e-6, 6e9)
    exact_prices: bool = False  # whether relaxed subproblems give way to exact ones for the prices
    has_cuts: bool = True
    passes: int = 1  # of cuts and rounding
    anneals: bool = False  # in place of every rounding
    anneals_starts: bool = False
    settles_for: float = 0.0  # a gap at which the dearest searches are left out
    box_step: BoxStep = BoxStep()
    cut_rounds: CutRounds = CutRounds()
    dispatch: DispatchSettings = DispatchSettings()
    search: Search = Search()
    starts: Starts = Starts()
    dive: Dive = Dive()
    cooling: Cooling = Cooling()
    sub_mip: SubMip = SubMip()
    branching: Branching = Branching()

    @classmethod
    def of(cls, options: Options, problem: Problem) -> Self:
        size = len(problem.fleet) * problem.periods
        tolerance = options.dual_tolerance
        usual = cls()
        polish = Polish(Polish.goal._replace(tolerance=tolerance or Polish.goal.tolerance))
        fine = usual.fine_dual._replace(tolerance=tolerance or usual.fine_dual.tolerance)
        settings = cls(
            in_pyomo=options.subproblem == "pyomo",
            solver=options.solver,
            start_multipliers=options.start_multipliers or {},
            stopping=Stopping(
                options.tolerance, options.max_iterations, options.max_sweeps or np.inf
            ),
            has_set_steps=options.limits_iterations,
            own_step=options.multiplier_rule,
            polish=polish if options.polish else None,
            first_dual=usual.first_dual._replace(tolerance=fine.tolerance),
            fine_dual=fine,
            exact_prices=bool(tolerance) or options.subproblem == "pyomo" or size <= _TINY_CASE,
            dispatch=DispatchSettings(options.dispatch),
            # A trial takes time in proportion to the size: a descent is half a second on rts_gmlc.
            search=Search(trials=int(np.clip(1.5e6 / size, 120, Search.trials))),
        )
        if problem.case.reserves:
            # The prices of products and of reserve hold each other back, and travel far together.
            box_step = BoxStep(steps_at_an_edge=3)
            settings = replace(settings, box_step=box_step)
        return settings if size <= SMALL_FLEET else settings._for_a_large_fleet(options, problem)

    def _for_a_large_fleet(self, options: Options, problem: Problem) -> Self:
        first = self.first_dual
        fine = self.fine_dual
        not_modelled = share_not_modelled(problem)
        if not options.dual_tolerance:
            # With products or scenarios, a large master slows down long before it is solved.
            work = _QUICK_WORK / 5 if problem.case.reserves else first.work
            first = Goal(max(min(options.gap / 10, 1e-3), first.tolerance), work, _QUICK_WORK)
            fine = Goal(max(first.tolerance / 10, fine.tolerance), fine.work, _QUICK_WORK)
        steps = self.box_step.warm_start
        if problem.case.reserves or problem.scenarios > 1:
            # A step of such a master takes as long as ten or twenty of these.
            steps = replace(steps, most_steps=2 * steps.most_steps, patience=2 * steps.patience)
        return replace(
            self,
            is_small=False,
            box_step=replace(self.box_step, warm_start=steps),
            anneals=problem.horizon > LONG_HORIZON and not_modelled == 0,
            anneals_starts=not_modelled <= _FEW_RAMPS,
            first_dual=first,
            fine_dual=fine,
            search=replace(self.search, patience=15),
            passes=6,  # on ca a pass takes seconds, and any MILP that follows minutes
            dispatch=replace(
                self.dispatch,
                nodes_to_finish=self.dispatch.nodes_to_estimate,
                splits_scenarios=True,
            ),
        )
