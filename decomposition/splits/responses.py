"""What the blocks of a split answer."""

from dataclasses import dataclass

from ...models.common.arrays import Array, ByUnit, ColumnValues


@dataclass(frozen=True)
class BlockResponses:
    values: ColumnValues  # by variable of the model; a loose continuous one is 0
    on: Array  # those of the integer variables alone
    output: Array  # by part
    cost: ByUnit  # by block
    # For each block that is unbounded at these prices: a direction in which it gains without end.
    rays: dict[int, Array]
