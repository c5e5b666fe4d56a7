"""The restricted master of the tree. It stays warm from node to node, where only bounds change.

Where no ramp ties a unit's output to other periods, a response is split: into a column for the
commitment at its least output, and one for each period's further output. Each period then finds its
own dispatch, so a node needs a few rounds of pricing and not dozens.
"""

import weakref
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from ...models.common.arrays import Array, Commitment, Flags, Indices, Provision, UnitMw
from ...models.problem.identical import has_free_periods
from ...models.problem.output_range import output_range
from ...models.runs.run import Run
from ...models.solvers.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, LpSolution
from ..master.pricing import Master
from ..relaxation.activity import Label, Row
from ..relaxation.by_row import Multipliers
from ..relaxation.lagrangian import Relaxation
from ..relaxation.responses import Responses
from .counts import TERMS, Branch, Count, Groups

KIND = "branch"
_SHORT_LP = 4000  # unit-periods up to which an LP ends too soon to be worth interrupting


class Basis(NamedTuple):
    master: "weakref.ref[NodeMaster]"
    columns: Indices  # by their serial numbers
    rows: Indices
    row_count: int


class _Commitments(NamedTuple):
    columns: Indices  # −1 once it is deleted
    groups: Indices
    units: Indices  # the members of those groups
    on: Commitment
    above: UnitMw
    held: Provision


class _Outputs(NamedTuple):
    columns: Indices
    groups: Indices
    periods: Indices
    above: Array


class NodeMaster(Master):
    relaxation: Relaxation

    def __init__(
        self,
        relaxation: Relaxation,
        run: Run,
        groups: Groups,
        together: Indices,
        base: Responses,
        is_split: Flags,
    ) -> None:
        """`is_split` says, by unit and period, where output gets columns of its own."""
        super().__init__(relaxation, run, presolve="off")
        self._problem = relaxation.problem
        self._groups = groups
        self._first, self.group, self._size = np.unique(
            together, return_inverse=True, return_counts=True
        )
        self._is_split = (is_split & has_free_periods(self._problem)[:, None])[together]
        self._base_responses, self._base_free = self._split(base)
        self._base_parts = relaxation.layout.unit_parts(self._base_responses)
        # A group's commitments add up to 1 at most, and a period's outputs to how much it is on.
        self._convexity = self.add_rows(-np.inf, 1, sparse.csr_array((len(self._first), 0)))
        has_row = self._is_split[self._first]
        self.is_mostly_split = has_row.any() and has_free_periods(self._problem).mean() > 0.5
        if self.is_mostly_split or base.above.size <= _SHORT_LP:
            self.stop_polling()
        self._link = np.full(has_row.shape, -1)
        self._link[has_row] = self.add_rows(
            -np.inf,
            1.0 * self._base_free[self._first][has_row],
            sparse.csr_array((has_row.sum(), 0)),
        )
        nothing_else = np.zeros(len(relaxation.in_master))
        base = self._base_responses
        self._base_cost = relaxation.excess.cost_of(base)
        self.set_base(relaxation.activity(base, nothing_else), float(self._base_cost.sum()))
        self._commitments: list[_Commitments] = []
        self._outputs: list[_Outputs] = []
        self._count_rows: dict[tuple[Count, int], int] = {}
        self._held_rows: list[int] = []
        # By column: a number that no deletion changes, and the last node that used it.
        self._serial = np.zeros(0, int)
        self._last_used = np.zeros(0, int)
        self._made = 0
        self._clock = 0
        tops = self._problem.fleet.by_period["top"]
        owners, periods = np.nonzero(has_row)
        self._add_outputs(owners, periods, tops[self._first[owners], periods], None, 0)

    def solve_lp(self) -> LpSolution | None:
        """New columns and a new box both leave the basis feasible, which suits the primal."""
        solution = super().solve_lp()
        self.set_options(simplex_strategy=PRIMAL_SIMPLEX)
        return solution

    def _split(self, responses: Responses) -> tuple[Responses, Flags]:
        """The responses at their least output in each free period, and which those are."""
        problem = self._problem
        each = self._problem.fleet.by_period
        floor, top, reach = output_range(problem.fleet, responses.on)
        is_free = self._is_split & problem.spread(responses.on) & (floor <= each["floor"])
        is_free &= np.minimum(top, reach) >= each["top"]
        above = np.where(is_free, each["floor"], responses.above)
        return Responses.of(problem, responses.on, above, responses.held), is_free

    def add_columns_of(
        self, responses: Responses, solution: LpSolution | None, least_gain: float = 0.0
    ) -> int:
        """Add each part that would save more than `least_gain` on `solution`. Returns how many."""
        least, is_free = self._split(responses)
        groups, periods = np.nonzero((is_free & (responses.above > least.above))[self._first])
        above = responses.above[self._first[groups], periods]
        added = self._add_outputs(groups, periods, above, solution, least_gain)
        return added + self._add_commitments(least, is_free, solution, least_gain)

    def _add_commitments(
        self, least: Responses, is_free: Flags, solution: LpSolution | None, least_gain: float
    ) -> int:
        layout = self.relaxation.layout
        count = len(self._first)
        activity = layout.changes(layout.unit_parts(least), self._base_parts, self.group, count)
        by_unit = self.relaxation.excess.cost_of(least) - self._base_cost
        cost = np.bincount(self.group, by_unit, count)
        freed = 1.0 * self._base_free[self._first] - is_free[self._first]
        rows = np.c_[self._convexity, self._link]
        factors = np.c_[np.ones(count), freed]
        is_new = (np.diff(activity.indptr) > 0) | (cost < 0)
        columns, new = self._add_worthwhile(
            activity, cost, rows, factors, is_new, solution, least_gain
        )
        if len(new):
            units = np.flatnonzero(np.isin(self.group, new))
            own = least.on[units], least.above[units], least.held[units]
            self._commitments.append(_Commitments(columns, new, units, *own))
        return len(new)

    def _add_outputs(
        self,
        groups: Indices,
        periods: Indices,
        above: Array,
        solution: LpSolution | None,
        least_gain: float,
    ) -> int:
        problem = self._problem
        layout = self.relaxation.layout
        fleet = self._problem.fleet
        unit = self._first[groups]
        size = self._size[groups]
        each = np.arange(len(groups))
        here = fleet.by_period[unit, periods]
        mw = size * (above - here["floor"])
        amounts = size * (fleet.amounts(unit, above) - fleet.amounts(unit, here["floor"]))
        cost = problem.probability[periods] * (
            amounts[0] * here["cost_factor"] + mw * here["energy_cost"]
        )
        # A constraint cannot tell units apart that are counted together, so one stands for all.
        activity = layout.of_output(unit, periods, mw, amounts[1:])
        rows = self._link[groups, periods, None]
        ones = np.ones((len(each), 1))
        columns, new = self._add_worthwhile(
            activity, cost, rows, ones, mw > 0, solution, least_gain
        )
        self._outputs += [_Outputs(columns, groups[new], periods[new], above[new])] * bool(len(new))
        return len(new)

    def _add_worthwhile(
        self,
        activity: sparse.csc_array,
        cost: Array,
        rows: Indices,
        factors: Array,
        is_new: Flags,
        solution: LpSolution | None,
        least_gain: float,
    ) -> tuple[Indices, Indices]:
        """Column k has `factors[k]` in the master's own `rows[k]`."""
        if solution is not None:
            earned = self.relaxation.activity_prices(self.multipliers(solution)) @ activity
            is_new = is_new & (
                earned + (solution.duals[rows] * factors).sum(axis=1) - cost > least_gain
            )
        if not len(new := np.flatnonzero(is_new)):
            return new, new
        has_entry = factors[new] != 0
        entries = (
            factors[new][has_entry],
            rows[new][has_entry],
            np.r_[0, has_entry.sum(axis=1).cumsum()],
        )
        own_rows = sparse.csc_array(entries, (self.rows, len(new)))
        self.set_options(simplex_strategy=PRIMAL_SIMPLEX)  # new columns leave the basis feasible
        return self.add_activities(activity[:, new], cost[new], np.inf, own_rows), new

    def _worth_keeping(self, most_reduced_cost: float, most_commitments: int) -> Flags:
        """By column, after the last LP. A last entry stands for the deleted ones."""
        reduced = np.pad(self.reduced_costs(), (0, self.columns))
        is_kept = np.append(reduced <= most_reduced_cost, False)
        if self._commitments:
            columns = np.concatenate([batch.columns for batch in self._commitments])
            group = np.concatenate([batch.groups for batch in self._commitments])[columns >= 0]
            columns = columns[columns >= 0]
            order = np.lexsort((reduced[columns], group))
            rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
            is_kept[columns[order[rank >= most_commitments]]] = False
        return is_kept

    def take_columns_of(
        self, other: Self, most_reduced_cost: float, most_commitments: int, status: Array
    ) -> None:
        """Those that were worth keeping in its last LP, and that keep the fixed `status`."""
        is_kept = other._worth_keeping(most_reduced_cost, most_commitments)
        base = self._base_responses
        layers: list[list[Array]] = []  # each has one column at most for each group
        depth = np.zeros(len(self.group), int)
        for columns, groups, units, *own in other._commitments:
            fits = np.isin(other.group[units], groups[is_kept[columns]])
            for k in np.flatnonzero(fits & (own[0] != 1 - status[units]).all(axis=1)).tolist():
                if depth[units[k]] == len(layers):
                    layers.append([base.on.copy(), base.above.copy(), base.held.copy()])
                for table, values in zip(layers[depth[units[k]]], own, strict=True):
                    table[units[k]] = values[k]
                depth[units[k]] += 1
        for layer in layers:
            self._add_commitments(*self._split(Responses.of(self._problem, *layer)), None, 0)
        if other._outputs:
            columns, groups, periods, above = map(np.concatenate, zip(*other._outputs, strict=True))
            kept = is_kept[columns] & (self._link[groups, periods] >= 0)
            kept &= above < self._problem.fleet.by_period["top"][self._first[groups], periods]
            self._add_outputs(groups[kept], periods[kept], above[kept], None, 0)

    def _count_new_columns(self) -> None:
        new = self._made + np.arange(self.columns - len(self._serial))
        self._serial = np.append(self._serial, new)
        self._made = self._made + len(new)
        self._last_used = np.append(self._last_used, np.full(len(new), self._clock))

    def basis(self, basic: Indices | None = None) -> Basis:
        self._count_new_columns()
        basic = self.basic_variables() if basic is None else basic
        self._clock += 1
        self._last_used[columns := basic[basic >= 0]] = self._clock
        return Basis(weakref.ref(self), self._serial[columns], -1 - basic[basic < 0], self.rows)

    def return_to(self, basis: Basis | None) -> None:
        """A row that has joined since is slack there."""
        if basis is not None and basis.master() is self:
            self._count_new_columns()
            is_basic_row = np.arange(self.rows) >= basis.row_count
            is_basic_row[basis.rows] = True
            is_basic = np.isin(self._serial, basis.columns)
            is_basic[self.excess[self.coupled_rows >= basis.row_count]] = True
            is_basic_row[self.coupled_rows[self.coupled_rows >= basis.row_count]] = False
            self.start_from(is_basic, is_basic_row)

    def forget_columns(self, most: int) -> None:
        """Once there are half as many again, keep the `most` that were used last."""
        batches = [b.columns for b in self._commitments] + [b.columns for b in self._outputs]
        own = np.concatenate(batches or [np.zeros(0, int)])
        if len(own := own[own >= 0]) < 1.5 * most:
            return
        self._count_new_columns()
        stale = own[np.argsort(self._last_used[own], kind="stable")[:-most]]
        is_kept = np.ones(self.columns, bool)
        is_kept[stale[self._last_used[stale] < self._clock]] = False
        moved = self.delete_columns(is_kept)
        self._serial = self._serial[is_kept]
        self._last_used = self._last_used[is_kept]
        for columns in batches:
            columns[:] = moved[columns]
        self._commitments = [batch for batch in self._commitments if batch.columns.max() >= 0]
        self._outputs = [batch for batch in self._outputs if batch.columns.max() >= 0]

    def add_rows_for(self, counts: Sequence[Count]) -> None:
        """Two for each, one either way, which hold nothing until a branch needs them."""
        relaxation = self.relaxation
        new = list[Row]()
        for count, sign in ((c, sign) for c in counts for sign in (1, -1)):
            if (count, sign) not in self._count_rows:
                units = self._groups.units[count.group]
                mw = float(self._groups.unit_mw[count.group])
                positions = getattr(relaxation.layout, TERMS[count.term])[units, count.period]
                self._count_rows[count, sign] = len(relaxation.rows) + len(new)
                factors = np.full(len(units), sign * mw)
                idle = -mw * (len(units) + 1)
                new.append(Row(Label(KIND, "", None), positions, factors, idle, mw, period=0))
        relaxation.append(new)

    def hold(self, branches: Sequence[Branch]) -> None:
        """Move to the node that `branches` lead to."""
        self.add_rows_for([branch.on for branch in branches])
        bounds = {row: -self._mw(row) * (len(self.group) + 1) for row in self._held_rows}
        self._held_rows = [self._count_rows[branch[:2]] for branch in branches]
        for row, branch in zip(self._held_rows, branches, strict=True):
            bounds[row] = branch.sign * branch.limit * self._mw(row)
        self.set_coupled_bounds(bounds)
        self.set_options(simplex_strategy=DUAL_SIMPLEX)  # new bounds leave its duals feasible

    def try_branches(
        self, branches: Sequence[Branch], ending_above: float
    ) -> list[tuple[float, Basis]]:
        """The LP and its basis with each one branch more, before any new column."""
        relaxation = self.relaxation
        held = []
        left = relaxation.violation(self._base) - relaxation.bound
        for branch in branches:
            row = self._count_rows[branch[:2]]
            weight = self._problem.probability[0]
            bound = weight * branch.sign * branch.limit * self._mw(row)
            held.append((int(self.coupled_rows[row]), float(left[row] + bound)))
        return [(lp, self.basis(basic)) for lp, basic in self.solve_copies(held, ending_above)]

    def without_idle_branches(self, multipliers: Multipliers) -> Multipliers:
        kept = multipliers.on(self.relaxation)
        kept[[row for row in self._count_rows.values() if row not in self._held_rows]] = 0
        return self.relaxation.by_row(kept)

    def _mw(self, row: int) -> float:
        return self.relaxation.rows[row].size

    def branch_multipliers(self, multipliers: Multipliers) -> list[float]:
        """In $ for each of the branches that are held. Of two on one count, the later has it."""
        rows = self._held_rows
        weight = float(self._problem.probability[0])
        prices = multipliers.on(self.relaxation)
        return [
            float(prices[row]) * self._mw(row) * weight * (row not in rows[depth + 1 :])
            for depth, row in enumerate(rows)
        ]

    def combination(self, solution: LpSolution) -> list[tuple[Array, Commitment]]:
        values = np.pad(solution.values, (0, self.columns + 1 - len(solution.values)))
        parts = []
        for columns, groups, units, on, *_ in self._commitments:
            if values[columns].max() > 1e-9:
                whole = self._base_responses.on.copy()
                whole[units] = on
                parts.append(
                    (np.bincount(groups, values[columns], len(self._first))[self.group], whole)
                )
        rest = 1 - sum((weight for weight, _ in parts), np.zeros(len(self.group)))
        return [*parts, (rest, self._base_responses.on)]
