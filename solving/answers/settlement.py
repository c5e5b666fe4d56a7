"""Who is paid what for a schedule, and what each gives up by following it."""

import numpy as np
import pandas as pd

from ...models.common.display import html_table, money
from .market import Market
from .price_lists import PriceList, convex_hull_prices, fixed_commitment_prices
from .solved_case import SolvedCase


class Settlement(pd.DataFrame):
    """A DataFrame in $, with a row for each unit and resource."""

    @property
    def totals(self) -> "pd.Series[float]":
        """What the load pays, where that goes, and the sums of the columns."""
        return pd.Series(self.attrs["totals"], name="total")

    def __repr__(self) -> str:
        totals = self.totals.map(money).to_string()
        return f"{pd.DataFrame(self).round(2)!r}\n\n{totals}"

    def _repr_html_(self) -> str:
        totals = ((str(name), money(total)) for name, total in self.totals.items())
        return pd.DataFrame(self).round(2).to_html(max_rows=60) + html_table("Totals", totals)


def settle(solved: SolvedCase, prices: PriceList, with_lost_opportunity: bool = True) -> Settlement:
    market = Market(solved, prices)
    energy = market.energy_revenue()
    reserve = market.reserve_revenue()
    cost = market.cost()
    profit = energy + reserve - cost
    columns = {
        "energy_revenue": energy,
        "reserve_revenue": reserve,
        "cost": cost,
        "profit": profit,
        "make_whole": (-profit).clip(min=0) + 0.0,
    }
    of_the_rest = {"shortfall_cost": solved.verdict.cost_parts["penalties"]}
    if with_lost_opportunity:
        columns["lost_opportunity"], of_the_rest["value_of_slack"] = _lost_opportunity(market)

    for_energy = market.load_energy_payment()
    for_reserve = market.load_reserve_payment()
    totals = {
        "load_payment": for_energy + for_reserve,
        "load_energy_payment": for_energy,
        "load_reserve_payment": for_reserve,
        "congestion_rent": market.congestion_rent(),
        "reserve_rent": market.reserve_rent(),
        **{name: column.sum() for name, column in columns.items()},
        **of_the_rest,
    }
    table = Settlement(columns, pd.Index(market.participants, name="unit"))
    table.attrs["totals"] = {name: float(total) + 0.0 for name, total in totals.items()}
    return table


def _lost_opportunity(market: Market) -> tuple[np.ndarray, float]:
    """That of each participant, and the value of the slack."""
    solved = market.solved
    if not market.can_find_best_conduct:
        solved.warn("there is no lost opportunity, because a cost or a capped rate is not convex")
        return np.full(len(market.participants), np.nan), np.nan
    if solved.has_unit_constraints:
        solved.warn(
            "the lost opportunities ignore the unit_constraints, which are outside the case"
        )
    slack = market.value_of_slack().sum() + market.forgone_by_shortfalls().sum()
    return market.profit_forgone().sum(axis=1).clip(min=0), float(slack)


def uplift(solved: SolvedCase) -> pd.DataFrame:
    """The lost opportunities alone, with the resources that have no rows of their own as one."""
    hull = _uplift_at(Market(solved, convex_hull_prices(solved)))
    fixed = dict.fromkeys(hull, np.nan)
    if solved.priced_schedule is not None:
        fixed = _uplift_at(Market(solved, fixed_commitment_prices(solved)))
    table = pd.DataFrame({"fixed_commitment": fixed, "convex_hull": hull})
    return table.rename_axis(index="unit")


def _uplift_at(market: Market) -> dict[str, float]:
    problem = market.problem
    lost = dict(zip(market.participants, market.profit_forgone().sum(axis=1), strict=True))
    named = [unit.name for unit in problem.case.units] + problem.supply.tied_titles()
    rows = {name: float(lost.pop(name)) for name in named}
    rows["(other supply)"] = float(sum(lost.values()) + market.forgone_by_shortfalls().sum())
    rows["(slack on priced constraints)"] = float(market.value_of_slack().sum())
    return rows
