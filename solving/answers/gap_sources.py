"""Where the gap between a schedule's cost and the dual optimum comes from, by source and period.

At the convex-hull prices, that gap is the lost opportunity of all units and resources, plus the
value of the room that the schedule leaves in limits that have a price. No term is negative.
"""

from collections import defaultdict

import numpy as np
import pandas as pd

from ...models.common.arrays import Array, ByPeriod
from ...models.common.frames import by_period
from .market import Market
from .price_lists import PriceList
from .solved_case import SolvedCase

_LEAST_SHARE = 1e-9  # of the cost; a smaller source is rounding


def gap_sources(solved: SolvedCase, hull_prices: PriceList) -> pd.DataFrame:
    """The largest source comes first."""
    market = Market(solved, hull_prices)
    horizon = solved.problem.horizon
    least = _LEAST_SHARE * abs(solved.verdict.cost)
    sources: dict[str, ByPeriod] = defaultdict(lambda: np.zeros(horizon))
    for name, forgone in zip(market.participants, market.profit_forgone(), strict=True):
        if forgone.sum() > least:
            sources[name] += _spread(forgone, least / horizon)

    behind = _units_behind_lines(market)
    for row, slack in zip(market.relaxation.rows, market.value_of_slack(), strict=True):
        kind, name, period = row.label
        when = (
            np.ones(horizon) / horizon
            if period is None
            else np.arange(horizon) == row.period % horizon
        )
        owners = behind.get((kind, name)) or ["reserve" if kind == "reserve" else f"{kind} {name}"]
        for owner in owners if slack else ():
            sources[owner] += slack * when / len(owners)

    periods = market.relaxation.continuous.period % horizon
    sources["priced shortfalls"] += np.bincount(periods, market.forgone_by_shortfalls(), horizon)
    largest_first = sorted(sources, key=lambda name: -sources[name].sum())
    kept = {name: sources[name] for name in largest_first if sources[name].sum() > least}
    return by_period(kept).reindex(pd.RangeIndex(1, horizon + 1, name="period"))


def _spread(forgone: Array, least: float) -> ByPeriod:
    """The loss, shared evenly among the periods of each stretch that adds to it.

    A stretch is a run of periods in which the participant would rather do something else. Within
    one, a start and the hours that pay for it cancel, so only its sum says anything.
    """
    differs = np.abs(forgone) > least
    stretch = np.cumsum(differs & ~np.append(False, differs[:-1])) * differs
    loss = np.bincount(stretch, forgone).clip(min=0)
    shares = (loss / np.bincount(stretch).clip(min=1))[stretch]
    return np.asarray(shares * forgone.sum() / shares.sum())


def _units_behind_lines(market: Market) -> dict[tuple[str, str], list[str]]:
    """Only these could fill such a line, so the room that it has left is put down to them."""
    problem = market.problem
    behind = defaultdict(list)
    for unit, limit in zip(problem.exports.units, problem.exports.limits, strict=True):
        behind["line", problem.network.describe(limit)].append(problem.case.units[unit].name)
    return behind
