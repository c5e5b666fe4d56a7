"""Solve the whole problem by branch and bound, refining its curves until the exact gap is met."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..models.blocks.system import SystemModel
from ..models.case.schedule import Schedule
from ..models.common.arrays import Array, Commitment, Flags
from ..models.problem.network import Limit
from ..models.problem.problem import Problem
from ..models.problem.restriction import ReducedCostFixing, with_fixed_status
from ..models.runs.base_run import Infeasible, Stopped
from ..models.runs.run import Run
from ..models.solvers.highs import PROVING, SEEKING, MipSolution
from ..models.solvers.system_program import SystemProgram
from .other_solvers import OtherSolverProgram
from .root_cuts import tighten

# Gives a schedule's commitment its dispatch on the true curves, and its prices.
Redispatch = Callable[[Schedule], Schedule | None]

_MOST_ROUNDS = 30
# Unit-periods from which rounding the LP relaxation beats HiGHS's own first schedules. A cap
# misleads HiGHS's heuristics, so that it pays on the paper's 624 already.
_WORTH_ROUNDING = 1500
_WORTH_ROUNDING_UNDER_A_CAP = 500
# Where curves are approximated, HiGHS gets this share of the gap and the curves the rest.
_SHARE_OF_GAP = 0.8
_SECONDS_BETWEEN_RECORDS = 0.5
# In periods. On rts_gmlc a pass of the first takes about 5 s, and finds what the search of the
# whole takes minutes for. The next follows a pass that saved this share of the asked gap.
_WINDOWS = (12, 20, 28)
_SAVING_WORTH_MORE = 0.1


class RootCuts(NamedTuple):
    lp_bound: float  # before the cuts
    found: int
    binding: int


class Milp:
    def __init__(
        self,
        problem: Problem,
        run: Run,
        redispatch: Redispatch,
        solver: str,
        fixing: ReducedCostFixing | None = None,
    ) -> None:
        self._problem = with_fixed_status(problem, fixing.allowed) if fixing else problem
        self._run = run
        self._redispatch = redispatch
        self._fixing = fixing
        self._solver = solver
        self.rounds = 0
        self.root: RootCuts | None = None
        self._elsewhere = fixing.elsewhere if fixing else math.inf
        self._breakpoints: dict[int, list[float]] = defaultdict(list)
        self._cuts = fixing.cuts if fixing else []
        self._recorded_at = -math.inf
        self._program = self._build(fixing.limits if fixing else [])

    def _build(self, limits: list[Limit]) -> SystemProgram:
        run = self._run
        system = SystemModel(
            self._problem,
            run,
            run.target_gap,
            breakpoints=self._breakpoints,
            counts=self._fixing is None,
            tolerant=True,
        )
        system.add_limits(limits)
        system.limit_exports()
        system.add_cuts(self._cuts)
        is_highs = self._solver == "highs"
        program = (
            SystemProgram(system, run, **PROVING)
            if is_highs
            else OtherSolverProgram(system, run, self._solver)
        )
        if self._fixing:
            program.restrict(self._fixing.allowed)
        return program

    def solve(self) -> None:
        run = self._run
        gap = run.target_gap * (_SHARE_OF_GAP if self._problem.fleet.curvature.any() else 0.999)
        is_whole = self._fixing is None and self._solver == "highs"
        least = _WORTH_ROUNDING_UNDER_A_CAP if self._problem.case.caps else _WORTH_ROUNDING
        if is_whole and self._program.on.size >= least:
            self._work_on_relaxation(gap)
        for number in range(1, _MOST_ROUNDS + 1):
            self.rounds = number
            if run.proven:
                return
            start = run.schedule.on if run.schedule else None
            search = self._program.branch_and_bound(gap, run.threads, start, self._watch)
            if search.bound == math.inf and self._elsewhere == math.inf and run.schedule is None:
                raise Infeasible(
                    f"The solver, {self._solver}, proved that the MILP has no solution."
                )
            self._raise_bound(search.bound)
            self._keep(search)
            if run.proven:
                return
            run.check_clock()
            if run.was_stopped:
                raise Stopped
            if not self._refine(search):
                break
        if search.values is not None and self._program.uses_tolerance(search.values):
            self._search_with_exact_limits(gap)
        if not run.proven:
            run.notes.append("The asked gap is finer than the solver's tolerances can prove.")

    def _search_with_exact_limits(self, gap: float) -> None:
        """A row's leeway is generous, so the optimum may need more than the checker allows."""
        self._program.keep_exact_limits()
        self._keep(self._program.branch_and_bound(gap, self._run.threads))
        if not self._run.proven:
            self._run.notes.append(
                "A cheaper commitment misses its limits by little more than the checker's "
                "tolerance. No dispatch of it passed, but the bound allows for one."
            )

    def _work_on_relaxation(self, gap: float) -> None:
        """The relaxation is so tight that this often proves the gap by itself."""
        run = self._run
        program = self._program
        if (relaxed := program.solve_relaxation()) is None:
            return
        self.root = RootCuts(relaxed.objective, 0, 0)
        self._raise_bound(relaxed.objective)
        run.log()
        if not run.proven:
            relaxed, self._cuts, found = tighten(program, relaxed, run)
            self.root = RootCuts(self.root.lp_bound, found, len(self._cuts))
        if not run.proven:
            self._round(relaxed.values[program.on], gap)

    def _round(self, share_on: Array, gap: float) -> None:
        """Fix what the relaxation decides, and branch on the rest."""
        start = None
        for is_open in _neighbourhoods(share_on):
            start = self._search_part(is_open, share_on.round(), start, gap / 2)
            if self._run.proven:
                return

    def fix_and_optimise(self) -> None:
        """Solve a few hours at a time with the others fixed, in longer windows while that saves."""
        run = self._run
        horizon = self._problem.horizon
        for length in _WINDOWS:
            before = run.cost
            for first in range(0, horizon - length // 2, length // 2) if horizon > length else ():
                if run.proven or run.schedule is None:
                    return
                is_open = (np.arange(horizon) - first) // length == 0
                self._search_part(is_open, run.schedule.on, run.schedule.on, run.target_gap / 10)
            if before - run.cost <= _SAVING_WORTH_MORE * run.target_gap * abs(run.cost):
                return

    def fix(self, fixing: ReducedCostFixing) -> None:
        """Keep to a part of what was allowed so far."""
        self._problem = with_fixed_status(self._problem, fixing.allowed)
        self._fixing = fixing
        self._elsewhere = fixing.elsewhere
        self._program.restrict(fixing.allowed)

    def _search_part(
        self, is_open: Flags, elsewhere: Array, start: Commitment | None, gap: float
    ) -> Commitment | None:
        """A short search for a schedule. Its bound holds for nothing else, and is dropped."""
        run = self._run
        program = self._program
        lower = program.lower[program.on]
        upper = program.upper[program.on]
        options = program.get_options(SEEKING)

        def is_enough(state: MipSolution, is_new: bool) -> bool:
            return self._watch(replace(state, bound=-math.inf), is_new)

        program.set_options(**SEEKING)
        program.bound_commitment(*(np.where(is_open, end, elsewhere) for end in (lower, upper)))
        self._keep(search := program.branch_and_bound(gap, run.threads, start, is_enough))
        if not run.proven:
            run.check_clock()
            program.bound_commitment(lower, upper)
            program.set_options(**options)
        return None if search.values is None else program.commitment(search.values)

    def _raise_bound(self, bound: float) -> None:
        if min(bound, self._elsewhere) < math.inf:
            self._run.raise_bound(min(bound, self._elsewhere), solver=self._solver)

    def _keep(self, search: MipSolution) -> None:
        if search.values is not None:
            with self._run.grace():
                self._run.offer(self._redispatch(self._program.schedule(search.values)))
        self._run.log()

    def _watch(self, state: MipSolution, is_new: bool) -> bool:
        run = self._run
        cost = self._run.cost
        bound = self._run.bound
        self._raise_bound(state.bound)
        if is_new and state.values is not None and state.objective < cost:
            run.offer(self._program.schedule(state.values))
        is_due = run.seconds - self._recorded_at > _SECONDS_BETWEEN_RECORDS
        if run.cost < cost or (run.bound > bound and is_due):
            self._recorded_at = run.seconds
            run.log()
        return run.proven

    def _refine(self, search: MipSolution) -> bool:
        """Make the curves exact where the last solution ran the units. False if they were."""
        if search.values is None:
            return False
        program = self._program
        known = sum(map(len, self._breakpoints.values()))
        for unit in np.flatnonzero((self._problem.fleet.curvature < 0).any(axis=1)).tolist():
            span = self._problem.fleet.limits["span"][unit]
            points = self._breakpoints[unit]
            for mw in search.values[program.above[unit]].tolist():
                if np.abs(np.array([0, span, *points]) - mw).min() > 1e-6 * span:
                    points.append(mw)
        if sum(map(len, self._breakpoints.values())) == known:
            return program.add_tangents(search.values, error=2e-6)
        self._program = self._build(sorted(program.system.limits))
        return True


def _neighbourhoods(share_on: Array) -> Iterator[Flags]:
    """The fractional unit-periods; then their units whole, and every period beside a switch."""
    is_fractional = np.abs(share_on - share_on.round()) > 1e-6
    yield is_fractional
    switches = np.pad(np.abs(np.diff(share_on)) > 1e-6, ((0, 0), (1, 1)))
    yield is_fractional.any(axis=1, keepdims=True) | switches[:, 1:] | switches[:, :-1]
