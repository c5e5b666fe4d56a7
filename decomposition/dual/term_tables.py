"""The two terms that a user's rule adds to the subproblems, read as tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.common.arrays import Array
from ...models.common.errors import InputError


@dataclass(frozen=True)
class TermTables:
    """Each term is a number, or a table in the shape of the `output_mw` that the rule was shown."""

    rows: int
    row_is: str  # such as "period"
    names: Sequence[str]  # of the columns
    column_is: str  # such as "unit"
    repeats: int = 1  # a table may be so many times too short, and is then repeated

    def read(self, linear: Any, quadratic: Any, place: str) -> tuple[Array, Array]:
        on_output = self._table(linear, f"{place}, the linear term")
        on_square = self._table(quadratic, f"{place}, the quadratic term")
        if (np.asarray(quadratic, float) < 0).any():
            raise InputError(
                f"{place}, the quadratic term: must not be negative, since a subproblem has to "
                "be convex in the output"
            )
        return on_output, on_square

    def _table(self, given: Any, place: str) -> Array:
        names = self.names
        expected = (
            f"{place}: must be a finite number, or a table of them with {self.rows} rows, one for "
            f"each {self.row_is}, and {len(names)} columns, one for each {self.column_is}"
        )
        try:
            table = np.asarray(given, float)
        except (TypeError, ValueError):
            raise InputError(expected) from None
        # A DataFrame that is headed by the names may have them in any order.
        headings = {heading: k for k, heading in enumerate(getattr(given, "columns", ()))}
        if any(name in headings for name in names):
            if missing := [name for name in names if name not in headings]:
                raise InputError(f"{place}: has no column for the {self.column_is} '{missing[0]}'")
            table = table[:, [headings[name] for name in names]]
        if table.ndim == 2 and len(table) * self.repeats == self.rows:
            table = np.tile(table, (self.repeats, 1))
        shape = (self.rows, len(names))
        if table.shape not in ((), shape):
            raise InputError(f"{expected}; its shape is {table.shape}")
        if not np.isfinite(table).all():
            raise InputError(expected)
        return np.broadcast_to(table, shape)
