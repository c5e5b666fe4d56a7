"""What a case asks of several units at once: caps and reserve products."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any, Literal

import numpy as np

from ..common.arrays import Flags
from ..common.errors import Fault, suggestion
from .components import Unit
from .fields import (
    Component,
    Flag,
    Keyword,
    Name,
    Names,
    NonNegativeSeries,
    Number,
    Positive,
    Whole,
    above,
)


def unknown_names(field: str, given: Iterable[str], rows: Any, what: str) -> Iterator[Fault]:
    names = {row.name for row in rows} if given else set()
    for name in given:
        if name not in names:
            yield Fault((field,), f"there is no {what} '{name}'{suggestion(name, sorted(names))}")


def bounded_window(row: Any, periods: int) -> Iterator[Fault]:
    if row.max is None and row.min is None:
        yield Fault(("max",), f"a {row.singular} needs a max, a min or both")
    yield from above(row, "min", "max")
    for field in ("first_period", "last_period"):
        period = getattr(row, field)
        if period is not None and not 1 <= period <= periods:
            yield Fault((field,), f"must be from 1 to {periods}, found {period}")
    if row.first_period and row.last_period and row.first_period > row.last_period:
        yield Fault(("first_period",), "is after last_period")


class Cap(Component):
    table, singular = "caps", "cap"

    quantity: Name
    max: Number | None = None
    min: Number | None = None
    units: Names | None = None
    first_period: Whole | None = None
    last_period: Whole | None = None

    def covers(self, unit: Unit) -> bool:
        return self.quantity in unit.rates and (self.units is None or unit.name in self.units)

    @property
    def window(self) -> slice:
        return slice((self.first_period or 1) - 1, self.last_period)

    def faults(self, case: Any) -> Iterator[Fault]:
        yield from bounded_window(self, case.periods)
        yield from unknown_names("units", self.units or (), case.units, "unit")
        quantities = sorted({quantity for unit in case.units for quantity in unit.rates})
        if self.quantity not in quantities:
            hint = suggestion(self.quantity, quantities)
            yield Fault(("quantity",), f"no unit has a rate of '{self.quantity}'{hint}")
        for unit in case.units if self.min is not None else ():
            if self.covers(unit) and not unit.rates[self.quantity].is_linear:
                yield Fault(("min",), f"needs linear rates, and that of unit '{unit.name}' is not")


class Product(Component):
    """A kind of reserve beside `reserve_mw`. Each MW is held as one of them."""

    table, singular = "reserves", "reserve"

    requirement_mw: NonNegativeSeries
    direction: Annotated[Literal["up", "down"], Keyword] = "up"
    units: Names | None = None
    response_minutes: Positive | None = None
    offline: Flag = False
    shortfall_cost_per_mwh: NonNegativeSeries | None = None
    online: Flag = True
    regulation: Flag = False
    includes: Names | None = None
    shortfall_counts_toward: Name | None = None

    def holders(self, rows: Iterable[Component]) -> list[bool]:
        """For units, and for the resources among a case's `reserve_holders`."""
        named = set(self.units or ())
        return [
            row.name in named if named else isinstance(row, Unit) and row.reserve_eligible
            for row in rows
        ]

    def faults(self, case: Any) -> Iterator[Fault]:
        what = "unit, store or renewable"
        yield from unknown_names("units", self.units or (), case.reserve_holders(), what)
        if self.offline and self.direction == "down":
            yield Fault(("offline",), "a unit that is off cannot go down")
        lesser = [self.shortfall_counts_toward] if self.shortfall_counts_toward else []
        others = {product.name: product for product in case.reserves}
        for field, names in (
            ("includes", self.includes or ()),
            ("shortfall_counts_toward", lesser),
        ):
            yield from unknown_names(field, names, case.reserves, "reserve")
            for other in [others[name] for name in names if name in others]:
                if other.direction != self.direction:
                    yield Fault(
                        (field,), f"'{other.name}' goes {other.direction}, and this does not"
                    )
        own = list(others).index(self.name)
        if any(
            nesting(case.reserves)[list(others).index(name), own]
            for name in self.includes or ()
            if name in others
        ):
            yield Fault(("includes",), "leads back to this product")
        for other in [others[name] for name in lesser if name in others]:
            yield from self._faults_of_lesser(other)

    def _faults_of_lesser(self, lesser: "Product") -> Iterator[Fault]:
        """So that the cheapest way to fall short is to settle the better product first."""
        place, prices = (
            ("shortfall_counts_toward",),
            (self.shortfall_cost_per_mwh, lesser.shortfall_cost_per_mwh),
        )
        if self.name not in (lesser.includes or ()):
            yield Fault(place, f"'{lesser.name}' must name this product in its includes")
        elif None in prices or min(np.ravel(prices[0] or 0)) < max(np.ravel(prices[1] or 0)):
            cause = (
                f"both need a shortfall_cost_per_mwh, and that of '{lesser.name}' must not be "
                "higher"
            )
            yield Fault(place, cause)


def nesting(products: Sequence[Product]) -> Flags:
    """By [lesser, better]: whether what is held of the second counts toward the first."""
    return _closed([[b.name in (p.includes or ()) for b in products] for p in products])


def nesting_of_shortfalls(products: Sequence[Product]) -> Flags:
    """The same, for a shortfall that is paid for."""
    return _closed([[b.shortfall_counts_toward == p.name for b in products] for p in products])


def _closed(direct: list[list[bool]]) -> Flags:
    """Warshall's transitive closure, in which each also counts toward itself."""
    counts = np.eye(len(direct), dtype=bool) | np.array(direct, bool).reshape(
        len(direct), len(direct)
    )
    for k in range(len(counts)):
        counts |= counts[:, [k]] & counts[k]
    return np.asarray(counts)


def disjoint_upward_products(products: Sequence[Product], with_priced: bool = False) -> list[int]:
    """Those that share no MW, so that their requirements add up. By default, all must be met."""
    counts = nesting(products)
    chosen: list[int] = []
    for k in np.argsort(-counts.sum(axis=1), kind="stable").tolist():
        is_firm = products[k].shortfall_cost_per_mwh is None
        is_wanted = products[k].direction == "up" and (is_firm or with_priced)
        if is_wanted and not (counts[chosen] & counts[k]).any():
            chosen.append(k)
    return chosen
