"""All that `ucgap explain` says of a result."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ...formats.results.frames import records_of
from ...formats.tables.sheet import Grid
from ...models.case.emissions import quantities_of
from ...models.common.display import money, percent
from ...models.common.errors import InputError, Refused, suggestion
from ...models.runs.result import Result, ResultData
from ...models.runs.result_conversion import schedule_fields
from ...solving.answers.emissions import emissions, marginal_emissions
from ...solving.answers.gap_sources import gap_sources
from ...solving.answers.price_lists import NAMED
from ...solving.answers.settlement import Settlement, settle
from ...solving.answers.solved_case import SolvedCase
from .answers import emission_grid, gap_source_grid, shadow_price_grid, totals_grid

_MOST_ROWS = 10


class Explanation:
    """A part that this case cannot have is left out, and a note says why."""

    def __init__(self, solved: SolvedCase, prices: Sequence[str], marginal: str | None) -> None:
        for name in set(prices) - set(NAMED):
            raise InputError(f"--prices '{name}': unknown{suggestion(name, NAMED)}")
        self._solved = solved
        self._marginal = {marginal: marginal_emissions(solved, marginal)} if marginal else {}
        self._notes: list[str] = []
        self._settlements: dict[str, Settlement] = {}
        self._sources: pd.DataFrame | None = None
        solved.test_the_prices()
        self._schedule = solved.priced_schedule or solved.schedule
        self._result = Result(
            ResultData(**schedule_fields(solved.case, self._schedule, solved.verdict))
        )
        for name in prices:
            try:
                price_list = NAMED[name](solved)
            except Refused as refusal:
                self._notes.append(f"There is no settlement at {name}. {refusal}.")
                continue
            self._settlements[name] = settle(solved, price_list)
            if name == "convex_hull":
                self._sources = gap_sources(solved, price_list)

    def parts(self) -> Iterator[tuple[str, Grid]]:
        """Each is a few sentences, and the table that follows them."""
        case = self._solved.case
        cost = self._solved.verdict.cost
        yield f"{case.name}: the schedule passes the check, and costs ${money(cost)}.", []
        if limits := shadow_price_grid(case, self._schedule, _MOST_ROWS):
            yield (
                "These limits bind. A price is what easing one by a unit would save, with the "
                "commitment fixed: in $/MWh, or for a cap or a total in $ for one unit of it.",
                limits,
            )
        else:
            yield "With the commitment fixed, easing no reserve, line, cap or constraint pays.", []
        if self._sources is not None:
            gap = float(self._sources.to_numpy().sum())
            yield (
                f"The cost is ${money(gap)} above the dual's value at the convex-hull prices, "
                f"which is {percent(gap / abs(cost) if cost else None)}. That is the duality gap, "
                "and whatever a better schedule would save.",
                gap_source_grid(self._sources, _MOST_ROWS),
            )
        if self._settlements:
            yield (
                "What the load pays is the sum of the four rows below it. A make-whole payment "
                "covers a unit's loss. Its lost opportunity is what it would gain by choosing its "
                "own schedule at these prices.",
                totals_grid(self._settlements),
            )
        if totals := emission_grid(self._result):
            yield "What the units emit or burn, in the units of their rates:", totals
        for quantity, table in self._marginal.items():
            low = table.min().min()
            high = table.max().max()
            yield f"One more MWh adds from {low:,.4g} to {high:,.4g} of {quantity}.", []
        yield from ((note, []) for note in self._notes)

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"shadow_prices": self._result.shadow_prices}
        if self._sources is not None:
            tables["gap_sources"] = self._sources
        tables |= {f"settlement_{name}": own for name, own in self._settlements.items()}
        if self._settlements:
            totals = {name: own.totals for name, own in self._settlements.items()}
            tables["totals"] = pd.DataFrame(totals).rename_axis(index="total")
        by_quantity = {
            quantity: emissions(self._solved, quantity)
            for quantity in quantities_of(self._solved.case)
        }
        for name, own in (("emissions", by_quantity), ("marginal_emissions", self._marginal)):
            if own:
                tables[name] = pd.concat(own, names=["quantity"])
        return tables

    def to_dict(self) -> dict[str, Any]:
        return {name: records_of(own) for name, own in self.tables().items()} | {
            "notes": self._notes
        }
