"""PyPSA's lines, transformers and links, on a base of 100 MVA."""

import csv
import importlib.util
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..foreign_curves import collapsed
from .components import Component, Network
from .generators import limits_of

BASE_MVA = 100.0


def _ends(branch: Component) -> dict[str, Any]:
    return {"name": branch.name, "from_bus": branch.text("bus0"), "to_bus": branch.text("bus1")}


def ohms_per_km(network: Network) -> dict[str, dict[str, float]]:
    """By line type, and then by x or r. PyPSA saves only the types that are not standard."""
    types = {}
    if (package := importlib.util.find_spec("pypsa")) and package.origin:
        for path in Path(package.origin).parent.glob("**/standard_types/line_types.csv"):
            for row in csv.DictReader(path.read_text("utf-8").splitlines()):
                types[row["name"]] = {key: float(row[f"{key}_per_length"]) for key in "xr"}
    for own in network.of("line_types"):
        types[own.name] = {key: own.number(f"{key}_per_length", 0) for key in "xr"}
    return types


def dividing_by(network: Network, buses: Mapping[str, Component]) -> dict[str, str]:
    """By bus: x or r, by which flows divide. The first bus of a sub-network decides for all."""
    graph: dict[str, list[str]] = {bus: [] for bus in buses}
    for branch in (*network.of("lines"), *network.of("transformers")):
        ends = [branch.text("bus0"), branch.text("bus1")]
        for end in ends:
            graph.setdefault(end, []).extend(ends)
    keys: dict[str, str] = {}
    for first in buses:
        key = "x" if buses[first].text("carrier", "AC") == "AC" else "r"
        reached = [first]
        while reached:
            if (bus := reached.pop()) not in keys:
                keys[bus] = key
                reached += graph[bus]
    return keys


def _passive(
    branch: Component, per_unit: Mapping[str, float], key: str, shift: float, has_angle: bool
) -> dict[str, Any]:
    """`per_unit` has its x and r. An angle limit goes by x, even where flows divide by r."""
    limit = branch.number("s_nom", 0) * branch.array("s_max_pu", 1)
    angle = branch.number("v_ang_max", math.inf)
    if math.isfinite(angle) and per_unit["x"] and has_angle:
        branch.refuse_if(shift, "v_ang_max", "an angle limit with a phase shift is not modelled")
        limit = np.minimum(limit, math.radians(angle) * BASE_MVA / abs(per_unit["x"]))
    return _ends(branch) | {
        "reactance_pu": per_unit[key],
        "shift_deg": shift,
        "limit_mw": collapsed(limit) if np.isfinite(limit).all() else None,
    }


def line(
    branch: Component,
    buses: Mapping[str, Component],
    types: Mapping[str, Mapping[str, float]],
    keys: Mapping[str, str],
) -> dict[str, Any]:
    """Its x and r are in ohms, at the voltage of bus0. With no carrier, it has that bus's."""
    bus = buses.get(branch.text("bus0"), branch)
    ohms = {key: branch.number(key, 0) for key in "xr"}
    if kind := branch.text("type"):
        cause = "a standard type needs PyPSA installed; or give x and no type"
        branch.refuse_if(kind not in types, "type", cause)
        length = branch.number("length", 0)
        circuits = branch.number("num_parallel", 1) or math.nan
        ohms = {key: types.get(kind, {}).get(key, 1) * length / circuits for key in "xr"}
    volts = bus.number("v_nom", 1) or math.nan
    per_unit = {key: own * BASE_MVA / volts**2 for key, own in ohms.items()}
    has_angle = branch.text("carrier", bus.text("carrier", "AC")) == "AC"
    return _passive(branch, per_unit, keys.get(bus.name, "x"), 0, has_angle)


def transformer(branch: Component, keys: Mapping[str, str]) -> dict[str, Any]:
    branch.refuse_if(
        branch.text("type"),
        "type",
        "a standard type is not read; run calculate_dependent_values, and clear the type",
    )
    is_chosen = branch.number("phase_shift_min", 0) < branch.number("phase_shift_max", 0)
    branch.refuse_if(is_chosen, "phase_shift_max", "a phase shift that is chosen is not modelled")
    tap = branch.number("tap_ratio", 1)
    size = branch.number("s_nom", 0) or math.nan
    per_unit = {key: branch.number(key, 0) * tap * BASE_MVA / size for key in "xr"}
    key = keys.get(branch.text("bus0"), "x")
    return _passive(branch, per_unit, key, branch.number("phase_shift", 0), has_angle=True)


def link(branch: Component) -> dict[str, Any]:
    for key in [
        str(key) for key in branch.row if str(key).startswith("bus") and key not in ("bus0", "bus1")
    ]:
        branch.refuse_if(
            key[3:].isdigit() and branch.text(key),
            key,
            "a link to more than two buses is not modelled",
        )
    branch.refuse_if(
        branch.flag("committable"), "committable", "a link that commits is not modelled"
    )
    branch.refuse_unless(0, "marginal_cost_quadratic", "delay")
    low, high = limits_of(branch)
    branch.refuse_if(
        low.min() < 0 and (branch.array("efficiency", 1) != 1).any(),
        "p_min_pu",
        "below 0, with an efficiency other than 1, is not modelled; give a link for each way",
    )
    branch.refuse_if(branch.array("efficiency", 1).min() < 0, "efficiency", "must not be negative")
    limits = {"min_mw": collapsed(low), "max_mw": collapsed(high)}
    return (
        _ends(branch)
        | limits
        | {
            "efficiency": branch.series("efficiency", 1),
            "cost_per_mwh": branch.series("marginal_cost", 0),
        }
    )
