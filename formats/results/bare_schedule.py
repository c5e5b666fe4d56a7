"""A schedule as a bare table, with units down or across: of 0 and 1, or of MW."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from ...models.case.case import Case
from ...models.common.arrays import ByPeriod
from ...models.common.errors import InputError, shown
from ..tables import cells
from ..tables.headings.schema import squeezed
from ..tables.sheet import Grid, Sheet, filled_lines, is_blank

_STATES = {"on": 1.0, "true": 1.0, "yes": 1.0, "x": 1.0, "off": 0.0, "false": 0.0, "no": 0.0}
_NUMBERED = re.compile(r"(?:units?|gen(?:erator)?|[gup])?0*(\d+)(?:mw)?")
_TIMING = re.compile(r"|periods?|hours?|time|t|h|hr|unnamed\d*")


class BareSchedule(NamedTuple):
    """Values by name: of every unit, and of any resource that has a column."""

    values: dict[str, ByPeriod]
    notes: list[str]


def sheet_of(table: Any) -> Sheet:
    """A DataFrame, a mapping of names to series, or an array."""
    if isinstance(table, Mapping):
        return Sheet(
            "", "schedule", [[name, *np.ravel(series).tolist()] for name, series in table.items()]
        )
    if hasattr(table, "columns") and hasattr(table, "index"):
        header, rows = list(table.columns), table.to_numpy(dtype=object).tolist()
        labels = [str(label) if not isinstance(label, int) else label for label in table.index]
        if header == list(range(len(header))) and labels == list(range(len(labels))):
            return Sheet("", "schedule", rows)
        return Sheet(
            "",
            "schedule",
            [[None, *header], *([label, *row] for label, row in zip(labels, rows, strict=True))],
        )
    rows = np.asarray(table, dtype=object)
    if rows.ndim != 2:
        raise InputError(f"schedule: expected a table of units and periods, found {shown(table)}")
    return Sheet("", "schedule", rows.tolist())


def read_bare_schedule(case: Case, sheet: Sheet) -> BareSchedule:
    rows = [_spread(line.cells, case.periods) for line in filled_lines(sheet.rows)]
    numbers = cells.NumberReader((cell for row in rows for cell in row), (), sheet.delimiter)
    columns = [list(column) for column in zip_longest(*rows)]
    reader = _Reader(case, sheet.place, numbers)
    # Periods run down the rows of ucgap's own tables, so that reading leads.
    for find in (reader.by_name, reader.by_number, reader.by_position):
        if readings := [found for records in (columns, rows) if (found := find(records))]:
            if len(readings) > 1 and case.periods > 1:
                readings[0].notes.append("The table is square, and its rows are taken as periods.")
            return readings[0]
    raise InputError(f"{sheet.place}: {reader.fault or _expected(case, rows, columns)}")


def _expected(case: Case, rows: Grid, columns: Grid) -> str:
    return (
        f"expected {len(case.units)} units by {case.periods} periods, either way round, under the "
        f"units' names or in their order; found {len(rows)} rows of {len(columns)} cells"
    )


def _spread(row: list[Any], periods: int) -> list[Any]:
    """A row such as G1,111100 has a digit for each period."""
    filled = [cell for cell in row if not is_blank(cell)]
    digits = re.sub(r"\s", "", filled[-1]) if isinstance(filled[-1], str) else ""
    is_packed = len(filled) <= 2 and periods > 3 and re.fullmatch(f"[01]{{{periods}}}", digits)
    return [*filled[:-1], *digits] if is_packed else row


class _Reader:
    """Each way to read takes the records of one direction, and gives None if they do not fit."""

    def __init__(self, case: Case, place: str, numbers: cells.NumberReader) -> None:
        self._case, self._place, self._numbers = case, place, numbers
        self._units = [unit.name for unit in case.units]
        others = [
            r
            for kind in case.resource_kinds()
            if len(kind.quantities) == 1
            for r in case.rows(kind)
        ]
        self._titles: dict[str, list[str]] = {}  # of all that a name could mean
        for row in (*case.units, *others):
            self._titles.setdefault(row.name, []).append(row.title)
        self._exact = {name: name for name in (*(r.name for r in others), *self._units)}
        self._loose = {squeezed(name): name for name in self._exact if squeezed(name)}
        self.fault = ""

    def by_name(self, records: Grid) -> BareSchedule | None:
        def find(cell: Any) -> str | None:
            text = str(cells.text(cell) if isinstance(cell, str) else cell).removesuffix(".0")
            return self._exact.get(text) or self._loose.get(squeezed(re.sub(r"\(MW\)$", "", text)))

        return self._labelled(records, find, [])

    def by_number(self, records: Grid) -> BareSchedule | None:
        def find(cell: Any) -> str | None:
            found = _NUMBERED.fullmatch(squeezed(str(cell).removesuffix(".0")))
            return (
                self._units[int(found[1]) - 1]
                if found and 0 < int(found[1]) <= len(self._units)
                else None
            )

        note = "The table's units are taken by their numbers, in the order of the case."
        return None if self.fault else self._labelled(records, find, [note])

    def _labelled(self, records: Grid, find: Any, notes: list[str]) -> BareSchedule | None:
        periods = self._case.periods
        for at in range(min(max(map(len, records), default=0), 8)):
            labels = [record[at] if at < len(record) else None for record in records]
            named = [
                (find(label), record)
                for label, record in zip(labels, records, strict=True)
                if not is_blank(label)
            ]
            found = {name: record[at + 1 :] for name, record in named if name}
            is_worded = any(name and not cells.looks_numeric(record[at]) for name, record in named)
            missing = [name for name in self._units if name not in found]
            if is_worded and found and missing and not notes:
                self.fault = self.fault or f"the unit '{missing[0]}' is missing"
            if not missing:
                self._refuse_ambiguous([name for name, _ in named if name])
            if missing or len(found) < sum(bool(name) for name, _ in named):
                continue
            keys = [
                record[at + 1 :]
                for name, record in named
                if not name and _TIMING.fullmatch(squeezed(record[at]))
            ]
            keys = keys or [
                r[at + 1 :] for r, label in zip(records, labels, strict=True) if is_blank(label)
            ]
            order = _period_order(keys[0] if keys else None, list(found.values()), periods)
            if len(order) != periods:
                self.fault = (
                    f"has {len(order)} periods, and the case has {periods}"
                    if is_worded
                    else self.fault
                )
                continue
            unused = [
                str(r[at])
                for name, r in named
                if not name and not _TIMING.fullmatch(squeezed(r[at]))
            ]
            unused = [label for label in unused if squeezed(label) not in ("unit", "units", "name")]
            said = (
                [f"No part of the schedule, and ignored: {', '.join(unused[:10])}."]
                if unused
                else []
            )
            return BareSchedule(
                {name: self._series(name, found[name], order) for name in found}, notes + said
            )
        return None

    def _refuse_ambiguous(self, labels: list[str]) -> None:
        """Every unit has to be in the table, so a unit's name that stands once means the unit."""
        units = set(self._units)
        for name, count in Counter(labels).items():
            titles = self._titles[name]
            if len(titles) > 1 and (count > 1 or name not in units):
                raise InputError(
                    f"{self._place}: the name '{name}' could mean {' or '.join(titles)}; give each "
                    "a name of its own in the case"
                )

    def by_position(self, records: Grid) -> BareSchedule | None:
        count, periods = len(self._units), self._case.periods
        extra_records, extra_cells = (
            len(records) - count,
            max(map(len, records), default=0) - periods,
        )
        if self.fault or extra_records not in (0, 1) or extra_cells not in (0, 1):
            return None
        # One line too many must be a count or a heading, and no unit's own.
        margins = [records[0][extra_cells:]] * extra_records + [
            [r[0] for r in records[extra_records:]]
        ] * extra_cells
        if not all(map(_is_margin, margins)):
            return None
        order = list(range(extra_cells, extra_cells + periods))
        pairs = zip(self._units, records[extra_records:], strict=True)
        note = (
            "The table does not have the units' names, so they are taken in the order of the case."
        )
        return BareSchedule(
            {name: self._series(name, record, order) for name, record in pairs}, [note]
        )

    def _series(self, name: str, record: Sequence[Any], order: list[int]) -> ByPeriod:
        values = []
        for period, position in enumerate(order, start=1):
            cell = record[position] if position < len(record) else None
            try:
                word = str(cell).strip().lower()
                value = (
                    _STATES[word]
                    if word in _STATES
                    else 0.0
                    if is_blank(cell)
                    else self._numbers.number(cell)
                )
                if word == "nan" or not np.isfinite(value or 0.0):
                    raise ValueError(f"expected a number, found {shown(cell)}")
            except (ValueError, TypeError) as error:
                raise InputError(f"{self._place}, '{name}', period {period}: {error}") from None
            values.append(float(value or 0.0))
        return np.array(values)


def _count(cell: Any) -> int | None:
    found = re.fullmatch(r"[a-z ]*(\d+)(?:\.0)?", str(cell).strip().lower())
    return int(found[1]) if found else None


def _is_margin(line: Sequence[Any]) -> bool:
    counts = [_count(cell) for cell in line]
    is_count = any(counts == list(range(first, first + len(line))) for first in (0, 1))
    return is_count or not any(cells.looks_numeric(c) or str(c).lower() in _STATES for c in line)


def _period_order(key: Sequence[Any] | None, series: list[list[Any]], periods: int) -> list[int]:
    """The positions of the periods. Their numbers, if there are any, pass over a row of totals."""
    numbered = {count: k for k, cell in enumerate(key or ()) if (count := _count(cell)) is not None}
    if len(numbered) >= periods and sorted(numbered) in (
        list(range(first, first + len(numbered))) for first in (0, 1)
    ):
        return [numbered[count] for count in sorted(numbered)]
    return list(
        range(
            max((k + 1 for row in series for k, c in enumerate(row) if not is_blank(c)), default=0)
        )
    )
