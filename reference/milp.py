"""Solve the whole problem by branch and bound, refining its curves until the exact gap is met."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..models.blocks.system import SystemModel
from ..models.highs import MipSolution
from ..models.network import Limit
from ..models.problem import Problem
from ..models.restriction import Decisions, with_fixed_status
from ..models.run import Infeasible, Run
from ..models.schedule import Schedule
from ..models.system_program import SystemProgram

# Gives a schedule's commitment its dispatch on the true curves, and its prices.
Redispatch = Callable[[Schedule], Schedule | None]

_MOST_ROUNDS = 30
# Where curves are approximated, HiGHS gets this share of the gap and the curves the rest.
_SHARE_OF_GAP = 0.8
_SECONDS_BETWEEN_RECORDS = 0.5


@dataclass(frozen=True)
class Narrowing:
    """Decisions to keep to, given that every schedule outside them costs at least `elsewhere`."""

    allowed: Decisions
    elsewhere: float
    limits: list[Limit]


class Milp:
    def __init__(
        self, problem: Problem, run: Run, redispatch: Redispatch, narrowing: Narrowing | None = None
    ) -> None:
        self._problem = with_fixed_status(problem, narrowing.allowed) if narrowing else problem
        self._run, self._redispatch, self._narrowing = run, redispatch, narrowing
        self._elsewhere = narrowing.elsewhere if narrowing else math.inf
        self._breakpoints: dict[int, list[float]] = defaultdict(list)
        self._recorded_at = -math.inf
        began = run.seconds
        self._program = self._build(narrowing.limits if narrowing else [])
        run.details["build_seconds"] = run.seconds - began

    def _build(self, limits: list[Limit]) -> SystemProgram:
        run = self._run
        system = SystemModel(self._problem, run, run.target_gap, breakpoints=self._breakpoints)
        system.add_limits(limits)
        program = SystemProgram(system, run)
        if self._narrowing:
            program.restrict(self._narrowing.allowed)
        return program

    def solve(self) -> None:
        run = self._run
        gap = run.target_gap * (_SHARE_OF_GAP if self._problem.fleet.curvature.any() else 0.999)
        for run.details["milp_rounds"] in range(1, _MOST_ROUNDS + 1):
            start = run.schedule.on if run.schedule else None
            search = self._program.branch_and_bound(gap, run.threads, start, self._watch)
            if search.bound == math.inf and self._elsewhere == math.inf and run.schedule is None:
                raise Infeasible("HiGHS proved that the MILP has no solution.")
            run.raise_bound(min(search.bound, self._elsewhere, run.cost))
            if search.values is not None:
                with run.grace():
                    run.offer(self._redispatch(self._program.schedule(search.values)))
            run.log("milp")
            if run.proven:
                return
            run.check_clock()
            if not self._refine(search):
                break
        run.notes.append("The asked gap is finer than the solver's tolerances can prove.")

    def _watch(self, state: MipSolution, is_new: bool) -> bool:
        run, cost, bound = self._run, self._run.cost, self._run.bound
        run.raise_bound(min(state.bound, self._elsewhere, run.cost))
        if is_new and state.values is not None and state.objective < cost:
            run.offer(self._program.schedule(state.values))
        is_due = run.seconds - self._recorded_at > _SECONDS_BETWEEN_RECORDS
        if run.cost < cost or (run.bound > bound and is_due):
            self._recorded_at = run.seconds
            run.log("milp")
        return run.proven

    def _refine(self, search: MipSolution) -> bool:
        """Make the curves exact where the last solution ran the units. False if they were."""
        if search.values is None:
            return False
        program, known = self._program, sum(map(len, self._breakpoints.values()))
        for unit in np.flatnonzero((self._problem.fleet.curvature < 0).any(axis=1)).tolist():
            span, points = self._problem.fleet.limits["span"][unit], self._breakpoints[unit]
            for mw in search.values[program.above[unit]].tolist():
                if np.abs(np.array([0, span, *points]) - mw).min() > 1e-6 * span:
                    points.append(mw)
        if sum(map(len, self._breakpoints.values())) == known:
            return program.add_tangents(search.values, error=2e-6)
        self._program = self._build(sorted(program.system.limits))
        return True
