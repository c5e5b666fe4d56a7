"""Numbers that belong to rows, and know which.

Line limits, cuts and branches join a relaxation during a run, and idle ones leave it. A bare array
of multipliers would not show which rows it was made for. So whatever is kept from one step to the
next is a `ByRow`, and the only way to its numbers is to name the rows that they are wanted on.
"""

from typing import Protocol, TypeAlias

import numpy as np

from ...models.common.arrays import Array, Flags, Indices


class HasRows(Protocol):
    serials: Indices  # a rising number for each row, which no other row ever has


class ByRow:
    def __init__(self, serials: Indices, values: Array) -> None:
        if np.shape(values) != serials.shape:
            raise ValueError(f"{np.size(values)} numbers were given for {len(serials)} rows")
        self._serials = serials
        self._values = np.array(values, float)

    @classmethod
    def nothing(cls) -> "ByRow":
        return cls(np.zeros(0, int), np.zeros(0))

    def on(self, rows: HasRows, for_new_rows: Array | float = 0.0) -> Array:
        """A number for each of the present `rows`. To lose one that is not 0 is an error."""
        if rows.serials is self._serials:
            return self._values.copy()
        is_present = self._is_among(rows)
        if self._values[~is_present].any():
            raise ValueError("these numbers belong to rows that the relaxation does not have")
        values = np.full(len(rows.serials), for_new_rows, float)
        values[np.searchsorted(rows.serials, self._serials[is_present])] = self._values[is_present]
        return values

    def restricted_to(self, rows: HasRows) -> "ByRow":
        """Without the numbers of the rows that have left."""
        is_present = self._is_among(rows)
        return ByRow(self._serials[is_present], self._values[is_present])

    def _is_among(self, rows: HasRows) -> Flags:
        places = np.searchsorted(rows.serials, self._serials).clip(max=len(rows.serials) - 1)
        return np.asarray(rows.serials[places] == self._serials)


Multipliers: TypeAlias = ByRow  # in $ for one MW over one period
