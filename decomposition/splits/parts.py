"""Each block's parts of the relaxed rows. They are to a split what the outputs are to a case.

In the row x + 2y + z ≥ 1, a block with x and y has the part x + 2y. Parts of one block that differ
only by a factor are kept once, as a unit's output is for the balance and for every line. The vector
of all parts is the split's activity.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse

from ...models.common.arrays import Indices
from ...models.split.split import Split, inside_of


class Parts:
    """The solvers' blocks are the split's, and one more for each loose integer variable.

    A loose continuous variable is a part by itself, and these come after those of the blocks.
    """

    def __init__(self, split: Split) -> None:
        inside = inside_of(split)
        milp = inside.reading.milp
        self.milp = milp
        self.names = inside.names
        self.relaxed = np.flatnonzero(inside.is_relaxed)

        # The solvers need one block at least.
        is_alone = milp.is_integer[inside.loose] | (not split.blocks)
        alone = inside.loose[is_alone]
        self.loose = inside.loose[~is_alone]
        self.variables: Sequence[Indices] = [*inside.block_variables, *alone[:, None]]
        self.rows: Sequence[Indices] = [*inside.block_rows, *np.zeros((len(alone), 0), int)]
        self.block_names = [block.name for block in split.blocks]
        self.block_names += [self.names.variables[variable] for variable in alone]
        self.blocks = len(self.variables)

        self.owner = np.zeros(len(milp.cost), int)  # by variable; a loose one is its own
        for block, variables in enumerate(self.variables):
            self.owner[variables] = block
        self.owner[self.loose] = self.blocks + np.arange(len(self.loose))
        self.integers = np.flatnonzero(milp.is_integer)
        self._find_parts()

    def _find_parts(self) -> None:
        """The relaxed rows are `factors` @ `weights`, where `weights` @ x is the activity."""
        entries = self.milp.matrix[self.relaxed].tocoo()
        order = np.lexsort((entries.col, entries.row, self.owner[entries.col]))
        row = entries.row[order]
        variable = entries.col[order]
        value = entries.data[order]
        is_first = (np.diff(row, prepend=-1) != 0) | (
            np.diff(self.owner[variable], prepend=-1) != 0
        )
        starts = np.flatnonzero(is_first)
        ends = np.append(starts, len(row))[1:]
        weight = value / np.repeat(value[starts], ends - starts)

        # Two parts are one if their weights agree but for rounding.
        mantissa, exponent = np.frexp(weight)
        keys = np.column_stack([variable, np.ldexp(mantissa.round(12), exponent)])
        numbers: dict[bytes, int] = {}
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        part = np.array(
            [numbers.setdefault(keys[a:b].tobytes(), len(numbers)) for a, b in spans], int
        )

        count = len(numbers)
        first_seen = np.unique(part, return_index=True)[1]
        spread = sparse.csr_array(
            (weight, variable, np.append(starts, len(row))), (len(starts), len(self.owner))
        )
        self.weights = spread[first_seen]
        self.factors = sparse.csr_array(
            (value[starts], (row[starts], part)), (len(self.relaxed), count)
        )
        self.block = self.owner[variable[starts[first_seen]]]  # by part, rising
        edges = np.searchsorted(self.block, np.arange(self.blocks + 1)).tolist()
        self.spans = [slice(a, b) for a, b in pairwise(edges)]
        self.in_blocks = edges[-1]  # how many parts are the blocks'
