"""Several choices of the rows to relax in one model, and the bound that each can give."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...formats.tables.sheet import Grid
from ...models.common.display import amount, span
from ...models.common.errors import InputError
from ...models.runs.options import Options
from ...models.runs.result import Result
from ...models.runs.split_result import in_own_units
from ...models.split.split import MAXIMISES, Split, family_of, inside_of
from ..outside.entries import Entry
from .contradictions import Contradiction, in_words
from .side_by_side import ProgressFor
from .split_comparison import SplitComparison, compare_on_split, shown_range
from .tabular import Tabular

if TYPE_CHECKING:
    import pandas as pd


def compare_choices(
    splits: Sequence[Split] | Mapping[str, Split],
    entries: Sequence[Entry],
    options: Options,
    progress: ProgressFor,
) -> "ChoicesOfRows":
    given = list(splits.values() if isinstance(splits, Mapping) else splits)
    if not given or not all(isinstance(split, Split) for split in given):
        raise InputError(
            "case: expected one case, or splits of one model; a study takes more cases"
        )
    labelled = dict(splits) if isinstance(splits, Mapping) else _labelled(splits)
    if len({inside_of(split).reading.milp.content() for split in labelled.values()}) > 1:
        raise InputError(
            "splits: they must all be of one model, and differ only in what is relaxed"
        )
    comparisons = {}
    for label, split in labelled.items():
        comparison = compare_on_split(split, entries, options, progress)
        comparisons[str(label)] = comparison
        if any(result.stopped_by == "interrupt" for result in comparison.results):
            break
    return ChoicesOfRows(comparisons)


def _labelled(splits: Sequence[Split]) -> dict[str, Split]:
    labelled: dict[str, Split] = {}
    for number, split in enumerate(splits, start=1):
        label = ", ".join(dict.fromkeys(map(family_of, split.relaxed)))
        labelled[f"{label} ({number})" if label in labelled else label] = split
    return labelled


class ChoicesOfRows(Tabular):
    """`table` has a row for each choice, and `choices["assign"]` is the comparison on one."""

    def __init__(self, comparisons: Mapping[str, SplitComparison]) -> None:
        self._comparisons = dict(comparisons)
        first = next(iter(comparisons.values())).split
        self._maximises = first.maximises
        self.title = f"{inside_of(first).names.model}, by the rows that are relaxed"
        self.results: tuple[Result, ...] = sum((own.results for own in comparisons.values()), ())

    def __getitem__(self, label: str) -> SplitComparison:
        return self._comparisons[label]

    def _records(self) -> list[dict[str, Any]]:
        records = []
        for label, comparison in self._comparisons.items():
            ladder = comparison._ladder
            ranges = {
                "dual": ladder and ladder.dual,
                "optimum": ladder and ladder.optimum,
                "duality_gap": comparison.duality_gap,
            }
            record: dict[str, Any] = {
                "relaxed": label,
                "rows": len(comparison.split.relaxed),
                "blocks": len(comparison.split.blocks),
                "lp_bound": ladder and ladder.lp_bound,
            }
            for name, ends in ranges.items():
                record[f"{name}_at_least"], record[f"{name}_at_most"] = ends or (None, None)
            records.append(record | ({"cost_is": "minus the objective"} if self._maximises else {}))
        return records

    @property
    def table(self) -> "pd.DataFrame":
        return super().table.set_index("relaxed")

    def _shown(self) -> Grid:
        costs = ("LP relaxation ($)", "dual optimum ($)", "optimum ($)")
        headings = [in_own_units(heading, self._maximises) for heading in costs]
        grid = [["relaxed", "rows", "blocks", *headings, "duality gap"]]
        for label, comparison in self._comparisons.items():
            split = comparison.split
            figures = [shown_range(rung) for rung in comparison._rungs().values()] or ["-"] * 3
            gap = span(*comparison.duality_gap) if comparison.duality_gap else "-"
            grid.append([label, f"{len(split.relaxed):,}", f"{len(split.blocks):,}", *figures, gap])
        return grid

    def _more_grids(self) -> list[Grid]:
        """Each choice's methods, with the choice in the corner."""
        grids = [comparison._shown() for comparison in self._comparisons.values()]
        for label, grid in zip(self._comparisons, grids, strict=True):
            grid[0][0] = f"relaxing {label}"
        return grids

    @property
    def _verdict(self) -> str:
        ladders = {label: own._ladder for label, own in self._comparisons.items()}
        duals = {label: ladder.dual for label, ladder in ladders.items() if ladder}
        if not duals:
            return next(iter(self._comparisons.values()))._verdict
        leader = max(duals, key=lambda label: duals[label].low)
        rivals = max((dual.high for own, dual in duals.items() if own != leader), default=math.inf)
        lead = duals[leader].low - rivals
        said = "No choice is proven to give a higher bound than the others."
        if lead > 1e-6 * abs(duals[leader].low):
            said = f"Relaxing {leader} gives the strongest bound, by at least {amount(lead)}."
        return " ".join([said, *[MAXIMISES] * self._maximises])

    @property
    def contradictions(self) -> list[Contradiction]:
        return [found for own in self._comparisons.values() for found in own.contradictions]

    @property
    def _has_gone_wrong(self) -> bool:
        return any(comparison._has_gone_wrong for comparison in self._comparisons.values())

    @property
    def notes(self) -> list[str]:
        pairs = self._comparisons.items()
        return [f"Relaxing {label}, {note}" for label, own in pairs for note in own.notes]

    def to_dict(self) -> dict[str, Any]:
        choices = {label: own.to_dict() for label, own in self._comparisons.items()}
        return super().to_dict() | {"choices": choices, "verdict": self.verdict}

    def to_html(self) -> str:
        from ..report.page import page, settings_of, split_section

        sections = []
        settings: dict[str, str] = {}
        for label, own in self._comparisons.items():
            sections.append(split_section(f"Relaxing {label}", own.split, own.results))
            settings |= settings_of(own.split, own.results)
        grids = [self._shown(), *self._more_grids()]
        first = in_words(self.contradictions)
        return page(self.title, first, self._verdict, self.notes, grids, sections, settings)
