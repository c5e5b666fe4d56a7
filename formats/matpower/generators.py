"""The rows of mpc.gen. One with a negative PMIN is a load or a pump, and needs no commitment."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from ...models.common.arrays import Array
from ..foreign import Remarks
from ..foreign_curves import collapsed, extended
from ..text import warn
from .matrices import Matrices, Record
from .syntax import Row

_PIECEWISE, _POLYNOMIAL = 1, 2
_RAMPS = slice(16, 19)
Entry = tuple[str, dict[str, Any]]  # a table of the case, and a row of it


def generators(file: Matrices, isolated: Collection[float], profile: Array) -> Iterator[Entry]:
    rows, costs = file.records("gen"), file.records("gencost")
    if len(costs) not in (len(rows), 2 * len(rows)) and not file.faults:
        file.faults.append(f"{file.source}: mpc.gencost needs a row for each row of mpc.gen")
    if any(any(row.values[_RAMPS]) for row, _ in rows):
        warn(
            f"{file.source}: the generators' reserve ramp rates are ignored; set "
            f"ramp_up_mw_per_h instead"
        )
    finite = [abs(mw) for _, gen in rows for mw in (gen["PMIN"], gen["PMAX"]) if np.isfinite(mw)]
    drawn = sum(
        abs(bus["PD"]) * np.abs(profile).max() + abs(bus["GS"]) for _, bus in file.records("bus")
    )
    ceiling, unlimited = float(np.ceil(2 * (sum(finite) + drawn))), Remarks(file.source)
    for number, ((_, gen), (cost_row, cost)) in enumerate(zip(rows, costs, strict=False), 1):
        low, high = gen["PMIN"], gen["PMAX"]
        if np.isinf([low, high]).any():
            low, high = np.nan_to_num([low, high], posinf=ceiling, neginf=-ceiling).tolist()
            unlimited.add(
                f"G{number}",
                f"its limit of Inf is read as {ceiling:g} MW, which is more than the rest can "
                "take or give",
            )
        if gen["GEN_STATUS"] <= 0 or gen["GEN_BUS"] in isolated or low == high == 0:
            continue
        curve = curve_of(file, cost_row, cost, low, high)
        place = {"name": f"G{number}", "bus": gen["GEN_BUS"]}
        if low >= 0 or low > high:
            switching = {"startup_cost": cost["STARTUP"], "shutdown_cost": cost["SHUTDOWN"]}
            yield (
                "units",
                place
                | {"p_min_mw": low, "p_max_mw": high, "cost": curve, "initial_h": 1}
                | switching,
            )
        else:
            # As in MATPOWER, the demand's factor scales a dispatchable load, whose PMAX is 0.
            yield from _consumer(
                file, cost_row, place, curve, (low, high), profile if high == 0 else np.ones(1)
            )
    unlimited.tell()


def curve_of(file: Matrices, row: Row, cost: Record, low: float, high: float) -> dict[str, Any]:
    count = int(cost["NCOST"]) * (2 if cost["MODEL"] == _PIECEWISE else 1)
    terms = row.values[4 : 4 + max(count, 0)]
    if (
        cost["MODEL"] not in (_PIECEWISE, _POLYNOMIAL)
        or len(terms) != count
        or not np.isfinite(terms).all()
    ):
        file.refuse(row, "MODEL must be 1 or 2, and NCOST must fit the numbers that follow")
    elif cost["MODEL"] == _POLYNOMIAL:
        if any(terms[:-3]):
            file.refuse(row, "a cost polynomial above the second degree is not modelled")
        return dict(zip(("constant", "linear", "quadratic"), reversed(terms), strict=False))
    elif len(points := dict.fromkeys(zip(terms[::2], terms[1::2], strict=True))) == 1:
        if low == high or not terms[0]:
            return {"constant": terms[1]}
        warn(f"{file.source}, {row.place}: a curve of one point is taken as the line from 0 to it")
        return {"linear": terms[1] / terms[0]}
    elif not points or not (np.diff([mw for mw, _ in points]) > 0).all():
        file.refuse(row, "the points of a piecewise cost must have rising output")
    else:
        return extended([mw for mw, _ in points], [value for _, value in points], low, high)
    return {}


def price_of(curve: dict[str, Any]) -> float | None:
    """The one price of a cost that is a straight line through 0."""
    if "mw" not in curve:
        return (
            None
            if curve.get("quadratic") or curve.get("constant")
            else float(curve.get("linear", 0))
        )
    slope = (curve["value"][-1] - curve["value"][0]) / (curve["mw"][-1] - curve["mw"][0])
    return float(slope) if np.allclose(np.multiply(curve["mw"], slope), curve["value"]) else None


def _consumer(
    file: Matrices,
    row: Row,
    place: dict[str, Any],
    curve: dict[str, Any],
    limits: tuple[float, float],
    factor: Array,
) -> Iterator[Entry]:
    (low, high), price = limits, price_of(curve)
    if price is not None and high == 0:
        yield "flexible_loads", place | {"max_mw": collapsed(-low * factor), "value_per_mwh": price}
    elif price is not None:
        yield "renewables", place | {"min_mw": low, "max_mw": high, "cost_per_mwh": price}
    elif high == 0 and (blocks := _blocks(curve, low)):
        for number, (mw, value) in enumerate(blocks, start=1):
            name = f"{place['name']} block {number}"
            yield (
                "flexible_loads",
                place | {"name": name, "max_mw": collapsed(mw * factor), "value_per_mwh": value},
            )
    elif (factor != 1).any():
        file.refuse(
            row, "a profile scales a dispatchable load only if it bids in falling blocks from 0"
        )
    else:
        warn(
            f"{file.source}, {row.place}: {place['name']} is read as a fixed draw of "
            f"{-low:g} MW, and a unit that gives it back"
        )
        yield "renewables", place | {"name": f"{place['name']} draw", "min_mw": low, "max_mw": low}
        always = {"must_run": True, "initial_h": 1, "reserve_eligible": False}
        yield "units", place | {"p_max_mw": high - low, "cost": _shifted(curve, low)} | always


def _blocks(curve: dict[str, Any], low: float) -> list[tuple[float, float]]:
    """A load's MW and value by block, the dearest first; none if it is no such bid."""
    if "mw" not in curve or abs(np.interp(0, curve["mw"], curve["value"])) > 1e-9:
        return []
    mw = np.unique(np.clip([*curve["mw"], 0], low, 0))
    slope = np.diff(np.interp(mw, curve["mw"], curve["value"])) / np.diff(mw)
    is_convex = (np.diff(slope) >= -1e-9).all()
    return list(zip(np.diff(mw).tolist(), slope.tolist(), strict=True))[::-1] if is_convex else []


def _shifted(curve: dict[str, Any], low: float) -> dict[str, Any]:
    if "mw" in curve:
        return curve | {"mw": [mw - low for mw in curve["mw"]]}
    a, b, c = (curve.get(term, 0) for term in ("quadratic", "linear", "constant"))
    return {"quadratic": a, "linear": b + 2 * a * low, "constant": (a * low + b) * low + c}
