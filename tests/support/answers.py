"""Seeded cases with every kind of limit, and their dispatch once the case is changed a little."""

from functools import cache

import numpy as np
import pytest

import ucgap
from support import widen

ADDITIONS = [
    (widen.add_storage, widen.add_reserves),
    (widen.add_storage, widen.add_nested_reserves, widen.add_links, widen.add_constraints),
    (widen.add_storage, widen.add_nested_reserves, widen.add_priced_products, widen.add_shortfalls),
    (widen.add_series, widen.add_trajectories, widen.add_constraints, widen.add_scenarios),
    (widen.add_pockets, widen.add_shortfalls),
]


def without_modes(rng, data, peak, periods):
    """A change of mode is a jump in cost, which no price describes."""
    for store in data.get("storage", ()):
        store |= {"min_charge_mw": 0, "min_discharge_mw": 0, "simultaneous": True}


@cache
def _solved(seed, is_convex):
    """Every case has lines, a CO2 cap and a fuel contract."""
    additions = (*ADDITIONS[seed % len(ADDITIONS)], *[without_modes] * is_convex)
    case = widen.wide_case(4 * seed + 3, additions, units=6, periods=6)
    result = ucgap.solve(case, "bundle", gap=0.05, dual_tolerance=1e-8, threads=1)
    if result.cost is None:
        pytest.skip("this seed gives a case with no schedule")
    return case, result


def dispatched(data, result):
    """The cheapest dispatch of the result's commitment, for the case with this data."""
    return ucgap.evaluate(ucgap.Case.from_dict(data), result.commitment)


def moved(value, period, amount, periods):
    """A number or a series, with `amount` more in one period; in all, if that is None."""
    if period is None:
        return value + amount
    series = np.broadcast_to(value, periods).astype(float)
    series[period - 1] += amount
    return series.tolist()


def solved(seed, is_convex=True):
    return _solved(seed, is_convex)
