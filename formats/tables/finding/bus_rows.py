"""A table of the load whose rows are buses, where periods are expected."""

import re
from typing import Any

from ..cells import looks_numeric
from ..headings.hints import names_a_place
from ..headings.overrides import Overrides
from ..headings.parts import stated_unit, words_of
from ..headings.spellings import CALENDAR
from ..sheet import Line, is_blank
from .joining import cell_of, name_in

TRANSPOSE = (
    "its rows seem to be buses and its columns periods, so it must be transposed. Give it a first "
    "column period, and a column for each bus, and name every bus in the table buses. For a case "
    "with no network, give each period one row, with the total of all buses under demand_mw"
)
_WORDS_FOR_TIME = {"t", "h", "hr", "he", "hour", "period", "time", "step"}
_WORDS_FOR_A_BUS = {"bus", "bar", "busbar", "node"}


def has_a_row_for_each_bus(
    header: Line, labels: list[Any], buses: set[str], overrides: Overrides
) -> bool:
    """`labels` are the first cells of the rows below the header."""
    corner = "" if is_blank(header.cells[0]) else str(header.cells[0])
    headings = [cell for cell in header.cells[1:] if not is_blank(cell)]
    if not (labels and _count_up(headings)):
        return False
    if any(overrides.field("demand", cell) for cell in (*labels[:5], *headings)):
        return False
    is_a_place = names_a_place(corner) or bool(_WORDS_FOR_A_BUS & set(words_of(corner)))
    are_buses = all(name_in(label) in buses for label in labels)
    are_names = len(labels) > 1 and all(map(_is_a_name, labels))
    if all(map(_names_a_period, headings)):
        return is_a_place or are_buses or are_names
    if not all(map(looks_numeric, headings)):
        return False
    # Bare numbers may as well be buses, both along the top and down the side.
    if is_a_place or (are_buses and not any(map(looks_numeric, labels))):
        return len(labels) > 1 or are_buses
    return are_names and not all(name_in(cell) in buses for cell in headings)


def holds_shares_by_bus(lines: list[Line], overrides: Overrides) -> bool:
    """Whether it has no column for the time, its rows are named, and its load is 1 at most."""
    if len(lines) < 3 or not all(_is_a_name(line.cells[0] or "") for line in lines[1:]):
        return False
    fields = [overrides.field("demand", cell) if cell else None for cell in lines[0].cells]
    if "demand_mw" not in fields or {"period", *CALENDAR} & set(fields):
        return False
    given = [str(cell_of(line, fields.index("demand_mw"))) for line in lines[1:]]
    try:
        total = sum(float(cell.replace(",", ".")) for cell in given)
    except ValueError:
        return False
    return 0 < total <= 1.01 and not stated_unit(str(lines[0].cells[fields.index("demand_mw")]))


def _count_up(headings: list[Any]) -> bool:
    numbers = [re.findall(r"\d+", name_in(cell)) for cell in headings]
    lasts = [int(own[-1][:9]) if own else -1 for own in numbers]
    counts = (list(range(first, first + len(lasts))) for first in (0, 1))
    return len(lasts) > 1 and any(lasts == count for count in counts)


def _names_a_period(cell: Any) -> bool:
    return bool(_WORDS_FOR_TIME & set(words_of(str(cell))))


def _is_a_name(cell: Any) -> bool:
    return str(cell).strip()[:1].isalpha() and not _names_a_period(cell)
