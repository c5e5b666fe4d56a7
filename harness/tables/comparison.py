"""Several methods on one case, and how far apart their answers are."""

from collections.abc import Mapping, Sequence

from ...models.case.case import Case
from ...models.common.display import span
from ...models.runs.checking import ShareDone, Standing, standing_of
from ...models.runs.options import Options
from ...models.runs.result import Result
from ...solving.choices import SMALL_FLEET
from ...solving.multipliers import dual_optimum, why_the_dual_is_open
from ..outside.entries import Entry
from ..outside.referee import run_entry
from .contradictions import (
    in_words,
    says_infeasible,
)
from .side_by_side import ProgressFor, SideBySide
from .verdicts import by_themselves, cheapest, in_plain_words, iterates, over_the_control

CONTROL = "priority"


def compare(
    case: Case, entries: Sequence[Entry], options: Options, progress: ProgressFor
) -> "Comparison":
    results: list[Result] = []
    unit_constraints: dict[str, object] = {}
    for entry in entries:
        results.append(result := run_entry(case, entry, options, progress(entry.label)))
        if given := options.overridden(entry.options).unit_constraints:
            # An outside entry may or may not have kept them, so its problem is like no other.
            has_kept_them = result.options.get("unit_constraints")
            unit_constraints[result.method] = given if has_kept_them else object()
        if result.stopped_by == "interrupt":
            return Comparison(case, results, unit_constraints=unit_constraints)
    asked = (
        r for r, e in zip(results, entries, strict=True) if e.method == CONTROL and not e.options
    )
    # A control that began from a given schedule would show nothing.
    control = next(asked, None) if options.start_from is None else None
    is_cheap = len(case.units) * case.periods * max(len(case.scenarios), 1) <= SMALL_FLEET
    is_cheap &= not options.unit_constraints and options.subproblem == "dp"
    if control is None and is_cheap and any(map(iterates, results)):
        unaided = Entry(CONTROL, CONTROL, {"start_from": None})
        control = run_entry(case, unaided, options, progress("the control"))
    return Comparison(case, results, control, options, progress, unit_constraints=unit_constraints)


class Comparison(SideBySide):
    def __init__(
        self,
        case: Case,
        results: Sequence[Result],
        control: Result | None = None,
        options: Options | None = None,
        progress: ProgressFor = lambda _: None,
        unit_constraints: Mapping[str, object] | None = None,
    ) -> None:
        super().__init__(case.name, results, control, options, progress, unit_constraints)
        self.case = case

    def _standing_of(self, result: Result, progress: ShareDone) -> Standing:
        return standing_of(self.case, result, result.cost, progress)

    def _solve_the_dual(self, options: Options) -> tuple[float, float] | None:
        return dual_optimum(self.case, options)

    @property
    def _opening(self) -> str:
        if self.best is None:
            return ""
        bounds = (s.verified_bound for s in self._standings if s.verified_bound is not None)
        return " ".join(
            in_plain_words(self.results, self.best, self.optimum[0], max(bounds, default=None))
        )

    @property
    def _verdict(self) -> str:
        high = self.optimum[1]
        if self.best is None or high is None:
            is_infeasible = any(r.status != "failed" and says_infeasible(r) for r in self.results)
            return "The case is infeasible." if is_infeasible else "No method found a schedule."
        said = [*cheapest(self.results, self.best), *by_themselves(self.results, high)]
        if self._options and (gap := self.duality_gap):
            said.append(f"The duality gap of this case is {span(*gap)}.")
            if self._ranges and not self._ranges[1].is_sharp and self._options.window_h is None:
                said += filter(None, [why_the_dual_is_open(self.case)])
        if self.control is not None:
            said += over_the_control(self.results, self.control)
        return " ".join([*said, *self._failures()])

    def to_html(self) -> str:
        from ..report.page import page, section_of, settings_of

        section = section_of("Figures", self.case, self.results, self.best)
        grids = [self._shown(), self._shown_gap_parts()]
        settings = settings_of(self.case, self.results)
        notes = [self._verdict] * bool(self._opening and self._verdict) + self.notes
        first = in_words(self.contradictions)
        opening = self._opening or self._verdict
        return page(self.title, first, opening, notes, grids, [section], settings)
