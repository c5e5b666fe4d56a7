"""Prices, money and emissions as people read them, in a report or from `ucgap explain`."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...formats.results.frames import as_read
from ...formats.tables.sheet import Grid
from ...models.case.case import Case
from ...models.case.schedule import LimitPrice, Schedule
from ...models.common.display import money, period_ranges
from ...models.common.errors import InputError
from ...models.runs.result import Result
from ...models.solvers.highs import scheduler_released
from ...solving.answers.price_lists import fixed_commitment_prices
from ...solving.answers.settlement import Settlement, settle
from ...solving.answers.solved_case import SolvedCase

_MOST_IN_A_REPORT = 40
_PRICES = {"lmp": "LMPs", "convex_hull": "convex-hull prices", "relaxed": "the LP's prices"}
_TOTALS = {
    "load_payment": "the load pays",
    "energy_revenue": "- revenue for energy",
    "reserve_revenue": "- revenue for reserve",
    "congestion_rent": "- congestion rent",
    "reserve_rent": "- reserve rent",
    "cost": "cost of units and resources",
    "shortfall_cost": "cost of shortfalls",
    "profit": "profit",
    "make_whole": "make-whole payments",
    "lost_opportunity": "lost opportunity",
    "value_of_slack": "value of slack",
}


def shadow_price_grid(case: Case, schedule: Schedule, most_rows: int) -> Grid:
    """A row for each limit, with the dearest first."""
    by_limit: dict[str, list[LimitPrice]] = defaultdict(list)
    for limit in sorted(schedule.limit_prices, key=lambda own: -own.price):
        name = "reserve" if limit.kind == "reserve" else f"{limit.kind} {limit.name}"
        where = f" in {case.scenarios[limit.scenario].name}" if case.scenarios else ""
        by_limit[name + where].append(limit)
    rows = [
        [name, _periods_of(own), f"{own[0].price:,.6g}", _whether_unique(own)]
        for name, own in by_limit.items()
    ]
    return _cut_short([["limit", "periods", "highest price", "unique"], *rows], most_rows)


def _periods_of(limits: list[LimitPrice]) -> str:
    periods = sorted(limit.period - 1 for limit in limits if limit.period)
    return period_ranges(periods) if periods else "all together"


def _whether_unique(limits: list[LimitPrice]) -> str:
    if any(limit.is_unique is None for limit in limits):
        return "not tested"
    varying = [limit for limit in limits if not limit.is_unique]
    if 0 < len(varying) < len(limits):
        return f"not in {_periods_of(varying)}"
    return "no" if varying else "yes"


def totals_grid(settlements: Mapping[str, Settlement]) -> Grid:
    """A column for each kind of prices."""
    totals = [own.totals for own in settlements.values()]
    rows = [
        [
            said,
            *("-" if np.isnan(own[name]) else money(round(own[name], 2) + 0.0) for own in totals),
        ]
        for name, said in _TOTALS.items()
        if name in totals[0]
    ]
    return [["in $", *(f"at {_PRICES.get(name, name)}" for name in settlements)], *rows]


def gap_source_grid(sources: pd.DataFrame, most_rows: int) -> Grid:
    """The periods that are named hold four fifths of a source's part."""
    whole = sources.to_numpy().sum()
    rows = []
    for name, by_period in sources.items():
        part = np.asarray(by_period)
        largest_first = np.argsort(-part, kind="stable")
        last = largest_first[np.searchsorted(part[largest_first].cumsum(), 0.8 * part.sum())]
        periods = period_ranges(np.flatnonzero(part >= part[last] * (1 - 1e-9)))
        rows.append([str(name), money(part.sum()), f"{part.sum() / whole:.0%}", periods])
    return _cut_short([["source", "part ($)", "share", "mostly in periods"], *rows], most_rows)


def emission_grid(result: Result) -> Grid:
    totals = result.emissions.sum()
    rows = [[str(quantity), f"{total:,.7g}"] for quantity, total in totals.items()]
    return _cut_short([["quantity", "total"], *rows], _MOST_IN_A_REPORT)


@scheduler_released()
def report_tables(case: Case, result: Result) -> list[tuple[str, Grid]]:
    """Only what needs no more than a dispatch."""
    tables = [(f"What the units of {result.method} emit or burn", emission_grid(result))]
    try:
        solved = SolvedCase(case, result)
        prices = fixed_commitment_prices(solved)
    except InputError:  # it has no prices, and no dispatch can give it any
        return tables
    settlement = settle(solved, prices, with_lost_opportunity=False)
    largest_first = settlement.iloc[np.argsort(-settlement.energy_revenue.abs(), kind="stable")]
    assert solved.priced_schedule is not None
    return [
        (
            "What easing each limit by one unit would save, with the commitment fixed",
            shadow_price_grid(case, solved.priced_schedule, _MOST_IN_A_REPORT),
        ),
        (f"The money of {result.method}", totals_grid({"lmp": settlement})),
        ("The same by unit ($)", _cut_short(as_read(largest_first), _MOST_IN_A_REPORT)),
        *tables,
    ]


def _cut_short(grid: Grid, most_rows: int) -> Grid:
    header, *rows = grid
    if len(rows) > most_rows:
        more = f"and {len(rows) - most_rows:,} more"
        rows[most_rows:] = [[more, *[""] * (len(header) - 1)]]
    return [header, *rows] if rows else []
