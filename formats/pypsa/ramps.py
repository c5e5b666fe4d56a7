"""Ramp limits on what is no unit, such as a link. They become constraints with earlier terms."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..foreign_curves import collapsed
from .components import Component
from .generators import limits_of


def ramp_constraints(component: Component, term: str, name: str) -> Iterator[dict[str, Any]]:
    """A limit for starts or stops switches on a ramp of 1 p.u., even where nothing commits."""
    low, high = limits_of(component)
    nominal = component.number("p_nom", 0)
    scale = 1 / (component.number("sign", 1) or 1)  # from the case's MW to PyPSA's p
    for way, switch, direction in (("up", "start_up", 1), ("down", "shut_down", -1)):
        share = component.array(f"ramp_limit_{way}", math.nan)
        if not math.isnan(component.number(f"ramp_limit_{switch}", math.nan)):
            share = np.nan_to_num(share, nan=1.0)
        if np.isnan(share).all():
            continue
        before = component.number("p_init", math.nan)
        # The most that it could move in each snapshot, which stands in where there is no limit.
        reach = high - np.append(before, low[:-1])
        if direction < 0:
            reach = np.append(before, high[:-1]) - low
        limit = np.fmin(nominal * share, reach)
        if not (limit < reach).any():
            continue
        limit[0] = 0 if math.isnan(before) else limit[0] + direction * before
        yield {
            "name": f"ramp {way} of {component.table} {name}",
            term: {name: direction * scale},
            "earlier": {1: {term: {name: -direction * scale}}},
            "max": collapsed(limit),
            "first_period": 2 if math.isnan(before) else None,
        }
