"""PyPSA's generators: units if they commit, ramp, bend or emit, and else plain supply."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ...models.common.arrays import Array
from ..foreign_curves import collapsed
from .components import Component

_LONG_AGO_H = 1e6
_RAMPS = ("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down")


def limits_of(component: Component, least: float = 0.0) -> tuple[Array, Array]:
    """In MW. A `p_set` fixes the output where it is given."""
    nominal, fixed = component.number("p_nom", 0), component.array("p_set", math.nan)
    with np.errstate(invalid="ignore"):
        low, high = (
            np.nan_to_num(nominal * component.array(k, d), posinf=1e9, neginf=-1e9)
            for k, d in (("p_min_pu", least), ("p_max_pu", 1))
        )
    low, high = np.fmax(low, fixed), np.fmin(high, fixed)
    if (low > high + 1e-9).any() and not component.flag("committable"):
        t = int((low > high + 1e-9).argmax())
        key = "p_min_pu" if math.isnan(fixed[t]) else "p_set"
        cause = (
            f"in snapshot {t} it must make at least {low[t]:g} MW and at most {high[t]:g}, so "
            "PyPSA finds the network infeasible; mend p_min_pu, p_max_pu or p_set"
        )
        component.refuse_if(True, key, cause)
    return low if component.flag("committable") else np.minimum(low, high), high


def _segments(generator: Component) -> dict[str, Any] | None:
    """Its cost as points. Each breakpoint's marginal cost holds up to that breakpoint."""
    curves = generator.network.tables.pieces.get(("generators", "marginal_cost"), {})
    if generator.name not in curves:
        return None
    try:
        shares, prices = (
            curves[generator.name][["p_pu", "marginal_cost"]].dropna().to_numpy(float).T
        )
    except (KeyError, ValueError):
        shares = prices = np.zeros(1)
    mw = shares * generator.number("p_nom", 0)
    if len(mw) < 2 or not (np.diff(mw) > 0).all():
        generator.refuse_if(
            len(mw),
            "marginal_cost",
            "its segments need a rising p_pu, a marginal_cost at each, and a p_nom",
        )
        return None
    return {"mw": mw, "value": np.append(0, np.diff(mw) * prices[1:]).cumsum()}


def needs_unit(generator: Component, rates: Mapping[str, Any]) -> bool:
    has_ramp = any(not np.isnan(generator.array(key, math.nan)).all() for key in _RAMPS[:2])
    has_ramp = has_ramp and limits_of(generator)[0].min() >= 0  # a unit cannot consume
    is_bent = generator.array("marginal_cost_quadratic", 0).any()
    return bool(
        generator.flag("committable") or has_ramp or is_bent or rates or _segments(generator)
    )


def uncapped_rates(
    generator: Component, carrier: Component, capped: Collection[str]
) -> dict[str, dict[str, float]]:
    """Its carrier's other emissions. They cannot change the optimum, so they refuse no network."""
    names = [str(key) for key in carrier.row if str(key).endswith("_emissions")]
    per_fuel = {name: carrier.array(name, 0)[0] for name in names if name not in capped}
    per_fuel = {name: rate for name, rate in per_fuel.items() if rate}
    if not per_fuel:
        return {}
    efficiency = generator.array("efficiency", 1)
    low, _ = limits_of(generator)
    is_plain = generator.array("sign", 1)[0] == 1 and low.min() >= 0
    if is_plain and np.ptp(efficiency) == 0 and efficiency[0] > 0:
        return {name: {"linear": rate / efficiency[0]} for name, rate in per_fuel.items()}
    generator.network.remarks.add(
        generator.name,
        f"its {', '.join(per_fuel)} are not counted, because that needs one efficiency, a sign "
        "of 1 and no output below 0",
    )
    return {}


def renewable(generator: Component) -> dict[str, Any]:
    sign, (low, high) = generator.number("sign", 1) or math.nan, limits_of(generator)
    ends = np.sort([sign * low, sign * high], axis=0)
    return {
        "name": generator.name,
        "bus": generator.text("bus"),
        "min_mw": collapsed(ends[0]),
        "max_mw": collapsed(ends[1]),
        "cost_per_mwh": collapsed(generator.array("marginal_cost", 0) / sign),
    }


def unit(generator: Component, rates: Mapping[str, Any]) -> dict[str, Any]:
    """Minimum times and ramps count snapshots."""
    hours, (low, high), commits = (
        generator.network.hours,
        limits_of(generator),
        generator.flag("committable"),
    )
    generator.refuse_unless(1, "sign")
    if curve := _segments(generator):  # PyPSA keeps the output within the curve
        low, high = np.maximum(low, curve["mw"][0]), np.minimum(high, curve["mw"][-1])
    generator.refuse_if(
        low.min() < 0,
        "p_min_pu",
        "below 0, with a commitment, a quadratic cost or emissions, is not modelled",
    )
    row = {
        "name": generator.name,
        "bus": generator.text("bus"),
        "p_min_mw": collapsed(low.clip(min=0)),
        "p_max_mw": collapsed(high),
        "rates": rates,
    }
    was_on = True
    if commits:
        generator.refuse_unless(math.nan, "p_set")
        generator.refuse_unless(0, "p_nom_mod")
        up, down = generator.number("up_time_before", 1), generator.number("down_time_before", 0)
        was_on = down <= 0 < up
        row |= {
            "initial_h": hours * (up if was_on else -down) or -_LONG_AGO_H,
            "min_up_h": hours * generator.number("min_up_time", 0),
            "min_down_h": hours * generator.number("min_down_time", 0),
            "startup_cost": generator.number("start_up_cost", 0),
            "shutdown_cost": generator.number("shut_down_cost", 0),
        }
        if (cannot := low > high).any():
            row |= {
                "p_min_mw": collapsed(np.minimum(low, high)),
                "status": [0 if c else None for c in cannot],
            }
        for key in ("start_up_cost", "shut_down_cost"):
            generator.refuse_if(
                generator.number(key, 0) < 0, key, "a negative cost is not modelled"
            )
    else:
        row |= {"must_run": True, "initial_h": _LONG_AGO_H}
    if was_on and not math.isnan(before := generator.number("p_init", math.nan)):
        row["initial_mw"] = before
    return row | _cost(generator, commits) | _ramps(generator, commits, float(low.min()))


def _cost(generator: Component, commits: bool) -> dict[str, Any]:
    linear, constant = (
        generator.series("marginal_cost", 0),
        generator.series("stand_by_cost", 0) if commits else 0,
    )
    if curve := _segments(generator):
        generator.refuse_if(
            generator.number("marginal_cost_quadratic", 0),
            "marginal_cost_quadratic",
            "it is not modelled beside a cost in segments; put it into them",
        )
        standing = generator.number("stand_by_cost", 0) * commits
        return {"cost": curve | {"value": curve["value"] + standing}}
    cost: dict[str, Any] = {"quadratic": generator.number("marginal_cost_quadratic", 0)}
    if isinstance(constant, list):
        is_held = not cost["quadratic"] and min(constant) >= 0
        generator.refuse_if(
            not is_held,
            "stand_by_cost",
            "a series must not be negative, nor go with a quadratic cost",
        )
        return {
            "cost": {"constant": 1},
            "cost_factor": np.abs(constant),
            "energy_cost_per_mwh": linear,
        }
    if isinstance(linear, list):
        return {"cost": cost | {"constant": constant}, "energy_cost_per_mwh": linear}
    return {"cost": cost | {"linear": linear, "constant": constant}}


def _ramps(generator: Component, commits: bool, least_mw: float) -> dict[str, Any]:
    """Beside one that is given, a blank counts as 1. The pair of each way also makes a floor."""
    nominal, fields = generator.number("p_nom", 0), {}
    up, down, start, stop = (generator.number(key, math.nan) for key in _RAMPS)
    for way, own, other, pair in (
        ("up", "startup", "shutdown", (up, start)),
        ("down", "shutdown", "startup", (down, stop)),
    ):
        if not np.isnan(pair).all():
            ramp, switch = (nominal * np.nan_to_num(pair, nan=1.0)).tolist()
            fields[f"ramp_{way}_mw_per_h"] = ramp / generator.network.hours
            if commits:
                fields[f"{own}_mw"] = switch
            if commits and switch - ramp > least_mw + 1e-9:
                fields[f"{other}_min_mw"] = switch - ramp
    return fields
