"""An LP on the relaxation's rows: the common ground of the dual's master and the dispatch."""

from collections.abc import Mapping
from typing import Any, Generic, Self

import numpy as np
from scipy import sparse
from typing_extensions import TypeVar

from ...models.common.arrays import (
    Activity,
    Amounts,
    Array,
    Flags,
    Indices,
    Violations,
)
from ...models.common.tolerances import LP_MW
from ...models.runs.base_run import BaseRun
from ...models.solvers.highs import LpSolution, Program, SolverError
from .by_row import ByRow, Multipliers
from .lagrangian import Relaxation
from .rows import RelaxedRows

SomeRows = TypeVar("SomeRows", bound=RelaxedRows, default=Relaxation, covariant=True)


class CoupledProgram(Program, Generic[SomeRows]):
    """Each column is an activity. Each row has two slacks, whose prices box in its multiplier."""

    def __init__(self, relaxation: SomeRows, run: BaseRun, **options: Any) -> None:
        super().__init__(run, **options)
        self.relaxation = relaxation
        self.coupled_rows = self.shortfall = self.excess = self._own_rows = np.zeros(0, int)
        self._activities: list[Any] = []
        self._base = np.zeros(relaxation.activity_size)
        self._continuous_column = np.full(len(relaxation.in_master), -1)

    def set_base(self, activity: Activity, cost: float) -> None:
        """Set the activity and cost that the units have when every column is 0."""
        continuous = self.relaxation.continuous
        self._base = activity + continuous.activity @ continuous.lower
        self.set_offset(cost + float((continuous.cost * continuous.lower).sum()))
        bound = self.relaxation.violation(self._base)[: len(self.coupled_rows)]
        self.set_row_bounds(self.coupled_rows, bound, bound)

    def set_coupled_bounds(self, bounds: Mapping[int, float]) -> None:
        self._add_missing_rows()
        self.relaxation.set_bounds(bounds)
        rows = list(bounds)
        bound = self.relaxation.violation(self._base)[rows]
        self.set_row_bounds(self.coupled_rows[rows], bound, bound)

    def add_activities(
        self, activity: Any, cost: Array, upper: Array | float, own_rows: Any = None
    ) -> Indices:
        """Add a column for each activity, with any entries of the sparse `own_rows` besides."""
        self._add_missing_rows()
        coupled = self.relaxation.matrix.entries(activity)
        entries = coupled.data, self.coupled_rows[coupled.indices], coupled.indptr
        matrix = sparse.csc_array(entries, (self.rows, len(cost)))
        if own_rows is not None:
            entries = own_rows.data, own_rows.indices, own_rows.indptr
            matrix = matrix + sparse.csc_array(entries, matrix.shape)
        self._activities.append(activity)
        return self.add_columns(cost, 0, upper, matrix)

    def delete_columns(self, is_kept: Flags) -> Indices:
        self._activities = [self._all_activities()[:, np.flatnonzero(is_kept)]]
        moved = super().delete_columns(is_kept)
        self.shortfall = moved[self.shortfall]
        self.excess = moved[self.excess]
        self._continuous_column = moved[self._continuous_column]
        return moved

    def _all_activities(self) -> Any:
        if len(self._activities) != 1:
            empty = sparse.csc_array((len(self._base), 0))
            self._activities = [sparse.hstack([empty, *self._activities], format="csc")]
        return self._activities[0]

    def _add_missing_rows(self) -> None:
        known = len(self.coupled_rows)
        count = len(self.relaxation.rows) - len(self.coupled_rows)
        if not count:
            return
        bound = self.relaxation.violation(self._base)[known:]
        factors = self.relaxation.matrix.entries_from(known, self._all_activities())
        rows = self.add_rows(bound, bound, factors)
        entries = np.repeat([1.0, -1.0], count), np.tile(rows, 2), np.arange(2 * count + 1)
        matrix = sparse.csc_array(entries, (self.rows, 2 * count))
        shortfall, excess = self.add_columns(np.zeros(2 * count), 0, np.inf, matrix).reshape(2, -1)
        self._activities.append(sparse.csc_array((len(self._base), 2 * count)))
        self.coupled_rows = np.concatenate([self.coupled_rows, rows])
        self.shortfall = np.concatenate([self.shortfall, shortfall])
        self.excess = np.concatenate([self.excess, excess])

    def _add_missing_continuous(self) -> None:
        continuous = self.relaxation.continuous
        new = np.flatnonzero(self.relaxation.in_master & (self._continuous_column < 0))
        if len(new):
            is_first = (self._continuous_column < 0).all()
            room = self.relaxation.continuous_room[new]
            columns = self.add_activities(continuous.activity[:, new], continuous.cost[new], room)
            self._continuous_column[new] = columns
            if is_first and (own_rows := self.relaxation.continuous_rows()):
                self._add_resources_rows(*own_rows)

    def _add_resources_rows(self, factors: Any, lower: Array, upper: Array) -> None:
        """A column is its variable's amount above the lower bound."""
        rows = factors.tocoo()
        column = self._continuous_column[rows.col]
        entries = rows.data[column >= 0], (rows.row[column >= 0], column[column >= 0])
        matrix = sparse.csr_array(entries, (len(lower), self.columns))
        self._own_rows = self.add_rows(lower, upper, matrix)

    def counterparts_in(self, other: Self, kept: Flags) -> tuple[Indices, Indices]:
        """For each column and row, its number in `other`, whose `kept` rows this has; or −1."""
        self._add_missing_rows()
        self._add_missing_continuous()
        columns = np.full(self.columns, -1)
        rows = np.full(self.rows, -1)
        theirs = np.flatnonzero(kept[: len(other.coupled_rows)])
        rows[self.coupled_rows[: len(theirs)]] = other.coupled_rows[theirs]
        rows[self._own_rows[: len(other._own_rows)]] = other._own_rows
        for mine, same in ((self.shortfall, other.shortfall), (self.excess, other.excess)):
            columns[mine[: len(theirs)]] = same[theirs]
        present = self._continuous_column >= 0
        columns[self._continuous_column[present]] = other._continuous_column[present]
        return columns, rows

    def add_sums(self, added: Indices, subtracted: Indices) -> Indices:
        """A free row for each row of column numbers; -1 stands for no column."""
        columns = np.hstack([added, subtracted])
        row, slot = np.nonzero(columns >= 0)
        entries = np.where(slot < added.shape[1], 1.0, -1.0), (row, columns[row, slot])
        return self.add_rows(
            -np.inf, np.inf, sparse.csr_array(entries, (len(columns), self.columns))
        )

    def bound_continuous(self, continuous: Indices, lower: Amounts, upper: Amounts) -> None:
        shift = self.relaxation.continuous.lower[continuous]
        self.set_column_bounds(self._continuous_column[continuous], lower - shift, upper - shift)

    def set_box(self, lowest: Array | float, highest: Array | float) -> None:
        """Hold every multiplier between the two prices."""
        self._add_missing_rows()
        self._add_missing_continuous()
        self._lowest = np.where(self.relaxation.is_equality, lowest, np.maximum(lowest, 0.0))
        self.set_costs(self.shortfall, highest)
        self.set_costs(self.excess, -self._lowest)

    def solve_in_box(self, lowest: Array | float, highest: Array | float) -> LpSolution | None:
        self.set_box(lowest, highest)
        return self.solve_lp()

    def solved_in_box(self, lowest: Array | float, highest: Array | float) -> LpSolution:
        solution = self.solve_in_box(lowest, highest)
        if solution is None:
            raise SolverError("HiGHS found no point in an LP whose every row has a slack")
        return solution

    def multipliers(self, solution: LpSolution) -> Multipliers:
        """A row that has joined since the solution was found has no price."""
        rows = self.coupled_rows[self.coupled_rows < len(solution.duals)]
        duals = ByRow(self.relaxation.serials[: len(rows)], solution.duals[rows])
        return self.relaxation.projected(duals.on(self.relaxation))

    def at_edge(self, solution: LpSolution) -> Flags:
        """The multipliers that the last box held back. A miss by a hair is worth no wider box."""
        relaxation = self.relaxation
        rows = len(self._lowest)
        has_floor = relaxation.is_equality[:rows] | (self._lowest > 0)
        shortfall = solution.values[self.shortfall[:rows]]
        excess = solution.values[self.excess[:rows]] * has_floor
        at_edge = shortfall + excess > np.maximum(relaxation.allowance[:rows], LP_MW)
        if at_edge.any():
            multipliers = self.multipliers(solution)
            charge = relaxation.tolerance_charge(multipliers)
            gain = np.abs(multipliers.on(relaxation)[:rows]) @ (shortfall + excess)
            at_edge &= charge <= max(gain, relaxation.ordinary_charge)
        return np.asarray(at_edge)

    def missed(self, solution: LpSolution) -> Violations:
        """By how much the solution misses each row."""
        equality = self.relaxation.is_equality[: len(self.excess)]
        return np.asarray(solution.values[self.shortfall] + equality * solution.values[self.excess])

    def activity(self, solution: LpSolution) -> Activity:
        values = np.pad(solution.values, (0, self.columns - len(solution.values)))
        return np.asarray(self._base + self._all_activities() @ values)

    def continuous(self, solution: LpSolution) -> Amounts:
        """An amount that has joined since the solution was found is at its lower bound."""
        present = (self._continuous_column >= 0) & (self._continuous_column < len(solution.values))
        values = self.relaxation.continuous.lower.copy()
        values[present] += solution.values[self._continuous_column[present]]
        return values
