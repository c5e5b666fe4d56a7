"""The whole model in HiGHS: its LP relaxation, Step 3, and MILPs on some or all of it."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...models.common.arrays import Array, ColumnValues
from ...models.common.errors import InputError
from ...models.runs.base_run import Infeasible
from ...models.runs.split_run import SplitRun
from ...models.solvers.highs import LpSolution, MipSolution, Program, Unbounded
from .blocks.program import program_of

_SECONDS_BETWEEN_RECORDS = 0.5


class WholeModel:
    def __init__(self, run: SplitRun) -> None:
        self._run = run
        self._milp = run.milp
        self.integers = np.flatnonzero(run.milp.is_integer)
        self.lower = run.milp.lower[self.integers]
        self.upper = run.milp.upper[self.integers]
        self._is_served: dict[bytes, bool] = {}

    @cached_property
    def relaxation(self) -> LpSolution:
        program = program_of(self._milp, self._run)
        try:
            if solution := program.solve_lp():
                return solution
        except Unbounded:
            pass
        program.set_costs(np.arange(program.columns), 0.0)
        if program.solve_lp() is None:
            raise Infeasible("Even its LP relaxation has no solution.")
        raise InputError(
            f"{self._run.split.name}: its LP relaxation is unbounded, so the model has no optimum"
        )

    @cached_property
    def _with_integers_fixed(self) -> Program:
        return program_of(self._milp, self._run)

    def can_be_served(self, on: Array) -> bool:
        """Step 3: fix the integer variables, solve the LP that is left, and offer its solution."""
        key = (on + 0.0).tobytes()
        if key not in self._is_served:
            program = self._with_integers_fixed
            program.set_column_bounds(self.integers, on, on)
            solution = program.solve_lp()
            self._run.dispatches += 1
            self._is_served[key] = solution is not None and self._run.offer(solution.values)
        return self._is_served[key]

    def consider(self, on: Array) -> None:
        self.can_be_served(on)

    def search(
        self, lower: Array, upper: Array, gap: float, proves: bool = False, **options: Any
    ) -> MipSolution:
        """A MILP with the integers in these limits. Only the whole one `proves` a bound."""
        run = self._run
        program = program_of(self._milp, run, **options)
        program.set_column_bounds(self.integers, lower, upper)
        program.set_integer(self.integers)
        recorded_at = -math.inf

        def watch(state: MipSolution, is_new: bool) -> bool:
            nonlocal recorded_at
            if proves and state.bound < math.inf:
                run.raise_bound(state.bound, solver="highs")
            if is_new and state.values is not None:
                run.offer(state.values)
            if is_new or (proves and run.seconds - recorded_at > _SECONDS_BETWEEN_RECORDS):
                recorded_at = run.seconds
                run.log()
            return run.proven

        start = self._start_within(lower, upper)
        search = program.solve_mip(gap, threads=run.threads, start=start, watch=watch)
        watch(search, is_new=True)
        if search.values is not None:
            # HiGHS lets a whole number be a little off, which a large factor can turn into a miss.
            with run.grace():
                self.can_be_served(search.values[self.integers].round())
        if not run.proven and not search.finished:
            run.check_clock()
        return search

    def _start_within(self, lower: Array, upper: Array) -> ColumnValues | None:
        values = self._run.values
        if values is None:
            return None
        on = values[self.integers]
        return values if ((lower <= on) & (on <= upper)).all() else None

    def has_a_solution(self) -> bool:
        """None is offered, since it would be credited to the stage that asks."""
        program = program_of(replace(self._milp, cost=0 * self._milp.cost), self._run)
        program.set_integer(self.integers)
        search = program.solve_mip(gap=1.0, threads=self._run.threads)
        self._run.check_clock()
        return search.values is not None
