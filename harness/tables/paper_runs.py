"""The runs behind the paper's cost table. Each row is one problem, which every method solves."""

from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...models.builtin import builtin_case
from ...models.case.case import Case
from ...models.common.waiting import result_of
from ...models.runs.options import Options
from ...models.runs.result import Result
from ...models.runs.run import Run
from ...solving.solve import solve
from .comparison import Comparison
from .side_by_side import ProgressFor

SINGLE = "single node"
BOTH = "lines in commitment"
AFTERWARDS = "lines in dispatch only"
AS_PRINTED = "as printed"
CONGESTED = "congested"
EMISSIONS = "emissions"
# Section 5 of the paper.
PRINTED = {SINGLE: 843_629.18, BOTH: 877_126.39, AFTERWARDS: 884_254.67}
PRINTED_PENALTY = 0.009  # the c of the authors' reply
PUBLISHED = "published"
METHODS = ("milp", "alr", "branch", PUBLISHED)
# The paper's rows are solved to the dollar at any asked gap. Two of them differ by less than that,
# and the third keeps the first one's commitment, which must therefore be the optimal one.
_GAP_OF_THEIR_ROWS = 1e-7


class Row(NamedTuple):
    system: str
    run: str
    case_name: str


SINGLE_NODE = Row(AS_PRINTED, SINGLE, "paper-single-node")
THEIRS = (
    SINGLE_NODE,
    Row(AS_PRINTED, BOTH, "paper-lines"),
    Row(AS_PRINTED, AFTERWARDS, "paper-lines"),
)
OURS = (
    Row(CONGESTED, BOTH, "paper-congested"),
    Row(CONGESTED, AFTERWARDS, "paper-congested"),
    Row(EMISSIONS, "lines and a CO2 cap", "paper-co2"),
)


@dataclass(frozen=True)
class PaperRun:
    system: str
    run: str
    comparison: Comparison

    def result(self, method: str) -> Result | None:
        return next((result for result in self.comparison.results if result.method == method), None)

    def bound_is(self, method: str) -> str | None:
        pairs = zip(self.comparison.results, self.comparison._standings, strict=True)
        return next((standing.word for result, standing in pairs if result.method == method), None)


def keeping_on(case: Case, result: Result) -> Case:
    """The case in which every unit-hour of `result` stays on, and others may be added."""
    on = result.to_dict()["commitment"]
    units = [
        unit | {"status": [state or None for state in on[unit["name"]]]}
        for unit in case.to_dict()["units"]
    ]
    return case.with_fields(units=units)


class PaperRuns:
    """`on_their_rows` gets the paper's own three rows as soon as they are solved."""

    def __init__(
        self,
        options: Options,
        progress: ProgressFor,
        on_their_rows: Callable[[list[PaperRun]], None] | None,
    ) -> None:
        self._options = options
        self._progress = progress
        self._whole = Run(builtin_case(SINGLE_NODE.case_name))
        self._begun: dict[tuple[Row, str], Future[Result | None]] = {}
        # The MILPs leave Python alone, and so go well beside the decompositions.
        with self._whole.catching_interrupts():
            with ThreadPoolExecutor(1) as first_lane, ThreadPoolExecutor(1) as second_lane:
                exact_lane = second_lane if options.threads > 1 else first_lane
                self._begin(THEIRS, ("branch",), first_lane)
                self._begin(THEIRS, ("milp", PUBLISHED), exact_lane)
                self._begin(OURS, ("branch", PUBLISHED), first_lane)
                self._begin(OURS, ("milp",), exact_lane)
                self._begin((*THEIRS, *OURS), ("alr",), first_lane)
                all_on = first_lane.submit(self._solve_with_all_units_on)
                printed_cap = exact_lane.submit(self._solve_the_printed_cap)
                if on_their_rows:
                    on_their_rows(self._gathered(THEIRS, ("milp", "branch", PUBLISHED)))
                self.rows = self._gathered((*THEIRS, *OURS), METHODS)
                self.all_on = result_of(all_on)
                self.printed_cap = result_of(printed_cap)
        self.interrupted = self._whole.interrupted

    def _begin(self, rows: tuple[Row, ...], methods: tuple[str, ...], lane: Executor) -> None:
        for method in methods:
            for row in rows:
                self._begun[row, method] = lane.submit(self._solve_row, row, method)

    def _gathered(self, rows: tuple[Row, ...], methods: tuple[str, ...]) -> list[PaperRun]:
        """Waits for these runs. After an interrupt, some have no result."""
        gathered = []
        for row in rows:
            results = [own for m in methods if (own := result_of(self._begun[row, m])) is not None]
            case = self._case_of(row)
            if results and case:
                # With options, a comparison solves the plain dual for its duality gap.
                options = None if self._whole.interrupted else self._options_with({})
                comparison = Comparison(case, results, options=options)
                gathered.append(PaperRun(row.system, row.run, comparison))
        return gathered

    def _case_of(self, row: Row) -> Case | None:
        case = builtin_case(row.case_name)
        if row.run != AFTERWARDS:
            return case
        single = result_of(self._begun[SINGLE_NODE, "branch"])
        return keeping_on(case, single) if single and single.has_schedule else None

    def _solve_row(self, row: Row, method: str) -> Result | None:
        own: dict[str, Any] = {}
        if method == PUBLISHED:
            own = {"polish": False, "dispatch": "pyomo", "subproblem": self._options.subproblem}
        elif method == "branch" and row in THEIRS:
            own = {"gap": min(self._options.gap, _GAP_OF_THEIR_ROWS)}
        case = self._case_of(row)
        return self._solve(f"{row.system}, {row.run}", case, method, own) if case else None

    def _solve_with_all_units_on(self) -> Result | None:
        single = self._whole.case
        units = [unit | {"must_run": True} for unit in single.to_dict()["units"]]
        case = single.with_fields(units=units)
        return self._solve("all units on", case, "priority", {"polish": False})

    def _solve_the_printed_cap(self) -> Result | None:
        return self._solve("the printed cap", builtin_case("paper-printed-cap"), "milp", {})

    def _solve(self, label: str, case: Case, method: str, own: dict[str, Any]) -> Result | None:
        if self._whole.interrupted:
            return None
        progress = self._progress(f"{label}: {method}")
        return solve(case, method, self._options_with(own), progress, self._whole)

    def _options_with(self, own: dict[str, Any]) -> Options:
        """Each lane has half of the threads. The choice of subproblem is for `published` alone."""
        usual = {"threads": max(self._options.threads // 2, 1), "subproblem": "dp"}
        return self._options.overridden(usual | own)
