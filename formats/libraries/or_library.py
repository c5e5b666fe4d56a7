"""The unit commitment files of Frangioni and Gentile in the OR-Library, with thermal units only."""

import re
from collections.abc import Iterator
from typing import Any

from ...models.case.case import Case
from ...models.case.fields import number
from ...models.common.errors import InputError
from ..ledger import TABLES, Ledger
from ..no_effect import OR_LIBRARY
from ..text import warn

_UNIT_FIGURES = 16
Section = tuple[int, str, list[float]]  # its line, its keyword, and the figures up to the next


def is_or_library(text: str) -> bool:
    return text.lstrip().startswith("ProblemNum") and "HorizonLen" in text


def _sections(text: str, source: str) -> Iterator[Section]:
    for found in re.finditer(r"(?<!\S)([A-Za-z]\S*)((?:\s+[^A-Za-z\s]\S*)*)", text):
        line = text.count("\n", 0, found.start()) + 1
        try:
            yield line, found[1], [number(word) for word in found[2].split()]
        except ValueError as error:
            raise InputError(f"{source}, line {line}, {found[1]}: {error}") from None


def read_or_library(text: str, source: str, name: str) -> Case:
    sections, ledger = list(_sections(text, source)), Ledger(source, OR_LIBRARY)
    ledger.given(TABLES, (keyword for _, keyword, _ in sections))

    def figures(keyword: str) -> list[float]:
        ledger.use(TABLES, keyword)
        return [value for _, key, values in sections if key == keyword for value in values]

    if any(figures("NumHydro") + figures("NumCascade")) or figures("HydroSection") + figures(
        "HydroCascadeSection"
    ):
        raise InputError(
            f"{source}, NumHydro: hydro units and their cascades are not modelled; use a thermal "
            "instance"
        )
    periods, count = (int(sum(figures(key))) for key in ("HorizonLen", "NumThermal"))
    demand, reserve = figures("Loads")[2:], figures("SpinningReserve")[1:]
    rows = figures("ThermalSection") + figures("RampConstraints")
    width = _UNIT_FIGURES + 2 * any(key == "RampConstraints" for _, key, _ in sections)
    faults = [
        f"{source}, {keyword}: expected {wanted:,} figures, found {found:,}"
        for keyword, found, wanted in (
            ("Loads", len(demand), periods),
            ("ThermalSection", len(rows), count * width),
        )
        if found != wanted
    ]
    if faults:
        raise InputError(*faults)
    units = [_unit(rows[first : first + width], source) for first in range(0, len(rows), width)]
    if any(reserve):
        raise InputError(
            f"{source}, SpinningReserve: the library leaves it at 0 and gives it no measure; set "
            "it to 0, and give reserve_mw in the converted case"
        )
    if width > _UNIT_FIGURES:
        warn(f"{source}: it gives no limit for a start or a stop, so each is at the minimum output")
    ledger.tell_the_rest()
    return Case.from_dict({"name": name, "units": units, "demand_mw": demand}, source)


def _unit(row: list[float], source: str) -> dict[str, Any]:
    index, quadratic, linear, constant, low, high, hours, up, down, cool, hot = row[:11]
    if cool or hot:
        raise InputError(
            f"{source}, ThermalSection, unit {index:g}: a start's cost of fuel, in columns 10 and "
            "11, is not read; add it to the fixed cost in column 14"
        )
    unit = {
        "name": f"{index:g}",
        "p_min_mw": low,
        "p_max_mw": high,
        "cost": {"quadratic": quadratic, "linear": linear, "constant": constant},
        "startup_cost": row[13],
        "min_up_h": up,
        "min_down_h": down,
        "initial_h": hours,
        "initial_mw": row[15] if hours > 0 else None,
    }
    ramps = dict(zip(("ramp_up_mw_per_h", "ramp_down_mw_per_h"), row[_UNIT_FIGURES:], strict=False))
    return unit | ramps | ({"startup_mw": low, "shutdown_mw": low} if ramps else {})
