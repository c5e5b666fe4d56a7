"""One block in HiGHS. It stays there from one iteration to the next, and only its costs change."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....models.common.arrays import Array, ColumnValues
from ....models.runs.base_run import BaseRun, Infeasible
from ....models.solvers.highs import PROVING, Program, SolverError, Unbounded
from ....models.split.arrays import Milp

# A block is small and is solved thousands of times, so these would cost more than they find.
_LEAN = PROVING | {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_WHOLE = 1e-9  # an LP's answer is taken for the MILP's only if it is this near to whole numbers


def program_of(milp: Milp, run: BaseRun, **options: Any) -> Program:
    """Its LP relaxation, until `set_integer` is called."""
    program = Program(run, **options)
    program.add_columns(milp.cost, milp.lower, milp.upper)
    program.add_rows(milp.row_lower, milp.row_upper, milp.matrix)
    program.set_offset(milp.constant)
    return program


class Answer(NamedTuple):
    values: ColumnValues
    bound: float  # no solution of the block costs less at these prices
    ray: Array | None = None  # if it is unbounded; `values` is then only some solution


class BlockProgram:
    def __init__(self, milp: Milp, run: BaseRun, gap: float, name: str) -> None:
        self._milp = milp
        self._run = run
        self._gap = gap
        self._name = name
        self._columns = np.arange(len(milp.cost))
        self._integers = np.flatnonzero(milp.is_integer)
        self._lp = self._short_program(milp)
        self._last: ColumnValues | None = None
        self._targets: Array = np.zeros(0)

    def _short_program(self, milp: Milp, **options: Any) -> Program:
        program = program_of(milp, self._run, **options)
        program.stop_polling()
        return program

    @cached_property
    def _mip(self) -> Program:
        """Apart from the LP, which so keeps its basis."""
        program = self._short_program(self._milp, **_LEAN)
        program.set_integer(self._integers)
        return program

    @cached_property
    def _directions(self) -> Program:
        """Every way in which a solution can move without end, cut off at 1."""
        milp = self._milp
        cone = replace(
            milp,
            lower=np.where(np.isfinite(milp.lower), 0.0, -1.0),
            upper=np.where(np.isfinite(milp.upper), 0.0, 1.0),
            row_lower=np.where(np.isfinite(milp.row_lower), 0.0, -np.inf),
            row_upper=np.where(np.isfinite(milp.row_upper), 0.0, np.inf),
        )
        return self._short_program(cone)

    def solve(self, cost: Array, targets: Array | None = None) -> Answer:
        """`targets` are new values for the block's last rows, which are equalities."""
        if targets is not None:
            self._targets = targets
        try:
            relaxed = self._prepared(self._lp, cost).solve_lp()
        except Unbounded:
            relaxed = None
        if relaxed is None:  # the whole model's LP has a solution, so the block's has one too
            return self._unbounded(cost)
        integers = relaxed.values[self._integers]
        answer = Answer(relaxed.values, relaxed.objective)
        if np.abs(integers - integers.round()).max(initial=0.0) > _WHOLE:
            search = self._prepared(self._mip, cost).solve_small_mip(self._gap)
            if search.values is None:
                raise Infeasible(f"The rows of {self._name} have no solution in whole numbers.")
            # The search may end within its gap, so only its bound is sure to be low enough.
            answer = Answer(search.values, min(search.bound, search.objective))
        self._last = answer.values
        return answer

    def _prepared(self, program: Program, cost: Array) -> Program:
        program.set_costs(self._columns, cost)
        if count := len(self._targets):
            rows = np.arange(program.rows - count, program.rows)
            program.set_row_bounds(rows, self._targets, self._targets)
        return program

    def _unbounded(self, cost: Array) -> Answer:
        self._directions.set_costs(self._columns, cost)
        steepest = self._directions.solve_lp()
        if steepest is None or not cost.any():
            raise SolverError(f"HiGHS could not solve the LP of {self._name}")
        some = self.solve(0 * cost).values if self._last is None else self._last
        return Answer(some, -np.inf, steepest.values)
