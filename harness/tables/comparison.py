"""Several methods on one case, and how far apart their answers are."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...formats.tables.sheet import Grid
from ...models.case.case import Case
from ...models.common.display import money, percent, span
from ...models.runs.checking import Standing, standing_of
from ...models.runs.options import Options
from ...models.runs.result import Result, status_text
from ...solving.choices import SMALL_FLEET
from ...solving.multipliers import dual_optimum, why_the_dual_is_open
from ...solving.solve import Progress
from ..outside.entries import Entry
from ..outside.referee import run_entry
from .contradictions import (
    Answer,
    Contradiction,
    contradictions_among,
    in_words,
    says_infeasible,
    went_wrong,
)
from .gap_parts import Parts, Range, dual_optimum_from, gap_parts, share, shown_gap_parts
from .tabular import Tabular
from .verdicts import by_themselves, cheapest, in_plain_words, iterates, over_the_control

if TYPE_CHECKING:
    import pandas as pd

CONTROL = "priority"
# Given the name of a run that is about to begin, where its progress is to go.
ProgressFor = Callable[[str], Progress | None]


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


def _status(result: Result) -> str:
    if "violations" in result.details:
        return "fails the check"
    stop = f" ({result.stopped_by.replace('_', ' ')})" if result.stopped_by else ""
    return status_text(result.status, result.options.get("gap")) + stop


class Comparison(Tabular):
    """`comparison["alr"]` is one method's result. The optimum lies within `optimum`."""

    def __init__(
        self,
        case: Case,
        results: Sequence[Result],
        control: Result | None = None,
        options: Options | None = None,
        progress: ProgressFor = lambda _: None,
        unit_constraints: Mapping[str, object] | None = None,
    ) -> None:
        """With `options`, it solves the plain dual itself where its entries left that open.

        `unit_constraints` are those of any methods that had some.
        """
        self._options = options
        self._progress = progress
        self.control = control if control and not control.stopped_by else None
        self.case = case
        self.results = tuple(results)
        self.title = case.name
        scheduled = [result for result in results if result.cost is not None]
        self.best = min(scheduled, key=lambda result: round(result.cost or 0.0, 4), default=None)
        given = unit_constraints or {}
        self._answers = [Answer(r.method, r, None, given.get(r.method)) for r in results]
        self._sound = [answer.result for answer in self._answers if self._bounds_the_best(answer)]
        bound = max((r.lower_bound for r in self._sound if r.lower_bound is not None), default=None)
        self.optimum = bound, self.best.cost if self.best else None

    def __getitem__(self, method: str) -> Result:
        return {result.method: result for result in self.results}[method]

    @cached_property
    def contradictions(self) -> list[Contradiction]:
        answers = list(self._answers)
        if self.control is not None and self.control not in self.results:
            answers.append(Answer("the control", self.control))
        return contradictions_among(answers)

    @property
    def _has_gone_wrong(self) -> bool:
        is_false = any(standing.bound == "false" for standing in self._standings)
        return is_false or any(map(went_wrong, self.results))

    def _is_refuted(self, result: Result) -> bool:
        refuted = (found.bound_from for found in self.contradictions if found.kind == "bound")
        return result.method in refuted

    def _bounds_the_best(self, answer: Answer) -> bool:
        """Whether its bound can be believed, and holds for the problem of the best schedule."""
        if answer.result.status == "failed" or self._is_refuted(answer.result):
            return False
        best = next((other for other in self._answers if other.result is self.best), answer)
        return not answer.has_unit_constraints or answer.is_on_the_problem_of(best)

    @cached_property
    def _standings(self) -> list[Standing]:
        """The verifier's verdict on each result's bound."""

        def standing(result: Result) -> Standing:
            tell = self._progress(result.method) or (lambda _: None)
            alone = standing_of(
                self.case, result, result.cost, lambda done: tell({"verified": done})
            )
            if self._is_refuted(result):
                return alone._replace(bound="false", verified_bound=None)
            return alone

        return [standing(result) for result in self.results]

    @cached_property
    def _ranges(self) -> tuple[Range, Range] | None:
        """Where the optimum lies, and where the plain dual's does."""
        low, high = self.optimum
        dual = dual_optimum_from(self._sound)
        if high is None:
            return None
        # A horizon that has to be rolled through is too long for the dual's cutting planes.
        if not dual.is_sharp and self._options and self._options.window_h is None:
            self._progress("the dual")
            solved = Range(*dual_optimum(self.case, self._options) or dual)
            dual = Range(max(dual.low, solved.low), min(dual.high, solved.high))
        if dual.low == -math.inf:
            return None
        dual = Range(min(dual.low, high), min(max(dual), high))
        return Range(min(max(dual.low, -math.inf if low is None else low), high), high), dual

    @property
    def duality_gap(self) -> list[float] | None:
        """[at least, at most]: the optimum less the plain dual's, as a share of the best cost."""
        if self._ranges is None:
            return None
        optimum, dual = self._ranges
        least, most = optimum.above(dual, optimum.high)
        return None if least is None or most is None else [least, most]

    def _excess(self, result: Result) -> float | None:
        best = self.optimum[1]
        return None if result.cost is None or best is None else share(result.cost - best, best)

    def _records(self) -> list[dict[str, Any]]:
        has_claims = any("claimed_bound" in result.details for result in self.results)
        return [
            {
                **{
                    field: getattr(result, field)
                    for field in (
                        "method",
                        "status",
                        "own_cost",
                        "own_bound",
                        "cost",
                        "lower_bound",
                        "gap",
                    )
                },
                "excess": self._excess(result),
                "iterations": result.iterations,
                "seconds": result.seconds,
                **({"claimed_bound": result.details.get("claimed_bound")} if has_claims else {}),
                "verified_bound": standing.verified_bound,
                "bound_is": standing.word
                or ("claimed" if "claimed_bound" in result.details else None),
            }
            for result, standing in zip(self.results, self._standings, strict=True)
        ]

    @property
    def table(self) -> "pd.DataFrame":
        return super().table.set_index("method")

    def _shown(self) -> Grid:
        own = [result for result in self.results if result.has_own_figures]
        is_polished = any(result.options.get("polish") for result in own)
        grid = [
            [
                "method",
                *(("own cost ($)", "own bound ($)") if own else ()),
                *(
                    ("polished cost ($)", "polished bound ($)")
                    if is_polished
                    else ("cost ($)", "lower bound ($)")
                ),
                *("bound is", "proven gap", "above best", "iterations", "seconds", "status"),
            ]
        ]
        for result, standing in zip(self.results, self._standings, strict=True):
            said = result.summary()
            claimed = result.details.get("claimed_bound")
            bound = said["lower bound ($)"]
            if claimed is not None:
                bound = (
                    f"{'' if result.lower_bound is None else f'{bound}; '}claimed {money(claimed)}"
                )
            grid.append(
                [
                    result.method,
                    *(said.get(name, "-") for name in ("own cost ($)", "own bound ($)") if own),
                    *(said["cost ($)"], bound, str(standing)),
                    *(said["proven gap"], percent(self._excess(result))),
                    *(said["iterations"], said["seconds"], _status(result)),
                ]
            )
        return grid

    def _gap_parts(self) -> Parts:
        return gap_parts(self._sound, *self._ranges) if self._ranges else {}

    @property
    def gap_parts(self) -> "pd.DataFrame":
        """Each relaxation's gap: its schedule's excess, the duality gap, its unfinished dual."""
        import pandas as pd

        return pd.DataFrame.from_dict(self._gap_parts(), orient="index").rename_axis("method")

    def _shown_gap_parts(self) -> Grid:
        return shown_gap_parts(self._gap_parts())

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
        low, high = self.optimum
        if self.best is None or high is None:
            is_infeasible = any(r.status != "failed" and says_infeasible(r) for r in self.results)
            return "The case is infeasible." if is_infeasible else "No method found a schedule."
        said = [cheapest(self.results, self.best, low), *by_themselves(self.results, high)]
        if self._options and (gap := self.duality_gap):
            said.append(f"The duality gap of this case is {span(*gap)}.")
            if self._ranges and not self._ranges[1].is_sharp and self._options.window_h is None:
                said += filter(None, [why_the_dual_is_open(self.case)])
        if self.control is not None:
            said += over_the_control(self.results, self.control)
        for result in self.results:
            if result.status == "failed" or "violations" in result.details:
                said.append(
                    f"{result.method} "
                    f"{'failed' if result.status == 'failed' else 'fails the check'}."
                )
        return " ".join(said)

    @property
    def notes(self) -> list[str]:
        by_text: dict[tuple[str, ...], list[str]] = {}
        for result in self.results:
            by_text.setdefault(tuple(result.notes), []).append(result.method)
        return [
            f"{', '.join(methods)}: {' '.join(notes)}"
            for notes, methods in by_text.items()
            if notes
        ]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "results": [result.to_dict() for result in self.results],
            "duality_gap": self.duality_gap,
            "gap_parts": self._gap_parts(),
            "verdict": self.verdict,
        }

    def to_html(self) -> str:
        from ..report.page import page, section_of, settings_of

        section = section_of("Figures", self.case, self.results, self.best)
        grids = [self._shown(), self._shown_gap_parts()]
        settings = settings_of(self.case, self.results)
        notes = [self._verdict] * bool(self._opening) + self.notes
        first = in_words(self.contradictions)
        opening = self._opening or self._verdict
        return page(self.title, first, opening, notes, grids, [section], settings)
