"""A schedule: every decision of a case, as arrays with a column for each period."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..common.arrays import Array, BusMw, BusPrices, Commitment, Provision, UnitMw

# For each resource's table and quantity, its values by [row, period].
ResourceValues = Mapping[str, Mapping[str, Array]]


@dataclass(frozen=True)
class Schedule:
    """With scenarios, all but `on` have the periods of each in turn."""

    on: Commitment
    output_mw: UnitMw
    resources: ResourceValues
    shortage_mw: BusMw
    held_mw: Provision  # for each of the case's `reserve_holders`
    # $/MWh with the commitment held fixed, by bus and by reserve product.
    prices: BusPrices | None = None
    reserve_prices: Array | None = None

    def of_scenario(self, index: int) -> "Schedule":
        periods = self.on.shape[1]
        own = self._mapped(lambda table: table[..., index * periods : (index + 1) * periods])
        return replace(own, on=self.on)

    def first(self, periods: int) -> "Schedule":
        return self._mapped(lambda table: table[..., :periods])

    def to_lists(self) -> dict[str, Any]:
        return vars(self._mapped(lambda table: [table.shape, table.ravel().tolist()]))

    @classmethod
    def from_lists(cls, lists: Mapping[str, Any]) -> "Schedule":
        flat = cls(**lists)
        return flat._mapped(lambda entry: np.reshape(entry[1], entry[0]))

    def _mapped(self, change: Callable[[Any], Any]) -> "Schedule":
        def changed(value: Any) -> Any:
            if isinstance(value, Mapping):
                return {key: changed(item) for key, item in value.items()}
            return None if value is None else change(value)

        return Schedule(**changed(vars(self)))
