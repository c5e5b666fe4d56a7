"""A row of gen.csv that burns fuel."""

import math
import re
from typing import Any

import numpy as np

from ...models.case.fields import number
from ...models.common.arrays import Array
from ..foreign_curves import collapsed, extended
from .folder import Folder, Record

_TONNES_PER_POUND = 0.00045359237
_POLLUTANT = re.compile(r"Emissions (.+) Lbs/MMBTU")


def place(generator: Record) -> dict[str, Any]:
    return {"name": generator.text("GEN UID"), "bus": generator.text("Bus ID")}


def thermal(folder: Folder, unit: Record) -> dict[str, Any]:
    name, price = unit.text("GEN UID"), unit.number("Fuel Price $/MMBTU")
    low, high = (
        folder.series("Generator", name, key, unit.number(key)) for key in ("PMin MW", "PMax MW")
    )
    mw, fuel = _fuel(unit)
    up, ramp = unit.number("Min Up Time Hr"), 60 * unit.number("Ramp Rate MW/Min")

    def curve(values: Array, decimals: int = 6) -> dict[str, Any]:
        points = {"mw": mw, "value": values.round(decimals)}
        is_wider = len(mw) > 1 and (low.min() < mw[0] - 1e-3 or high.max() > mw[-1] + 1e-3)
        return (
            extended(mw.tolist(), values.round(decimals).tolist(), low.min(), high.max())
            if is_wider
            else points
        )

    row = place(unit) | {
        "p_min_mw": collapsed(least := np.minimum(low, high)),
        "p_max_mw": collapsed(high),
        "startup_cost": _startup_cost(unit, price),
        "shutdown_cost": unit.number("Non Fuel Shutdown Cost $", 0),
        "min_up_h": up,
        "min_down_h": unit.number("Min Down Time Hr"),
        "initial_h": max(up, 1),
        "ramp_up_mw_per_h": ramp,
        "ramp_down_mw_per_h": ramp,
        "startup_mw": collapsed(least),
        "shutdown_mw": collapsed(least),
    }
    if (low > high).any():
        folder.remarks.add(name, "it is held off in the hours where PMax MW is below PMin MW")
        row["status"] = [0 if is_out else None for is_out in low > high]
        low = least
    row["rates"] = {
        # A trace gas comes to grams an hour, which six decimals of a tonne would lose.
        quantity: curve(fuel * pounds * _TONNES_PER_POUND, 6 if quantity == "co2" else 14)
        for quantity, pounds in _pounds_per_mmbtu(folder, unit).items()
    }
    return row | {"cost": curve(price * fuel + unit.number("VOM", 0) * mw)}


def _pounds_per_mmbtu(folder: Folder, unit: Record) -> dict[str, float]:
    """Of each pollutant that has a column, by its name in lower case."""
    pounds = {}
    unknown = []
    for column in unit.cells:
        if not (found := _POLLUTANT.fullmatch(str(column))):
            continue
        quantity = found[1].lower()
        try:
            pounds[quantity] = number(unit.text(column, 0))
        except ValueError:
            unknown.append(quantity)
    if unknown:
        remark = f"gen.csv gives no figure for its {', '.join(unknown)}, so none of that is counted"
        folder.remarks.add(unit.text("GEN UID"), remark)
    return {quantity: own for quantity, own in pounds.items() if own > 0}


def _fuel(unit: Record) -> tuple[Array, Array]:
    """Heat rates are in Btu/kWh: an average up to the first point, then one for each segment."""
    count = sum(str(column).startswith("Output_pct_") for column in unit.cells)
    shares = np.array(
        [
            unit.number("Output_pct_0"),
            *(unit.number(f"Output_pct_{k}", math.nan) for k in range(1, count)),
        ]
    )
    given = np.flatnonzero(np.isfinite(shares))
    mw = (shares[given] * unit.number("PMax MW")).round(5)
    mw[0] = min(mw[0], unit.number("PMin MW"))
    rates = [unit.number(f"HR_incr_{k}" if k else "HR_avg_0") for k in given]
    return mw, (np.diff(mw, prepend=0) * rates).cumsum() / 1000


def _startup_cost(unit: Record, price: float) -> Any:
    """A time off is at least the minimum down time, and the colder start wins a tie."""
    down, fixed, heats = (
        unit.number("Min Down Time Hr"),
        unit.number("Non Fuel Start Cost $", 0),
        {},
    )
    for state in ("Hot", "Warm", "Cold"):
        hours, heat = (
            unit.number(f"Start {key}", math.nan)
            for key in (f"Time {state} Hr", f"Heat {state} MBTU")
        )
        if not math.isnan(heat):
            heats[down if math.isnan(hours) else max(hours, down)] = heat
    steps = sorted(heats)
    return (
        {"off_h": [down, *steps[1:]], "value": [price * heats[off] + fixed for off in steps]}
        if steps
        else fixed
    )
