"""Several methods' results on one case or one split, and the range of its optimum."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...formats.tables.sheet import Grid
from ...models.common.display import money, percent
from ...models.runs.checking import ShareDone, Standing
from ...models.runs.options import Options
from ...models.runs.result import Result, status_text
from ...solving.solve import Progress
from .contradictions import (
    Answer,
    Contradiction,
    contradictions_among,
    went_wrong,
)
from .gap_parts import Parts, Range, dual_optimum_from, gap_parts, share, shown_gap_parts
from .tabular import Tabular

if TYPE_CHECKING:
    import pandas as pd

# Given the name of a run that is about to begin, where its progress is to go.
ProgressFor = Callable[[str], Progress | None]


def _status(result: Result) -> str:
    if "violations" in result.details:
        return "fails the check"
    stop = f" ({result.stopped_by.replace('_', ' ')})" if result.stopped_by else ""
    return status_text(result.status, result.options.get("gap")) + stop


class SideBySide(Tabular):
    """`comparison["alr"]` is one method's result. The optimum lies within `optimum`."""

    _figure = staticmethod(money)

    def __init__(
        self,
        title: str,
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
        self.results = tuple(results)
        self.title = title
        scheduled = [result for result in results if result.cost is not None]
        self.best = min(scheduled, key=lambda result: round(result.cost or 0.0, 4), default=None)
        given = unit_constraints or {}
        self._answers = [Answer(r.method, r, None, given.get(r.method)) for r in results]
        self._sound = [answer.result for answer in self._answers if self._bounds_the_best(answer)]
        bound = max((r.lower_bound for r in self._sound if r.lower_bound is not None), default=None)
        self.optimum = bound, self.best.cost if self.best else None

    @abstractmethod
    def _standing_of(self, result: Result, progress: ShareDone) -> Standing: ...

    @abstractmethod
    def _solve_the_dual(self, options: Options) -> tuple[float, float] | None:
        """The least and the most that its optimum can be."""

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
            alone = self._standing_of(result, lambda done: tell({"verified": done}))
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
            solved = Range(*self._solve_the_dual(self._options) or dual)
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
                proven = "" if result.lower_bound is None else f"{bound}; "
                bound = f"{proven}claimed {self._figure(claimed)}"
            grid.append(
                [
                    result.method,
                    *(said.get(name, "-") for name in ("own cost ($)", "own bound ($)") if own),
                    *(said["cost ($)"], bound, str(standing)),
                    *(said["proven gap"], percent(self._excess(result))),
                    *(said["iterations"], said["seconds"], _status(result)),
                ]
            )
        if len(self.results) == 1:  # which is its own best
            column = grid[0].index("above best")
            return [row[:column] + row[column + 1 :] for row in grid]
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

    def _more_grids(self) -> list[Grid]:
        """Those that are shown below the first."""
        return [self._shown_gap_parts()]

    def _failures(self) -> list[str]:
        return [
            f"{result.method} {'failed' if result.status == 'failed' else 'fails the check'}."
            for result in self.results
            if result.status == "failed" or "violations" in result.details
        ]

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
