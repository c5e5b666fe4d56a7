"""A case's own constraints: bounds on a weighted sum of anything that a schedule decides."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import AfterValidator, Field

from ..common import size_limits
from ..common.errors import Fault
from .fields import (
    Component,
    Flag,
    Frozen,
    FrozenDict,
    Name,
    NonNegative,
    Series,
    SeriesOfNames,
    Whole,
)
from .requirements import bounded_window, unknown_names

SWITCH_TERMS = ("on", "start", "stop")
NESTED_TERMS = ("rate", "reserve")  # by quantity or product first, and then by name
TERMS = (*SWITCH_TERMS, "output", "flow", "charge", "discharge", "stored", *NESTED_TERMS)
Nested = Annotated[dict[Name, SeriesOfNames], AfterValidator(FrozenDict)]


class Entry(NamedTuple):
    """One factor. The sum of period t has `factor`(t) times the decision of period t − `lag`."""

    term: str
    of: str  # the quantity of a rate, or the product of a reserve
    name: str
    factor: float | tuple[float, ...]
    given_lag: int

    @property
    def lag(self) -> int:
        """Cut to the longest horizon, so that it can size an array. Any longer lag acts alike."""
        return min(self.given_lag, size_limits.PERIODS)

    @property
    def path(self) -> tuple[str, ...]:
        return (
            *(("earlier", str(self.given_lag)) if self.given_lag else ()),
            self.term,
            *filter(None, [self.of]),
        )

    @property
    def lasts(self) -> bool:
        """Whether a total counts it by the hour."""
        return self.term not in ("start", "stop")


class Terms(Frozen):
    on: SeriesOfNames = Field(default_factory=FrozenDict)
    start: SeriesOfNames = Field(default_factory=FrozenDict)
    stop: SeriesOfNames = Field(default_factory=FrozenDict)
    output: SeriesOfNames = Field(default_factory=FrozenDict)
    flow: SeriesOfNames = Field(default_factory=FrozenDict)
    charge: SeriesOfNames = Field(default_factory=FrozenDict)
    discharge: SeriesOfNames = Field(default_factory=FrozenDict)
    stored: SeriesOfNames = Field(default_factory=FrozenDict)
    rate: Nested = Field(default_factory=FrozenDict)
    reserve: Nested = Field(default_factory=FrozenDict)

    def own_entries(self, lag: int) -> Iterator[Entry]:
        for term in TERMS:
            if given := getattr(self, term):
                for of, factors in given.items() if term in NESTED_TERMS else [("", given)]:
                    yield from (Entry(term, of, name, f, lag) for name, f in factors.items())

    def with_series(self, change: Callable[[tuple[float, ...]], tuple[float, ...]]) -> Self:
        def changed(given: Any) -> Any:
            if isinstance(given, dict):
                return FrozenDict({key: changed(value) for key, value in given.items()})
            return change(given) if isinstance(given, tuple) else given

        return self.model_copy(update={term: changed(getattr(self, term)) for term in TERMS})


class Constraint(Terms, Component):
    table, singular = "constraints", "constraint"

    min: Series | None = None
    max: Series | None = None
    first_period: Whole | None = None
    last_period: Whole | None = None
    total: Flag = False
    violation_cost: NonNegative | None = None
    earlier: Annotated[dict[Whole, Terms], AfterValidator(FrozenDict)] = Field(
        default_factory=dict, validate_default=True
    )

    def entries(self) -> Iterator[Entry]:
        yield from self.own_entries(0)
        for lag, terms in self.earlier.items():
            yield from terms.own_entries(lag)

    @property
    def window(self) -> slice:
        return slice((self.first_period or 1) - 1, self.last_period)

    @property
    def is_a_knapsack(self) -> bool:
        """Whether each of its rows counts only the switches and the power of that row's period."""
        return not (self.total or self.stored or self.rate or self.reserve or self.earlier)

    def faults(self, case: Any) -> Iterator[Fault]:
        yield from bounded_window(self, case.periods)
        if not any(self.entries()):
            yield Fault(("on",), f"a constraint needs at least one of {', '.join(TERMS)}")
        for side in ("min", "max"):
            if self.total and isinstance(getattr(self, side), tuple):
                yield Fault((side,), "must be one number, because the constraint is a total")
        if min(self.earlier, default=1) < 1:
            yield Fault(("earlier",), "counts periods back, so each key must be 1 or more")


def unknown_terms(case: Any) -> Iterator[Fault]:
    """Each entry must name something that has such a term."""
    kinds = {
        term: [k for k in case.components() if term in getattr(k, "terms", lambda k=k: [k.term])()]
        for term in TERMS
    }
    rows = {
        term: {row.name: row for kind in found for row in case.rows(kind)}
        if found
        else {unit.name: unit for unit in case.units}
        for term, found in kinds.items()
    }
    rows["reserve"] = {row.name: row for row in case.reserve_holders()}
    products = {product.name: product for product in case.reserves}
    for index, constraint in enumerate(case.constraints):
        for entry in constraint.entries():
            if (row := rows[entry.term].get(entry.name)) is None:
                what = " or ".join(kind.singular for kind in kinds[entry.term]) or "unit"
                causes = [
                    f.cause
                    for f in unknown_names("", [entry.name], list(rows[entry.term].values()), what)
                ]
            elif entry.term == "reserve" and entry.of not in products:
                causes = [f.cause for f in unknown_names("", [entry.of], case.reserves, "reserve")]
            elif entry.term == "reserve" and not products[entry.of].holders([row])[0]:
                causes = [f"'{row.name}' may hold none of '{entry.of}'"]
            else:
                causes = list(_rate_faults(constraint, entry, row)) if entry.term == "rate" else []
            yield from (Fault(("constraints", index, *entry.path), cause) for cause in causes)


def _rate_faults(constraint: Constraint, entry: Entry, unit: Any) -> Iterator[str]:
    if entry.of not in unit.rates:
        yield f"unit '{unit.name}' has no rate of '{entry.of}'"
    elif not unit.rates[entry.of].is_linear:
        for side, sign in (("min", 1), ("max", -1)):
            if getattr(constraint, side) is not None and (sign * np.array(entry.factor) > 0).any():
                yield (
                    f"the {side} asks for more of a rate that is not linear, that of unit "
                    f"'{unit.name}'"
                )
