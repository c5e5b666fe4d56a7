"""A linear or mixed-integer program as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.arrays import Array, Flags, Indices


@dataclass(frozen=True, eq=False)
class Milp:
    """Minimise cost · x + constant, with `matrix` @ x and x itself between their limits."""

    cost: Array
    lower: Array
    upper: Array
    is_integer: Flags
    matrix: Any  # sparse, by row
    row_lower: Array
    row_upper: Array
    constant: float = 0.0

    def part(self, rows: Indices, variables: Indices) -> "Milp":
        matrix = self.matrix[rows][:, variables]
        matrix.sort_indices()
        return Milp(
            cost=self.cost[variables],
            lower=self.lower[variables],
            upper=self.upper[variables],
            is_integer=self.is_integer[variables],
            matrix=matrix,
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
        )

    def content(self) -> bytes:
        """The same for two programs only if they are the same."""
        matrix = self.matrix
        by_variable = (self.cost, self.lower, self.upper, self.is_integer)
        by_row = (self.row_lower, self.row_upper, matrix.indptr, matrix.indices, matrix.data)
        numbers = np.concatenate([matrix.shape, [self.constant], *by_variable, *by_row])
        return bytes((numbers + 0.0).tobytes())  # which turns −0 into 0
