"""The paper's cost table, recomputed exactly and by the paper's method."""

import contextlib
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from ...formats.tables.sheet import Grid
from ...models.builtin import builtin_case
from ...models.case.case import Case
from ...models.common.display import money, percent
from ...models.runs.options import Options
from ...models.runs.result import Result
from ...models.runs.run import Run
from ..solve import solve
from .comparison import Comparison, ProgressFor
from .contradictions import Contradiction, in_words, went_wrong
from .tabular import Tabular

SINGLE, BOTH, AFTERWARDS = "single node", "lines in commitment", "lines in dispatch only"
AS_PRINTED, CONGESTED, EMISSIONS = "as printed", "congested", "emissions"
# Section 5 of the paper.
PRINTED = {SINGLE: 843_629.18, BOTH: 877_126.39, AFTERWARDS: 884_254.67}
_ROWS = {
    (AS_PRINTED, SINGLE): "paper-single-node",
    (AS_PRINTED, BOTH): "paper-lines",
    (AS_PRINTED, AFTERWARDS): "paper-lines",
    (CONGESTED, BOTH): "paper-congested",
    (CONGESTED, AFTERWARDS): "paper-congested",
    (EMISSIONS, "lines and a CO2 cap"): "paper-co2",
}
PUBLISHED = "published"
_METHODS = ("milp", "alr", "branch", PUBLISHED)
PRINTED_PENALTY = 0.009  # the c of the authors' reply
_SOLVERS = "solver's"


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


class PaperTable(Tabular):
    title = "Wang, Shahidehpour, Kirschen, Mokhtari and Irisarri (1994), recomputed"

    def __init__(self, options: Options, progress: ProgressFor) -> None:
        self._options, self._progress = options, progress
        self._runs: list[PaperRun] = []
        self._all_on: Result | None = None
        self._printed_cap: Result | None = None
        self._solved: dict[tuple[str, str, str], tuple[Case, Result]] = {}
        self._whole = Run(builtin_case(_ROWS[AS_PRINTED, SINGLE]))
        with contextlib.suppress(KeyboardInterrupt), self._whole.catching_interrupts():
            self._compute()
        self.interrupted = self._whole.interrupted
        for (system, run), name in _ROWS.items():
            own = {m: found for m in _METHODS if (found := self._solved.get((system, run, m)))}
            if own:
                cases = {method: case for method, (case, _) in own.items()}
                results = [result for _, result in own.values()]
                self._runs.append(
                    PaperRun(system, run, Comparison(builtin_case(name), results, cases=cases))
                )

    def _compute(self) -> None:
        """The MILPs leave Python alone, and so go well beside the decompositions."""
        with ThreadPoolExecutor(min(self._options.threads, 2)) as pool:
            lanes = [pool.submit(lane) for lane in (self._exact_lane, self._relaxed_lane)]
            for lane in lanes:
                lane.result()

    def _exact_lane(self) -> None:
        self._solve_rows("milp")
        self._printed_cap = self._solve(
            "the printed emission cap", builtin_case("paper-printed-cap"), "milp"
        )

    def _relaxed_lane(self) -> None:
        for method in ("alr", PUBLISHED, "branch"):
            self._solve_rows(method)
        single = self._whole.case
        units = [unit | {"must_run": True} for unit in single.to_dict()["units"]]
        self._all_on = self._solve("all units on", single.with_fields(units=units), "alr")

    def _solve_rows(self, method: str) -> None:
        for (system, run), name in _ROWS.items():
            case = builtin_case(name)
            if run == AFTERWARDS:
                _, before = self._solved.get((AS_PRINTED, SINGLE, method), (None, None))
                if not (before and before.has_schedule):
                    continue
                case = keeping_on(case, before)
            if result := self._solve(f"{system}, {run}", case, method):
                self._solved[system, run, method] = case, result

    def _solve(self, label: str, case: Case, method: str) -> Result | None:
        if self._whole.interrupted:
            return None
        own = {"penalty": PRINTED_PENALTY, "polish": False} if method == PUBLISHED else {}
        options = self._options.overridden(own | {"threads": max(self._options.threads // 2, 1)})
        progress = self._progress(f"{label}: {method}")
        result = solve(case, "alr" if own else method, options, progress, self._whole)
        return (
            result._with(method=method, details=result.details | {"method": "alr"})
            if own
            else result
        )

    def comparison(self, system: str = AS_PRINTED, run: str = BOTH) -> Comparison:
        """The results behind one row of the table."""
        return {(row.system, row.run): row.comparison for row in self._runs}[system, run]

    def _records(self) -> list[dict[str, Any]]:
        records = []
        for row in self._runs:
            printed = PRINTED[row.run] if row.system == AS_PRINTED else None
            record = {"system": row.system, "run": row.run, "printed": printed}
            for method in _METHODS:
                own = ("own_cost", "own_bound") if method in ("alr", PUBLISHED) else ()
                for field in (*own, "cost", "lower_bound", "gap", "seconds", "stopped_by"):
                    record[f"{method}_{field}"] = getattr(row.result(method), field, None)
                record[f"{method}_bound_is"] = row.bound_is(method)
            records.append(record)
        return records

    def _shown(self) -> Grid:
        def dollars(value: float | None, field: str) -> str:
            return f"{value:,.0f}" if value is not None else "none" if "own" in field else "-"

        columns = {
            "printed $": "printed",
            "branch": "branch_cost",
            "milp": "milp_cost",
            "published": f"{PUBLISHED}_own_cost",
            "our alr": "alr_own_cost",
            "its bound": "alr_own_bound",
            "polished": "alr_cost",
        }
        grid = [["run", *columns]]
        for record in self._records():
            prefix = "congested, " if record["system"] == CONGESTED else ""
            stopped = (
                record.get(f"{field.split('_')[0]}_stopped_by") for field in columns.values()
            )
            figures = (dollars(record[field], field) for field in columns.values())
            marked = (
                figure + "*" * bool(cut) for figure, cut in zip(figures, stopped, strict=True)
            )
            grid.append(
                [
                    prefix + record["run"].replace("lines in ", "in " if prefix else "lines in "),
                    *marked,
                ]
            )
        return grid

    def _best(self, system: str, run: str) -> float | None:
        return next(
            (r.comparison.optimum[1] for r in self._runs if (r.system, r.run) == (system, run)),
            None,
        )

    @property
    def contradictions(self) -> list[Contradiction]:
        return [found for row in self._runs for found in row.comparison.contradictions]

    @property
    def _has_gone_wrong(self) -> bool:
        beside_the_rows = filter(None, (self._all_on, self._printed_cap))
        in_a_row = any(row.comparison._has_gone_wrong for row in self._runs)
        return in_a_row or any(map(went_wrong, beside_the_rows))

    @property
    def _verdict(self) -> str:
        runs = [r for r in self._records() if r["run"] != AFTERWARDS and r["branch_lower_bound"]]

        def within(field: str) -> str:
            excess = [run[field] / run["branch_lower_bound"] - 1 for run in runs if run[field]]
            if not excess:
                return "reaches no schedule"
            some = f" in {len(excess)} of {len(runs)} runs, and has no schedule in the rest"
            return f"comes within {max(excess):.2%} of the optimum" + some * (
                len(excess) < len(runs)
            )

        if not runs or (single := self._best(AS_PRINTED, SINGLE)) is None:
            return "The runs were stopped before they could be compared."
        return (
            f"The paper's single-node cost is {PRINTED[SINGLE] / single - 1:.1%} above the optimum "
            f"of its own data. Its method, as published, {within(f'{PUBLISHED}_own_cost')}. Our "
            f"variant {within('alr_own_cost')}, and polished it {within('alr_cost')}."
        )

    @property
    def notes(self) -> list[str]:
        return list(self._notes())

    def _notes(self) -> Iterator[str]:
        gaps = [
            record["branch_gap"] for record in self._records() if record["branch_gap"] is not None
        ]
        yield (
            f"Branch and price proves each optimum to {percent(max(gaps, default=None))}. "
            f"Published is Steps 1 to 4 with the authors' c = {PRINTED_PENALTY} and our choice of "
            "what they "
            "leave open. Our alr departs from that, and a local search polishes it. With lines in "
            "dispatch only, each method keeps its own single-node commitment on. Those are "
            "different problems, which the verdict leaves out."
        )
        words = Counter(row.bound_is(method) for row in self._runs for method in _METHODS)
        optima = sum(row.bound_is("branch") == "verified" for row in self._runs)
        yield (
            f"The verifier derived {words['verified']} bounds again from their proofs, among them "
            f"{optima} of the {len(self._runs)} optima's. The {words[_SOLVERS]} of the MILP stand "
            "on HiGHS's word." + f" {words['false']} are FALSE." * bool(words["false"])
        )
        if any(record[f"{method}_stopped_by"] for record in self._records() for method in _METHODS):
            cause = "was interrupted, or stopped" if self.interrupted else "stopped"
            yield (
                f"A run marked * in the cost table {cause} at its time limit of "
                f"{self._options.time_limit:g} s; its gap is what was proven by then."
            )
        if self._all_on and self._all_on.cost:
            yield (
                "The printed costs cannot come from the printed data: running all 26 units all day "
                f"costs ${money(self._all_on.cost)}, less than the paper's cheapest figure. The "
                "paper gives no reserve; we take 5% of demand."
            )
        single, lines = self._best(AS_PRINTED, SINGLE), self._best(AS_PRINTED, BOTH)
        inside, afterwards = self._best(CONGESTED, BOTH), self._best(CONGESTED, AFTERWARDS)
        if single and lines and inside and afterwards:
            yield (
                f"With the printed limits the lines add only {lines / single - 1:.2%}. The "
                "congested rows, which are ours, cut the paper's five lines to 175 MW. Its "
                f"conclusion then shows: the lines add {inside / single - 1:.2%} in the "
                f"commitment, and {afterwards / single - 1:.2%} "
                "if the single-node commitment is mended afterwards."
            )
        if self._printed_cap:
            said = " ".join(self._printed_cap.notes)
            yield (
                f"With the emission cap as the paper words it, {said[0].lower()}{said[1:]} "
                "The last row therefore uses our own illustrative CO2 rates."
            )

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"notes": self.notes}

    def to_html(self) -> str:
        from ..report.page import page, section_of, settings_of

        sections, settings = [], dict[str, str]()
        for shown in [row.comparison for row in self._runs if row.run == BOTH]:
            title = f"Figures for {shown.case.name}"
            sections.append(section_of(title, shown.case, shown.results, shown.best))
            settings |= settings_of(shown.case, shown.results)
        first = in_words(self.contradictions)
        return page(
            self.title, first, self._verdict, self.notes, [self._shown()], sections, settings
        )
