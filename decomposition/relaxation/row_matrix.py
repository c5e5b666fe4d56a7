"""The factors of all coupling rows on the activity, kept so that a large grid stays quick.

A line's row has a factor for every bus. Most buses have no unit and no resource, so they only ever
supply a priced shortage. Their factors are the same in every period, and are kept once for each
line, apart from the sparse matrix that holds the rest.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ...models.common.arrays import Activity, ByPeriod, Indices, RowValues
from .activity import Row


class RowMatrix:
    """Each row is weighted by its scenario's probability."""

    def __init__(self, size: int, remote: Indices, probability: ByPeriod) -> None:
        self._size = size
        self._probability = probability
        self._remote = remote  # positions, by bus and period
        self._is_remote = np.zeros(size, bool)
        self._is_remote[self._remote] = True
        self._sparse: Any = sparse.csr_array((0, size))
        self._patterns = np.zeros((0, len(self._remote)))
        self._number_of: dict[bytes, int] = {}
        # For each row that has factors on the remote buses: its number, its pattern and its period.
        self._spread: Indices = np.zeros((3, 0), int)

    def append(self, rows: Sequence[Row]) -> None:
        first = self._sparse.shape[0]
        starts = np.cumsum([0, *(len(row.positions) for row in rows)])
        factors = np.concatenate([row.factors * self._probability[row.period] for row in rows])
        positions = np.concatenate([row.positions for row in rows])
        block = sparse.csr_array((factors, positions, starts), (len(rows), self._size))
        self._sparse = sparse.vstack([self._sparse, block], format="csr")
        self._by_position = self._sparse.tocsc()
        self._transposed = self._by_position.T

        spread = []
        patterns = [self._patterns]
        for number, row in enumerate(rows, first):
            if row.on_remote_buses is not None:
                key = row.on_remote_buses.tobytes()
                if key not in self._number_of:
                    self._number_of[key] = len(self._number_of)
                    patterns.append(row.on_remote_buses[None, :])
                spread.append((number, self._number_of[key], row.period))
        self._patterns = np.vstack(patterns)
        self._spread = np.hstack([self._spread, np.array(spread, int).reshape(-1, 3).T])

    def sums(self, activity: Activity) -> RowValues:
        """The left side of each row."""
        sums = np.asarray(self._sparse @ activity)
        row, pattern, period = self._spread
        if len(row) and (shortage := activity[self._remote]).any():
            sums[row] += (self._patterns @ shortage)[pattern, period] * self._probability[period]
        return sums

    def prices(self, multipliers: RowValues) -> Activity:
        """What the rows together pay for each entry of the activity."""
        prices = np.asarray(self._transposed @ multipliers)
        row, pattern, period = self._spread
        if len(row):
            paid = np.zeros((len(self._patterns), len(self._probability)))
            np.add.at(paid, (pattern, period), multipliers[row] * self._probability[period])
            is_priced = paid.any(axis=1)
            # Unlike @, einsum starts no threads, and so adds in the same order on any machine.
            prices[self._remote] += np.einsum(
                "pb,pt->bt", self._patterns[is_priced], paid[is_priced]
            )
        return prices

    def entries(self, activities: Any) -> Any:
        """By row and column, for a sparse matrix that has an activity in each column."""
        return self._with_remote(self._by_position @ activities, activities, first=0)

    def entries_from(self, first: int, activities: Any) -> Any:
        """The same, for the rows from the `first` on."""
        return self._with_remote(self._sparse[first:] @ activities, activities, first)

    def _with_remote(self, entries: Any, activities: Any, first: int) -> Any:
        row, pattern, period = self._spread[:, self._spread[0] >= first]
        if not len(row) or not self._is_remote[activities.indices].any():
            return entries
        shortages = activities[self._remote.ravel()].tocoo()
        bus, when = np.divmod(shortages.row, len(self._probability))
        own, cell = np.nonzero(period[:, None] == when)
        values = self._patterns[pattern[own], bus[cell]] * shortages.data[cell]
        places = row[own] - first, shortages.col[cell]
        remote = sparse.coo_array((values * self._probability[period[own]], places), entries.shape)
        return (entries + remote).asformat(entries.format)
