"""A schedule: every decision of a case, as arrays with a column for each period."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array, BusMw, BusPrices, Commitment, Provision, UnitMw

# For each resource's table and quantity, its values by [row, period].
ResourceValues = Mapping[str, Mapping[str, Array]]


class LimitPrice(NamedTuple):
    """What easing one limit by one unit saves. Its kind, name and unit are as in a proof."""

    kind: str
    name: str
    scenario: int
    period: int | None  # from 1 within its scenario; a cap or a total has none
    price: float
    is_unique: bool | None = None  # None where that was not tested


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
    limit_prices: tuple[LimitPrice, ...] = ()

    def with_prices_of(self, other: "Schedule") -> "Schedule":
        return replace(
            self,
            prices=other.prices,
            reserve_prices=other.reserve_prices,
            limit_prices=other.limit_prices,
        )

    def of_scenario(self, index: int) -> "Schedule":
        periods = self.on.shape[1]
        own = self._mapped(lambda table: table[..., index * periods : (index + 1) * periods])
        limits = (limit for limit in self.limit_prices if limit.scenario == index)
        return replace(own, on=self.on, limit_prices=tuple(p._replace(scenario=0) for p in limits))

    def first(self, periods: int) -> "Schedule":
        """The price of a cap or a total belongs to the whole, and is dropped."""
        own = self._mapped(lambda table: table[..., :periods])
        limits = (limit for limit in self.limit_prices if limit.period and limit.period <= periods)
        return replace(own, limit_prices=tuple(limits))

    def to_lists(self) -> dict[str, Any]:
        return vars(self._mapped(lambda table: [table.shape, table.ravel().tolist()]))

    @classmethod
    def from_lists(cls, lists: Mapping[str, Any]) -> "Schedule":
        limits = tuple(LimitPrice(*fields) for fields in lists.get("limit_prices", ()))
        flat = cls(**{**lists, "limit_prices": limits})
        return flat._mapped(lambda entry: np.reshape(entry[1], entry[0]))

    def _mapped(self, change: Callable[[Any], Any]) -> "Schedule":
        def changed(value: Any) -> Any:
            if isinstance(value, Mapping):
                return {key: changed(item) for key, item in value.items()}
            return None if value is None else change(value)

        tables = {name: table for name, table in vars(self).items() if name != "limit_prices"}
        return replace(self, **changed(tables))
