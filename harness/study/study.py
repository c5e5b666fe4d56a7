"""Run a study, or what is left of it, and gather its table."""

import contextlib
import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...formats.output import SavedBeside, write_text
from ...formats.tables.sheet import Grid
from ...formats.text_tables import to_latex
from ...models.common.display import amount, counted, money, percent
from ...models.common.errors import InputError
from ...models.runs.options import Options
from ...models.runs.result import Result, ResultData, status_text
from ...models.runs.split_result import in_own_units, result_with
from ..tables.contradictions import (
    Answer,
    Contradiction,
    contradictions_among,
    in_words,
    went_wrong,
)
from ..tables.tabular import Tabular
from .duals import Dual, dual_jobs
from .execute import Finished, run_locally, run_on_dask
from .plan import Job, Plan, read_plan, runs_of
from .store import Outcome, Store
from .summary import Entrant, Trace, explanation, measure_of, races, shown_standings, standings

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = ("cost", "lower_bound", "gap", "iterations", "seconds", "stopped_by")


class Study(Tabular):
    """`table` has a row for each run. A run that has not ended has the status `pending`."""

    def __init__(
        self, plan: Plan, store: Store, runs: list[tuple[dict[str, Any], Job]], interrupted: bool
    ) -> None:
        self.title = plan.name
        self.folder = store.folder
        self.interrupted = interrupted
        self._store = store
        self._target = plan.target
        self._labels = list(runs[0][0])
        self._rows: list[dict[str, Any]] = []
        self._asked_gaps: dict[str, float | None] = {}
        self._made_with: dict[str, None] = {}
        self._contradictions: list[Contradiction] = []
        self._faulty_runs: set[str] = set()
        self._duals: dict[str, Dual] = {}
        # For each run on a Pyomo model: whether that maximises, and the objective.
        self._of_models: dict[str, tuple[bool, float | None]] = {}
        entrants: list[Entrant] = []
        # One case at a time, so that a large study's results are never all in memory.
        for case_hash, runs_on_case in groupby(runs, key=lambda run: run[1].case_hash):
            self._duals[case_hash] = Dual.of(store.get_dual(case_hash), plan.target)
            entrants += self._add_case(list(runs_on_case))
        for row in self._rows if self._of_models else ():
            maximises, row["objective"] = self._of_models.get(row["key"], (False, None))
            row["cost_is"] = "minus the objective" if maximises else "the objective"
        self._races = races(entrants, plan.target)

    def _add_case(self, runs: list[tuple[dict[str, Any], Job]]) -> Iterator[Entrant]:
        outcomes = {
            job.key: _current(self._store, job) or {"failure": "pending"} for _, job in runs
        }
        methods = {job.key: labels["method"] for labels, job in runs}
        answers = [
            Answer(methods[key], _result_in(outcome), key)
            for key, outcome in outcomes.items()
            if "result" in outcome
        ]
        found = contradictions_among(answers)
        refuted = {one.bound_run for one in found if one.kind == "bound"}
        self._contradictions += [one for one in found if one not in self._contradictions]
        self._faulty_runs |= {str(answer.run) for answer in answers if went_wrong(answer.result)}
        for labels, job in runs:
            outcome = outcomes[job.key]
            if job.key in refuted:
                outcome = outcome | {"bound_is": "false", "verified_bound": None}
            result = outcome.get("result", {})
            self._rows.append(labels | _figures(outcome) | {"key": job.key})
            if "sense" in result:
                self._of_models[job.key] = result["sense"] == "maximise", result["objective"]
            self._asked_gaps[job.key] = (result.get("options") or {}).get("gap")
            versions = [
                f"{name} {version}" for name, version in (result.get("versions") or {}).items()
            ]
            self._made_with |= dict.fromkeys(filter(None, [*versions, outcome.get("machine")]))
            problem = str([job.case_hash, *(v for k, v in labels.items() if k != "method")])
            dual = self._duals[job.case_hash].value
            # A false bound would win its race, so the run counts as a failure there.
            trace = Trace.of({} if outcome.get("bound_is") == "false" else result)
            yield Entrant(
                problem, labels["method"], job.known_cost, result.get("cost"), dual, trace
            )

    @property
    def contradictions(self) -> list[Contradiction]:
        return self._contradictions

    @property
    def _has_gone_wrong(self) -> bool:
        return bool(self._faulty_runs) or any(row["bound_is"] == "false" for row in self._rows)

    @property
    def summary(self) -> "pd.DataFrame":
        """A row for each method, best first. docs/studies.md explains the columns."""
        import pandas as pd

        return pd.DataFrame(standings(self._races))

    def _shown_summary(self) -> Grid:
        return shown_standings(standings(self._races))

    @property
    def _summary_caption(self) -> str:
        made_with = f" Made with {', '.join(self._made_with)}." * bool(self._made_with)
        return explanation(self._target, measure_of(self._races), self._duals.values()) + made_with

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"summary": standings(self._races)}

    def result(self, key: str) -> Result:
        """The whole result of the run with this `key` in the table."""
        outcome = self._store.get(key) or {}
        if "result" not in outcome:
            raise KeyError(key)
        return _result_in(outcome)

    def _records(self) -> list[dict[str, Any]]:
        return [
            {k: json.dumps(v) if isinstance(v, dict) else v for k, v in row.items()}
            for row in self._rows
        ]

    def _shown(self) -> Grid:
        labels = [
            k
            for k in self._labels
            if k in ("case", "method") or len({str(row[k]) for row in self._rows}) > 1
        ]
        has_own = any(row["own_bound"] or row["own_cost"] for row in self._rows)
        own = ["own cost ($)", "own bound ($)", "polished cost ($)", "polished bound ($)"]
        grid = [
            [
                *labels,
                *(own if has_own else ["cost ($)", "lower bound ($)"]),
                "bound is",
                "proven gap",
                "seconds",
                "status",
            ]
        ]
        figure = amount if self._of_models else money
        if self._of_models:
            grid[0] = [in_own_units(heading, maximises=False) for heading in grid[0]]
        for row in self._rows:
            seconds = "-" if row["seconds"] is None else f"{row['seconds']:.1f}"
            status = status_text(row["status"], self._asked_gaps[row["key"]])
            if row["stopped_by"]:
                status += f" ({row['stopped_by'].replace('_', ' ')})"
            missing = "-" if row["own_bound"] is None else "none"
            figures = [
                *((figure(row["own_cost"], missing), figure(row["own_bound"])) if has_own else ()),
                figure(row["cost"]),
                figure(row["lower_bound"]),
                row["bound_is"] or "-",
                percent(row["gap"]),
                seconds,
                status,
            ]
            grid.append([*(str(row[label]) for label in labels), *figures])
            if row.get("cost_is") == "minus the objective":
                grid[-1][0] += " (cost is −objective)"
        return grid

    @property
    def _verdict(self) -> str:
        statuses = Counter(row["status"].replace("_", " ") for row in self._rows)
        said = (
            f"{counted(len(self._rows), 'run')}: "
            f"{', '.join(f'{n} {s}' for s, n in statuses.most_common())}."
        )
        if self._faulty_runs:
            said += f" {counted(len(self._faulty_runs), 'run')} met a fault of ucgap or its solver."
        return said

    @property
    def notes(self) -> list[str]:
        return [
            f"{row['case']}, {row['method']}: {row['error']}" for row in self._rows if row["error"]
        ]

    def to_html(self) -> str:
        from ..report.page import page, study_section

        grid = self._shown()
        first = self._records()[0]
        fixed = {
            k: str(v) for k, v in first.items() if k.startswith("option.") and k not in grid[0]
        }
        return page(
            self.title,
            in_words(self.contradictions),
            self._verdict,
            [self._summary_caption, *self.notes],
            [self._shown_summary(), grid],
            [study_section(self)],
            fixed,
        )


def _result_in(outcome: Outcome) -> Result:
    return result_with({k: v for k, v in outcome["result"].items() if k != "format"})


def _figures(outcome: Outcome) -> dict[str, Any]:
    result = outcome.get("result", {})
    own = Result(ResultData(stages=result.get("stages", [])))
    return {
        "status": outcome.get("failure") or result["status"],
        "own_cost": own.own_cost,
        "own_bound": own.own_bound,
        **{field: result.get(field) for field in _FIGURES},
        **{field: outcome.get(field) for field in ("wall_seconds", "peak_mib", "error")},
        "verified_bound": outcome.get("verified_bound"),
        "bound_is": outcome.get("bound_is")
        or (None if result.get("lower_bound") is None else "claimed"),
        "sweeps": round(Trace.of(result).sweeps[-1]) if result else None,
        "lp_bound": result.get("details", {}).get("lp_bound"),
        "version": outcome.get("version") or (result.get("versions") or {}).get("ucgap"),
    }


def _current(store: Store, job: Job) -> Outcome | None:
    """The stored run, unless the local code that it stood on has changed since."""
    outcome = store.get(job.key)
    if outcome and job.imports and "imports" not in outcome:  # an earlier release did not note it
        store.put(job.key, outcome := outcome | {"imports": job.imports})
    return outcome if outcome and outcome.get("imports") == job.imports else None


def run_study(
    source: str | Path | Mapping[str, Any],
    scheduler: str | None,
    retry_failed: bool,
    progress: Callable[[int, int], None],
    tell: Callable[[str], None] = lambda _: None,
) -> Study:
    plan, base = read_plan(source)
    if plan.folder is None:
        raise InputError("study, folder: name the folder in which the runs are to be kept")
    runs = list(runs_of(plan, base))
    store = Store(base / plan.folder)
    jobs = {job.key: job for _, job in runs}
    for job in jobs.values():
        store.put_case(job.case_hash, job.case_json)

    def is_left(outcome: Outcome | None) -> bool:
        return outcome is None or (retry_failed and "failure" in outcome)

    left = [job for job in jobs.values() if is_left(_current(store, job))]
    duals = [
        job for job in dual_jobs(plan, jobs.values()) if is_left(store.get_dual(job.case_hash))
    ]
    done = len(jobs) - len(left)
    interrupted = False
    progress(done, len(jobs))
    workers = plan.workers or max(
        Options().threads // max(job.options["threads"] for job in jobs.values()), 1
    )

    def running(some: list[Job]) -> contextlib.AbstractContextManager[Finished]:
        return contextlib.closing(
            run_on_dask(some, scheduler) if scheduler and some else run_locally(some, workers)
        )

    try:
        with running(left) as finished:
            for job, outcome in finished:
                store.put(job.key, outcome | ({"imports": job.imports} if job.imports else {}))
                progress(done := done + 1, len(jobs))
        if duals:
            tell(f"Solving the dual of {counted(len(duals), 'case')}, for the summary's target.")
        with running(duals) as finished:
            for job, outcome in finished:
                store.put_dual(job.case_hash, outcome)
    except KeyboardInterrupt:
        interrupted = True
    study = Study(plan, store, runs, interrupted)
    _write_tables(study, tell)
    return study


def _write_tables(study: Study, tell: Callable[[str], None]) -> None:
    caption = study._after_contradictions(study._summary_caption)
    summary = study.summary.to_csv(index=False, lineterminator="\n")
    for write in (
        partial(study._save, study.folder / "table.csv"),
        partial(write_text, study.folder / "summary.csv", summary),
        partial(
            write_text, study.folder / "summary.tex", to_latex(study._shown_summary(), caption)
        ),
    ):
        try:
            write()
        except SavedBeside as saved:
            tell(str(saved))
