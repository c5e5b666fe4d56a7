"""A result's named lists as a schedule, in the order of its case."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..case.case import Case
from ..case.schedule import LimitPrice, Schedule
from ..common.arrays import Array, BusMw
from ..common.errors import InputError, suggestion
from .result import Result, data_of


def schedule_of(case: Case, result: Result, source: str = "result") -> Schedule:
    """Raises InputError if the two do not fit."""
    if not case.scenarios:
        return _Reader(case, result.to_dict(), source).schedule()
    given = result.scenarios
    names = [scenario.name for scenario in case.scenarios]
    if set(given) != set(names):
        found = ", ".join(given) or "none"
        raise InputError(f"{source}, scenarios: has {found}; the case has {', '.join(names)}")
    return end_to_end(
        [
            schedule_of(outcome, given[name], f"{source}, scenario {name}")
            for name, outcome in zip(names, case.outcomes(), strict=True)
        ],
        shares_commitment=True,
    )


def with_stored_prices(case: Case, result: Result, schedule: Schedule) -> Schedule:
    """The `schedule` of a result, with whatever prices the result holds for this very case."""
    own = [data_of(result.scenarios[scenario.name]) for scenario in case.scenarios]
    tables = []
    limits = []
    for scenario, data in enumerate(own or [data_of(result)]):
        if not data.prices or result.case_hash not in (None, case.hash):
            return schedule
        tables.append([data.prices[bus] for bus in case.bus_names])
        limits += [LimitPrice(scenario=scenario, **dict(row)) for row in data.shadow_prices]
    return replace(schedule, prices=np.hstack(tables), limit_prices=tuple(limits))


def end_to_end(parts: Sequence[Schedule], shares_commitment: bool = False) -> Schedule:
    def joined(field: str) -> Any:
        tables = [getattr(part, field) for part in parts]
        return None if any(table is None for table in tables) else np.concatenate(tables, axis=-1)

    resources = {
        table: {q: np.hstack([part.resources[table][q] for part in parts]) for q in quantities}
        for table, quantities in parts[0].resources.items()
    }
    on = parts[0].on if shares_commitment else joined("on")
    others = map(joined, ("shortage_mw", "held_mw", "prices", "reserve_prices"))
    schedule = Schedule(on, joined("output_mw"), resources, *others)
    limits = _of_scenarios(parts) if shares_commitment else _of_windows(parts)
    return replace(schedule, limit_prices=tuple(limits))


def _of_scenarios(parts: Sequence[Schedule]) -> Iterator[LimitPrice]:
    for scenario, part in enumerate(parts):
        yield from (limit._replace(scenario=scenario) for limit in part.limit_prices)


def _of_windows(parts: Sequence[Schedule]) -> Iterator[LimitPrice]:
    before = 0
    for part in parts:
        for limit in part.limit_prices:
            if limit.period:
                yield limit._replace(period=before + limit.period)
        before += part.on.shape[1]


class _Reader:
    def __init__(self, case: Case, data: Mapping[str, Any], source: str) -> None:
        self._case = case
        self._data = data
        self._source = source
        self._periods = case.periods
        self._faults: list[str] = []

    def schedule(self) -> Schedule:
        case = self._case
        data = self._data
        owners: dict[str, list[Any]] = {"commitment": [*case.units], "output_mw": [*case.units]}
        for kind in case.resource_kinds():
            for quantity in kind.quantities:
                owners.setdefault(quantity, []).extend(case.rows(kind))
        held = data["reserve_held_mw"] or {}
        for field, rows in owners.items():
            self._refuse_unknown(field, data[field] or {}, rows)
        self._refuse_unknown("reserve_held_mw", held, case.reserves)
        holders = case.reserve_holders()
        holdings = np.zeros((len(holders), len(case.reserves), self._periods))
        for k, product in enumerate(case.reserves):
            field = f"reserve_held_mw.{product.name}"
            given = held.get(product.name, {})
            self._refuse_unknown(field, given, holders)
            nothing = {row.name: [0.0] * self._periods for row in holders}
            holdings[:, k] = self._table(field, nothing | given, holders)
        resources = {
            kind.table: {q: self._table(q, data[q], case.rows(kind)) for q in kind.quantities}
            for kind in case.resource_kinds()
        }
        on, output = (self._table(f, data[f], case.units) for f in ("commitment", "output_mw"))
        shortage = self._shortage()
        if self._faults:
            raise InputError(*self._faults)
        return Schedule(on > 0, output, resources, shortage, holdings)

    def _refuse_unknown(self, field: str, given: Mapping[str, Any], rows: Sequence[Any]) -> None:
        names = [row.name for row in rows]
        for name in sorted(given.keys() - set(names)):
            hint = suggestion(name, names[:2000])
            self._faults.append(f"{self._source}, {field}: the case has no '{name}'{hint}")

    def _table(self, field: str, given: Mapping[str, Any] | None, rows: Sequence[Any]) -> Array:
        table = np.zeros((len(rows), self._periods))
        given = given or {}
        for index, name in enumerate(row.name for row in rows):
            if len(given.get(name, ())) == self._periods:
                table[index] = given[name]
                continue
            found = f"has {len(given[name])} values" if name in given else "is missing"
            self._faults.append(
                f"{self._source}, {field}: '{name}' {found}; the case has {self._periods} periods"
            )
        return table

    def _shortage(self) -> BusMw:
        buses = {name: index for index, name in enumerate(self._case.bus_names)}
        shortage = np.zeros((len(buses), self._periods))
        for position, entry in enumerate(self._data["shortfalls"]):
            if entry.get("kind") == "energy":
                try:
                    period = range(1, self._periods + 1).index(entry["period"])
                    shortage[buses[entry["where"]], period] += float(entry["mw"])
                except (KeyError, TypeError, ValueError):
                    self._faults.append(
                        f"{self._source}, shortfalls[{position}]: "
                        "needs a bus, period and mw of the case"
                    )
        return shortage
