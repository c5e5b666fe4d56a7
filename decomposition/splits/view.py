"""The blocks as a user's rule sees them: a table by relaxed row and block."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...models.common.errors import InputError
from ..dual.term_tables import TermTables
from ..relaxation.responses import OwnTerms
from .parts import Parts
from .responses import BlockResponses

if TYPE_CHECKING:
    import pandas as pd


class SplitView:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        entries = parts.factors[:, : parts.in_blocks].tocoo()
        self._part = entries.col
        self._factor = entries.data
        self._cells = entries.row, parts.block[entries.col]

    def commitment(self, responses: BlockResponses) -> "pd.DataFrame":
        import pandas as pd

        parts = self._parts
        names = [parts.names.variables[variable] for variable in parts.integers.tolist()]
        blocks = [parts.block_names[block] for block in parts.owner[parts.integers]]
        columns = {"block": blocks, "value": responses.on.astype(int)}
        return pd.DataFrame(columns, pd.Index(names, name="variable"))

    def output(self, responses: BlockResponses) -> "pd.DataFrame":
        import pandas as pd

        parts = self._parts
        table = np.zeros((len(parts.relaxed), parts.blocks))
        table[self._cells] = self._factor * responses.output[self._part]
        rows = pd.Index([parts.names.rows[row] for row in parts.relaxed.tolist()], name="row")
        return pd.DataFrame(table, rows, parts.block_names)

    def subproblem(self, responses: BlockResponses, name: str) -> Any:
        raise InputError(
            "subproblem: only a case has one to hand out; split.blocks names each block's rows"
        )

    def own_terms(self, linear: Any, quadratic: Any, place: str) -> OwnTerms:
        parts = self._parts
        tables = TermTables(len(parts.relaxed), "relaxed row", parts.block_names, "block")
        on_output, on_square = tables.read(linear, quadratic, place)
        by_cell = on_output[self._cells] * self._factor
        square_by_cell = on_square[self._cells] * self._factor**2
        return OwnTerms(
            linear=np.bincount(self._part, by_cell, parts.in_blocks),
            quadratic=np.bincount(self._part, square_by_cell, parts.in_blocks),
        )
