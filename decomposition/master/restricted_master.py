"""The restricted master of column generation (Dantzig-Wolfe): a cutting-plane model of the dual.

Each column is a response, stored as its difference from a base response. Most differ in a few
periods only, which keeps the LP sparse. Units share a convexity row if they are identical or, in a
very large fleet, neighbours in the merit order.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...models.common.arrays import Array, ByUnit, Commitment, Flags, Indices
from ...models.common.tolerances import LP_DOLLARS
from ...models.runs.run import Run
from ...models.solvers.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, LpSolution
from ..relaxation.activity import Part
from ..relaxation.lagrangian import Relaxation
from ..relaxation.merit_order import full_load_cost
from ..relaxation.responses import Responses
from .pricing import Master

MOST_GROUPS = 1000
# A fractional solution: pairs of a weight by unit and a commitment.
ConvexCombination = list[tuple[ByUnit, Commitment]]


class _Batch(NamedTuple):
    """The columns that one sweep added."""

    columns: Indices
    groups: Indices
    packed_on: Array
    activity: Any
    cost: Array


class RestrictedMaster(Master):
    def __init__(
        self, relaxation: Relaxation, first_identical: Indices, base: Responses, run: Run
    ) -> None:
        super().__init__(relaxation, run, presolve="off")
        self._first_identical = first_identical
        self._base_responses = base
        self._base_parts = relaxation.layout.unit_parts(base)
        self.group = _groups(first_identical, full_load_cost(relaxation.problem))
        groups = self.group.max() + 1
        self._convexity = self.add_rows(-np.inf, 1, sparse.csr_array((groups, 0)))
        self._batches: list[_Batch] = []
        nothing_else = np.zeros(len(relaxation.in_master))
        self._base_cost = relaxation.excess.cost_of(base)
        self.set_base(relaxation.activity(base, nothing_else), float(self._base_cost.sum()))

    def solve_lp(self) -> LpSolution | None:
        """The dual simplex is the quicker from nothing, and the primal after new columns."""
        solution = super().solve_lp()
        self.set_options(simplex_strategy=PRIMAL_SIMPLEX)
        return solution

    def _changes(self, parts: list[Part]) -> Any:
        """Each group's activity less its base, in the last parts of the layout."""
        base = self._base_parts[-len(parts) :]
        groups = len(self._convexity)
        return self.relaxation.layout.changes(parts, base, self.group, groups)

    def add_columns_of(
        self, responses: Responses, solution: LpSolution | None, least_gain: float = 0.0
    ) -> int:
        relaxation = self.relaxation
        groups = len(self._convexity)
        activity = self._changes(relaxation.layout.unit_parts(responses))
        by_unit = relaxation.excess.cost_of(responses) - self._base_cost
        cost = np.bincount(self.group, by_unit, groups)
        is_new = (np.diff(activity.indptr) > 0) | (cost < 0)
        if solution is not None:
            earned = relaxation.activity_prices(self.multipliers(solution)) @ activity
            gain = earned + solution.duals[self._convexity] - cost
            is_new &= gain > least_gain + 1e-9 * abs(solution.objective) / groups + LP_DOLLARS
        new = np.flatnonzero(is_new)
        self._add(new, np.packbits(responses.on, axis=1), activity[:, new], cost[new])
        return len(new)

    def _add(self, groups: Indices, packed_on: Array, activity: Any, cost: Array) -> None:
        if len(groups):
            ones = np.ones(len(cost)), self._convexity[groups], np.arange(len(cost) + 1)
            own_rows = sparse.csc_array(ones, (self.rows, len(cost)))
            columns = self.add_activities(activity, cost, np.inf, own_rows)
            self._batches.append(_Batch(columns, groups, packed_on, activity, cost))

    def keep_to(self, on: Commitment, units: Flags) -> None:
        """Leave the groups of `units` only those columns whose commitment `on` gives a member."""
        packed = np.packbits(on, axis=1)
        base = np.packbits(self._base_responses.on, axis=1)
        for group in np.unique(self.group[units]).tolist():
            members = np.flatnonzero(self.group == group)

            def is_barred(theirs: Array, members: Indices = members) -> bool:
                return not (theirs[members] == packed[members]).all(axis=1).any()

            barred = [b.columns[b.groups == group] for b in self._batches if is_barred(b.packed_on)]
            self.set_column_bounds(np.concatenate([members[:0], *barred]), 0, 0)
            has_columns = any(
                group in b.groups and not is_barred(b.packed_on) for b in self._batches
            )
            if is_barred(base) and has_columns:
                self.set_row_bounds(self._convexity[[group]], 1, 1)
        self.set_options(simplex_strategy=DUAL_SIMPLEX)

    def _on(self, batch: _Batch) -> Commitment:
        return np.unpackbits(batch.packed_on, axis=1, count=self.relaxation.problem.horizon) > 0

    def carried_over(
        self, relaxation: Relaxation, rows_kept: Flags, most_reduced_cost: float
    ) -> "RestrictedMaster":
        """A master on fewer rows, with the columns whose last reduced cost was no more.

        It keeps the basis, since a large master takes many seconds to solve from nothing.
        """
        master = RestrictedMaster(
            relaxation, self._first_identical, self._base_responses, self._run
        )
        layout = relaxation.layout
        reduced = np.pad(self.reduced_costs(), (0, self.columns))  # new columns have none yet
        carried = []
        for batch in self._batches:
            kept = np.flatnonzero(reduced[batch.columns] <= most_reduced_cost)
            groups = batch.groups[kept]
            activity = batch.activity[:, kept]
            if len(kept) and activity.shape[0] < layout.size:
                activity.resize((layout.size, len(kept)))
                activity = (
                    activity + master._changes(layout.switch_parts(self._on(batch)))[:, groups]
                )
            master._add(groups, batch.packed_on, activity, batch.cost[kept])
            carried += [batch.columns[kept]] * bool(len(kept))
        columns, rows = master.counterparts_in(self, rows_kept)
        rows[master._convexity] = self._convexity
        for batch, theirs in zip(master._batches, carried, strict=True):
            columns[batch.columns] = theirs
        master.take_basis_of(self, columns, rows)
        master.set_options(simplex_strategy=PRIMAL_SIMPLEX)
        return master

    def combination(self, solution: LpSolution) -> ConvexCombination:
        parts: ConvexCombination = []
        for batch in self._batches:
            if batch.columns[0] >= len(solution.values):
                break
            weight = np.bincount(batch.groups, solution.values[batch.columns], len(self._convexity))
            if weight.max() > 1e-9:
                parts.append((weight[self.group].astype(float), self._on(batch)))
        rest = 1 - sum((weight for weight, _ in parts), np.zeros(len(self.group)))
        return [*parts, (rest, self._base_responses.on)]


def _groups(first_identical: Indices, merit: ByUnit) -> Indices:
    distinct, group = np.unique(first_identical, return_inverse=True)
    if len(distinct) <= MOST_GROUPS:
        return np.asarray(group)
    rank = np.argsort(np.argsort(merit[distinct], kind="stable"))
    return np.asarray((rank * MOST_GROUPS // len(distinct))[group])
