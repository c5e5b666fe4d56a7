"""The restricted master of a case, whose columns are the units' schedules.

Units share a convexity row if they are identical or, in a very large fleet, neighbours in the merit
order.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from ...models.common.arrays import Amounts, Array, ByPeriod, ByUnit, Commitment, Flags, Indices
from ...models.runs.base_run import BaseRun
from ...models.solvers.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, LpSolution
from ..relaxation.activity import Part
from ..relaxation.lagrangian import Relaxation
from ..relaxation.merit_order import full_load_cost
from ..relaxation.responses import Responses
from .restricted_master import RestrictedMaster

MOST_GROUPS = 1000
# A fractional solution: pairs of a weight by unit and a commitment.
ConvexCombination = list[tuple[ByUnit, Commitment]]


class UnitSchedule(NamedTuple):
    on: Commitment
    output: ByPeriod
    held: Array  # by product and period

    @classmethod
    def of(cls, responses: Responses, unit: int) -> Self:
        """A copy, so that the arrays of the whole fleet need not be kept."""
        tables = responses.on, responses.output, responses.held
        return cls(*(table[unit].copy() for table in tables))


class CaseMaster(RestrictedMaster):
    relaxation: Relaxation

    def __init__(
        self,
        relaxation: Relaxation,
        first_identical: Indices,
        base: Responses,
        run: BaseRun,
        keeps_schedules: bool = False,
    ) -> None:
        group = _groups(first_identical, full_load_cost(relaxation.problem))
        super().__init__(relaxation, group, base, run)
        self._first_identical = first_identical
        self._base_parts = relaxation.layout.unit_parts(base)
        self._keeps_schedules = keeps_schedules
        self._schedules: dict[tuple[int, int], UnitSchedule] = {}  # by column and unit

    def add_columns_of(
        self, responses: Responses, solution: LpSolution | None, least_gain: float = 0.0
    ) -> int:
        added = super().add_columns_of(responses, solution, least_gain)
        if added and self._keeps_schedules:
            batch = self._batches[-1]
            column_of = dict(zip(batch.groups.tolist(), batch.columns.tolist(), strict=True))
            for unit in np.flatnonzero(np.isin(self.group, batch.groups)).tolist():
                column = column_of[self.group[unit]]
                self._schedules[column, unit] = UnitSchedule.of(responses, unit)
        return added

    def unit_schedules(self, solution: LpSolution) -> list[list[tuple[float, UnitSchedule]]]:
        """For each unit, those that the solution mixes, with their weights."""
        mixes: list[list[tuple[float, UnitSchedule]]] = [[] for _ in self.group]
        for (column, unit), schedule in self._schedules.items():
            if column < len(solution.values) and solution.values[column] > 0:
                mixes[unit].append((float(solution.values[column]), schedule))
        for unit, mix in enumerate(mixes):
            rest = 1 - sum(weight for weight, _ in mix)
            mix.append((rest, UnitSchedule.of(self._base_responses, unit)))
        return mixes

    def resource_schedules(self, solution: LpSolution) -> dict[int, list[tuple[float, Amounts]]]:
        """The same by owner, for any resources that have columns as the units have."""
        return {}

    def _cost_of(self, responses: Responses) -> ByUnit:
        return self.relaxation.excess.cost_of(responses)

    def _changes_of(self, responses: Responses) -> Any:
        return self._changes(self.relaxation.layout.unit_parts(responses))

    def _changes(self, parts: list[Part]) -> Any:
        """Each group's activity less its base, in the last parts of the layout."""
        base = self._base_parts[-len(parts) :]
        groups = len(self._convexity)
        return self.relaxation.layout.changes(parts, base, self.group, groups)

    def _packed(self, on: Commitment) -> Array:
        return np.packbits(on, axis=1)

    def _unpacked(self, packed_on: Array) -> Commitment:
        return np.unpackbits(packed_on, axis=1, count=self.relaxation.problem.horizon) > 0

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

    def carried_over(
        self, relaxation: Relaxation, rows_kept: Flags, most_reduced_cost: float
    ) -> "CaseMaster":
        """A master on fewer rows, with the columns whose last reduced cost was no more.

        It keeps the basis, since a large master takes many seconds to solve from nothing.
        """
        master = CaseMaster(relaxation, self._first_identical, self._base_responses, self._run)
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
                    activity
                    + master._changes(layout.switch_parts(self._unpacked(batch.packed_on)))[
                        :, groups
                    ]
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


def _groups(first_identical: Indices, merit: ByUnit) -> Indices:
    distinct, group = np.unique(first_identical, return_inverse=True)
    if len(distinct) <= MOST_GROUPS:
        return np.asarray(group)
    rank = np.argsort(np.argsort(merit[distinct], kind="stable"))
    return np.asarray((rank * MOST_GROUPS // len(distinct))[group])
