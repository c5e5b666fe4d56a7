"""How far the checker's tolerance can move a schedule, and what that can be worth in money."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..case.case import Case
from ..common.arrays import ByUnit
from ..common.tolerances import allowance, ample_allowance


def drift_mw(case: Case) -> ByUnit:
    """How far the allowances can take a unit's output or reserve from what its limits permit.

    They add up along a ramp. Its output limit, its profile and its products each add their own.
    """
    hours = case.period_minutes / 60
    periods = case.periods
    drift = []
    for unit in case.units:
        ramps = [mw for mw in (unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h) if mw is not None]
        slowest = hours * min(ramps, default=math.inf)
        steps = periods if slowest * periods <= unit.size_mw else math.ceil(unit.size_mw / slowest)
        drift.append(steps + 2 + 3 * bool(case.reserves))
    return np.asarray(drift * ample_allowance([unit.size_mw for unit in case.units]))


def price_of_tolerance(case: Case) -> float:
    """In $/MWh, and so high that no ordinary price comes near it."""
    rows = (case, *_resources(case), *case.lines, *case.reserves, *case.constraints)
    prices = [price for row in rows for price in _largest(row, _is_price)]
    return 10 * max(*prices, *(unit.one_hour_price for unit in case.units), 0.0)


def worth_of_tolerance(case: Case) -> float:
    """In $: more than the tolerance saves, unless it makes another commitment possible."""
    sizes = [size for row in _resources(case) for size in _largest(row, _is_quantity)]
    sizes.append(max(np.abs(outcome.bus_demand()).sum(axis=0).max() for outcome in case.outcomes()))
    mw = float(drift_mw(case).sum() + allowance(sizes).sum())
    return 2 * price_of_tolerance(case) * mw * case.periods * case.period_minutes / 60


def _resources(case: Case) -> list[Any]:
    return [row for kind in case.resource_kinds() for row in case.rows(kind)]


def _is_price(field: str) -> bool:
    return field.endswith(("_per_mwh", "_cost"))


def _is_quantity(field: str) -> bool:
    return field.endswith(("_mw", "_mwh")) and not _is_price(field)


def _largest(row: Any, is_wanted: Callable[[str], bool]) -> Iterator[float]:
    """The largest value of each wanted field."""
    for field, value in vars(row).items():
        if is_wanted(field) and value is not None:
            yield float(np.abs(value).max())
