"""Read each sheet as the table that it is, and account for those that are none."""

from typing import NamedTuple

from ....models.common.errors import suggestion
from ...text import warn
from ..cells import looks_numeric
from ..headings.overrides import Overrides
from ..headings.schema import table_names, tables_by_period
from ..layouts import Layout
from ..sheet import Sheet, filled_lines
from ..table import Table
from ..totals import drop_totals
from .cutting import cut_apart
from .joining import has_names, joined, layout_of
from .kinds import holds_more_series, kinds_of


class Found(NamedTuple):
    tables: dict[str, Table]  # by kind
    more_series: list[Table]  # what could have stood beside the load
    others: list[Sheet]  # which hold no table that is known


def find_tables(sheets: list[Sheet], overrides: Overrides, faults: list[str]) -> Found:
    sheets = cut_apart(sheets, overrides)
    doubts: list[str] = []  # the sheets whose reading rests on little
    pairs = list(zip(sheets, kinds_of(sheets, overrides, doubts), strict=True))
    units, pairs = _with_units_joined(pairs, overrides, faults)
    if units and units.origins and not has_names(units, overrides):
        doubts += [origin.place for origin in units.origins.values()]
    found = Found({}, [], [])
    tables = found.tables
    by_period = tables_by_period()
    # A table by period is headed by the names in another, and so comes after it.
    for sheet, kind in sorted(pairs, key=lambda pair: pair[1] in by_period):
        if kind in tables:
            faults.append(f"{sheet.place}: the same table as {tables[kind].place}")
        elif kind is not None:
            owners = tables.get(by_period[kind][0]) if kind in by_period else None
            rows = owners.rows if owners else ()
            names = frozenset(str(row.values.get("name")).casefold() for row in rows)
            layout = units if kind == "units" else None
            tables[kind] = _tidied(Table(kind, sheet, faults, overrides, names, layout))
        elif holds_more_series(sheet, overrides):
            warn(f"{sheet.place}: by its headings, it is read as more columns of the table demand")
            found.more_series.append(_tidied(Table("demand", sheet, faults, overrides)))
        elif "did you mean" in (hint := suggestion(sheet.name, table_names())):
            faults.append(f"{sheet.place}: unknown table{hint}")
        elif filled_lines(sheet.rows):
            found.others.append(sheet)
    doubts += [table.place for table in tables.values() if table.lacks_headings]
    for sheet in found.others:
        _account_for(sheet, doubts, faults)
    return found


def _account_for(sheet: Sheet, doubts: list[str], faults: list[str]) -> None:
    """Figures that are left over beside a mere guess may well be what the case is meant to have."""
    cure = "if it is one, rename it, as to units or demand"
    if doubts and any(looks_numeric(cell) for row in sheet.rows for cell in row):
        faults.append(
            f"{sheet.place}: its name is that of no table, and {doubts[0]} is read only by a "
            f"guess. Take it out if it is no part of the case; {cure}"
        )
    else:
        warn(f"{sheet.place}: ignored, because its name is that of no table; {cure}")


def _with_units_joined(
    pairs: list[tuple[Sheet, str | None]], overrides: Overrides, faults: list[str]
) -> tuple[Layout | None, list[tuple[Sheet, str | None]]]:
    """The layout of the units, and the sheets that are left once all theirs are joined to one."""
    first = next((sheet for sheet, kind in pairs if kind == "units"), None)
    candidates = [sheet for sheet, kind in pairs if kind in (None, "units") and sheet is not first]
    if first is None or not candidates:
        return None, pairs
    layout = layout_of(first)
    for sheet in candidates:
        if wider := joined(layout, sheet, overrides, faults):
            layout = wider
            pairs = [pair for pair in pairs if pair[0] is not sheet]
    return layout, pairs


def _tidied(table: Table) -> Table:
    drop_totals(table)
    if not (table.rows or table.unread):
        warn(f"{table.place}: the table has no rows")
    return table
