"""Cost against emissions: the cheapest schedule under each of a row of caps."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ...models.case.case import Case
from ...models.case.emissions import require_quantity
from ...models.common.errors import InputError, Refused
from ...models.runs.checking import standing_of
from ...models.runs.options import Options
from ...models.runs.result import Result
from ..solve import Progress, solve

_SECONDS_FOR_A_POINT = 60.0
# The cleanest schedule is sought under a tax that comes to so many times the cheapest one's cost.
_HEAVY_TAX = 100
_LEAST_RANGE = 1e-6  # as a share of the emissions
_COLUMNS = ("cap", "emissions", "cost", "lower_bound", "gap", "bound_is", "cap_price", "status")


class Frontier(pd.DataFrame):
    """A DataFrame with a row for each point, from the cleanest to the cheapest."""

    _metadata: ClassVar[list[str]] = ["results", "cases"]
    results: list[Result]
    cases: list[Case]  # which each of the `results` solves


def frontier(
    case: Case,
    quantity: str,
    points: int,
    method: Any,
    options: Options,
    progress_of: Callable[[str], Progress],
) -> Frontier:
    _refuse_what_has_none(case, quantity, points, options)
    if options.time_limit is None:
        options = options.overridden({"time_limit": _SECONDS_FOR_A_POINT})
    cheapest = solve(case, method, options, progress_of("no cap"))
    if cheapest.cost is None:
        raise InputError(f"{case.name}: has no frontier. {' '.join(cheapest.notes)}")
    most = _total(cheapest, quantity)

    solved: list[tuple[float, Case, Result]] = []
    start = cheapest
    if most and not _was_interrupted(cheapest):
        taxed = _heavily_taxed(case, quantity, abs(cheapest.cost / most))
        start = solve(taxed, method, _from(start, options), progress_of("cleanest"))
    least = _total(start, quantity)
    name = _free_name(case, quantity)
    has_range = most - least > _LEAST_RANGE * abs(most)
    for cap in np.linspace(least, most, points)[:-1].tolist() if has_range else ():
        if _was_interrupted(start):
            break
        capped = case.with_cap(name, quantity=quantity, max=cap)
        # The schedule of each point keeps the next cap too, so no point is dearer than the last.
        start = solve(capped, method, _from(start, options), progress_of(f"cap {cap:,.6g}"))
        solved.append((cap, capped, start))
    solved.append((np.nan, case, cheapest))

    table = Frontier([_row(*point, quantity, name) for point in solved], columns=list(_COLUMNS))
    table.cases = [capped for _, capped, _ in solved]
    table.results = [result for _, _, result in solved]
    return table


def _refuse_what_has_none(case: Case, quantity: str, points: int, options: Options) -> None:
    require_quantity(case, quantity)
    if not isinstance(points, int | np.integer) or points < 2:
        raise InputError(f"points: must be a whole number of 2 or more, found {points!r}")
    for name, is_given in (
        ("scenarios", case.scenarios),
        ("a rolling horizon (window_h)", options.window_h),
    ):
        if is_given:
            raise Refused(f"{case.name}: a frontier and {name} do not go together")


def _heavily_taxed(case: Case, quantity: str, cost_per_unit: float) -> Case:
    """The price of a shortage rises with the tax, or the cleanest schedule would serve no one."""
    taxed = case.with_tax(quantity, _HEAVY_TAX * (cost_per_unit or 1.0))
    if (price := case.shortage_cost_per_mwh) is None:
        return taxed
    return taxed.with_fields(shortage_cost_per_mwh=np.multiply(price, 1 + _HEAVY_TAX).tolist())


def _from(start: Result, options: Options) -> Options:
    return options.overridden({"start_from": start})


def _was_interrupted(result: Result) -> bool:
    return result.stopped_by == "interrupt"


def _total(result: Result, quantity: str) -> float:
    return float(result.emissions[quantity].sum()) if result.has_schedule else np.nan


def _free_name(case: Case, quantity: str) -> str:
    name = f"frontier of {quantity}"
    while any(cap.name == name for cap in case.caps):
        name = f"further {name}"
    return name


def _row(cap: float, case: Case, result: Result, quantity: str, name: str) -> dict[str, Any]:
    prices = result.shadow_prices
    stop = f", stopped by the {result.stopped_by.replace('_', ' ')}" if result.stopped_by else ""
    return {
        "cap": cap,
        "emissions": _total(result, quantity),
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "bound_is": standing_of(case, result, result.cost).word,
        "cap_price": float(prices.price[prices["name"] == f"{name} (max)"].sum()),
        "status": result.status + stop,
    }
