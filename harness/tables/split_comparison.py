"""Several methods on one split, and what its choice of rows gains over the LP relaxation."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ...formats.tables.sheet import Grid
from ...models.common.display import amount, percent, span
from ...models.common.tolerances import LEAST_GAP
from ...models.runs.base_run import relative_gap
from ...models.runs.checking import ShareDone, Standing, standing_without_proof
from ...models.runs.options import Options
from ...models.runs.result import Result
from ...models.runs.split_result import in_own_units
from ...models.split.split import MAXIMISES, Split
from ...solving.splits.methods import refuse_what_needs_a_case
from ...solving.splits.solve import solved_dual
from ..outside.entries import Entry
from ..outside.referee import run_entry
from .contradictions import in_words, says_infeasible
from .gap_parts import Range, share
from .side_by_side import ProgressFor, SideBySide
from .verdicts import by_themselves

if TYPE_CHECKING:
    import pandas as pd


def compare_on_split(
    split: Split, entries: Sequence[Entry], options: Options, progress: ProgressFor
) -> "SplitComparison":
    refuse_what_needs_a_case(split, "milp", options)
    results = []
    for entry in entries:
        results.append(run_entry(split, entry, options, progress(entry.label)))
        if results[-1].stopped_by == "interrupt":
            return SplitComparison(split, results)
    return SplitComparison(split, results, options, progress)


class Ladder(NamedTuple):
    """Three figures that rise in this order. The last two are known only to lie in a range."""

    lp_bound: float
    dual: Range
    optimum: Range

    @property
    def closed(self) -> tuple[float, float] | None:
        """The least and the most share of the LP relaxation's gap that the dual closes."""
        lp_bound, dual, optimum = self
        if optimum.low - lp_bound <= 1e-9 * abs(optimum.high):
            return None
        least = (dual.low - lp_bound) / (optimum.high - lp_bound)
        most = (dual.high - lp_bound) / (optimum.low - lp_bound)
        return max(least, 0.0), min(max(most, 0.0), 1.0)

    def in_words(self) -> str:
        if self.closed is None:
            return "The LP relaxation is as high as any bound here, so these rows gain nothing."
        gain = "-".join(dict.fromkeys(f"{part:.0%}" for part in self.closed))
        return f"Relaxing these rows closes {gain} of the gap that the LP relaxation leaves."


def shown_range(figures: Range) -> str:
    return " to ".join(dict.fromkeys(map(amount, figures)))


class SplitComparison(SideBySide):
    """`bounds` sets the LP relaxation, the dual optimum and the optimum side by side."""

    _figure = staticmethod(amount)

    def __init__(
        self,
        split: Split,
        results: Sequence[Result],
        options: Options | None = None,
        progress: ProgressFor = lambda _: None,
    ) -> None:
        super().__init__(split.name, results, options=options, progress=progress)
        self.split = split
        self._lp_bounds = [r.details["lp_bound"] for r in self._sound if "lp_bound" in r.details]

    def _standing_of(self, result: Result, progress: ShareDone) -> Standing:
        return standing_without_proof(result, result.cost)

    def _solve_the_dual(self, options: Options) -> tuple[float, float] | None:
        solved = solved_dual(self.split, options)
        if solved is None:
            return None
        self._lp_bounds.append(solved.lp_bound)
        return solved.at_least, solved.at_most

    @cached_property
    def _ladder(self) -> Ladder | None:
        if self._ranges is None or not self._lp_bounds:
            return None
        optimum, dual = self._ranges
        return Ladder(self._lp_bounds[0], dual, optimum)

    def _rungs(self) -> dict[str, Range]:
        if self._ladder is None:
            return {}
        lp_bound, dual, optimum = self._ladder
        return {
            "LP relaxation": Range(lp_bound, lp_bound),
            "dual optimum": dual,
            "optimum": optimum,
        }

    @property
    def bounds(self) -> "pd.DataFrame":
        """The LP relaxation, the dual optimum and the optimum as costs: `at_least`, `at_most`."""
        import pandas as pd

        rungs = self._rungs()
        index = pd.Index(rungs, name=in_own_units("cost ($)", self.split.maximises))
        return pd.DataFrame(list(rungs.values()), index, ["at_least", "at_most"])

    def _shown_bounds(self) -> Grid:
        rungs = self._rungs()
        if not rungs:
            return []
        cost = in_own_units("cost ($)", self.split.maximises)
        return [["", *rungs], [cost, *map(shown_range, rungs.values())]]

    def _records(self) -> list[dict[str, Any]]:
        records = super()._records()
        for record, result in zip(records, self.results, strict=True):
            record["objective"] = getattr(result, "objective", None)
            if self.split.maximises:
                record["cost_is"] = "minus the objective"
        return records

    def _shown(self) -> Grid:
        header, *rows = super()._shown()
        return [[in_own_units(heading, self.split.maximises) for heading in header], *rows]

    def _more_grids(self) -> list[Grid]:
        return [self._shown_bounds(), self._shown_gap_parts()]

    @property
    def _opening(self) -> str:
        low, high = self.optimum
        if self.best is None or high is None:
            return ""
        objective = amount(0.0 - high if self.split.maximises else high)
        said = f"The best solution found, by {self.best.method}, has the objective {objective}."
        if low is not None and relative_gap(high, low) <= LEAST_GAP:
            said += " It is the optimum, on the word of HiGHS."
        elif low is not None:
            room = percent(share(high - low, high)) if high else amount(high - low)
            said += f" None can be more than {room} better, on the word of HiGHS."
        return said

    @property
    def _verdict(self) -> str:
        high = self.optimum[1]
        if high is None:
            is_infeasible = any(r.status != "failed" and says_infeasible(r) for r in self.results)
            return "The model is infeasible." if is_infeasible else "No method found a solution."
        said = [MAXIMISES] * self.split.maximises
        if self._options and self._ladder:
            if gap := self.duality_gap:
                said.append(f"The duality gap is {span(*gap)}.")
            said.append(self._ladder.in_words())
        said += by_themselves(self.results, high, "solution")
        return " ".join([*said, *self._failures()])

    @property
    def notes(self) -> list[str]:
        """The verdict says once that the model maximises."""
        notes = (note.replace(f" {MAXIMISES}", "") for note in super().notes)
        return [note for note in notes if not note.endswith(":")]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"bounds": self._rungs(), "maximises": self.split.maximises}

    def to_html(self) -> str:
        from ..report.page import page, settings_of, split_section

        return page(
            self.title,
            in_words(self.contradictions),
            self._opening or self._verdict,
            [self._verdict] * bool(self._opening) + self.notes,
            [self._shown(), *self._more_grids()],
            [split_section("Figures", self.split, self.results)],
            settings_of(self.split, self.results),
        )
