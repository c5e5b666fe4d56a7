"""A study's standings: one row for each method, as a paper prints them. Failures count."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...formats.tables.sheet import Grid
from ...models.common.arrays import Array
from ...models.common.display import counted
from ...models.runs.result import Result, ResultData
from .duals import Dual

_SHIFT = {"sweeps": 10.0, "seconds": 1.0}  # of the geometric means, so that easy runs weigh little
_PENALTY = 2.0  # a run that misses the target counts as so many times the longest on its problem
_TIE = 1e-5


class Trace(NamedTuple):
    """What a method earned by itself, record by record. A polish is no part of it."""

    sweeps: Array
    seconds: Array
    cost: Array  # infinite while it has none, and so is the bound
    bound: Array

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Trace":
        own = Result(ResultData(stages=stored.get("stages", [])))
        records = stored.get("history") or []
        last = dict(stored)
        last["sweeps"] = sum(stage["sweeps"] for stage in stored.get("stages", []))
        if own.has_own_figures:
            last = stored["stages"][0]
            records = [record for record in records if record["stage"] in ("start", last["stage"])]
        if stored.get("status") == "failed":
            records = []
            last = {}
        missing = {"sweeps": 0.0, "seconds": 0.0, "cost": math.inf, "lower_bound": -math.inf}
        return cls(
            *(
                np.array([fill if r.get(key) is None else r[key] for r in (*records, last)], float)
                for key, fill in missing.items()
            )
        )


@dataclass
class Race:
    """All methods on one problem."""

    traces: dict[str, Trace]
    optimum: float  # the cost in `known`, or the least that any run found if that is less
    target: float | None  # the bound to reach; None where the case's dual could not be solved

    def above(self, costs: Array) -> Array:
        """As a share of the optimum. No figure at all counts as 100% off, and so does any worse."""
        with np.errstate(invalid="ignore"):
            return np.asarray(
                np.nan_to_num((costs - self.optimum) / (abs(self.optimum) or 1), nan=1).clip(0, 1)
            )

    def below(self, bounds: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return self.above(2 * self.optimum - bounds)

    def gaps(self, method: str) -> Array:
        return self.above(self.traces[method].cost) + self.below(self.traces[method].bound)

    def work_to_target(self, method: str, measure: str) -> float:
        """Infinite if it never got there."""
        if self.target is None:
            return math.inf
        trace = self.traces[method]
        reached = np.isfinite(trace.bound) & (trace.bound >= self.target)
        return float(getattr(trace, measure)[reached].min(initial=math.inf))

    def longest(self, measure: str) -> float:
        return max(float(getattr(trace, measure).max()) for trace in self.traces.values())

    def integral(self, method: str, measure: str) -> float:
        """The mean over the race of the cost's and the bound's gap (Berthold, 2013)."""
        ends = np.concatenate([[0], getattr(self.traces[method], measure), [self.longest(measure)]])
        gaps = np.append(2, self.gaps(method))
        return (
            float(np.diff(np.maximum.accumulate(ends)) @ gaps / ends[-1])
            if ends[-1]
            else float(gaps[-1])
        )


class Entrant(NamedTuple):
    problem: str
    method: str
    known_cost: float | None
    cost: float | None
    dual_optimum: float | None  # of its case
    trace: Trace


def races(entrants: Iterable[Entrant], target: float) -> list[Race]:
    by_problem = defaultdict(list)
    for entrant in entrants:
        by_problem[entrant.problem].append(entrant)
    found = []
    for all_of in by_problem.values():
        costs = [c for e in all_of for c in (e.cost, e.known_cost) if c is not None]
        optimum = min(costs, default=max(float(e.trace.bound.max()) for e in all_of))
        dual = all_of[0].dual_optimum
        to_reach = None if dual is None else dual - target * abs(dual)
        found.append(Race({e.method: e.trace for e in all_of}, optimum, to_reach))
    return found


def measure_of(races: Sequence[Race]) -> str:
    """Sweeps are fair only if every method that ran is made of them."""
    ran = [t for race in races for t in race.traces.values() if t.seconds.any()]
    return "sweeps" if all(trace.sweeps.any() for trace in ran) else "seconds"


def standings(races: Sequence[Race]) -> list[dict[str, Any]]:
    """Best first: by wins less losses, and then by the integral."""
    rows = [_row(method, races) for method in races[0].traces]
    return sorted(rows, key=lambda row: (row["losses"] - row["wins"], row["primal_dual_integral"]))


def _shifted_mean(work: Sequence[float], shift: float) -> float | None:
    return float(np.exp(np.log(np.add(work, shift)).mean()) - shift) if work else None


def _row(method: str, races: Sequence[Race]) -> dict[str, Any]:
    traces = [race.traces[method] for race in races]
    row: dict[str, Any] = {"method": method, "runs": len(races)}
    row["own_schedules"] = sum(bool(np.isfinite(trace.cost[-1])) for trace in traces)
    for name, shares in (
        ("own_cost", [race.above(race.traces[method].cost)[-1] for race in races]),
        ("own_bound", [race.below(race.traces[method].bound)[-1] for race in races]),
    ):
        # Quartiles that are values of runs, and never a mean of one with a failure.
        quartiles = np.quantile(shares, [0.25, 0.5, 0.75], method="higher").tolist()
        row |= dict(zip((f"{name}_q1", f"{name}_median", f"{name}_q3"), quartiles, strict=True))
    with_target = [race for race in races if race.target is not None]
    row["runs_with_target"] = len(with_target)
    row["reached_target"] = sum(race.work_to_target(method, "seconds") < math.inf for race in races)
    for measure, shift in _SHIFT.items():
        work = [
            min(race.work_to_target(method, measure), _PENALTY * race.longest(measure))
            for race in with_target
        ]
        row[f"{measure}_to_target"] = _shifted_mean(work, shift)
    if any(trace.seconds.any() for trace in traces) and not any(t.sweeps.any() for t in traces):
        row["sweeps_to_target"] = None
    row["primal_dual_integral"] = float(
        np.mean([race.integral(method, measure_of(races)) for race in races])
    )
    leads = np.array(
        [
            race.gaps(other)[-1] - race.gaps(method)[-1]
            for race in races
            for other in race.traces
            if other != method
        ]
    )
    counts = (leads > _TIE).sum(), (abs(leads) <= _TIE).sum(), (leads < -_TIE).sum()
    return row | dict(zip(("wins", "ties", "losses"), map(int, counts), strict=True))


def shown_standings(rows: Sequence[Mapping[str, Any]]) -> Grid:
    def spread(row: Mapping[str, Any], name: str) -> str:
        low, middle, high = (
            "none" if row[f"{name}_{part}"] >= 1 else f"{100 * row[f'{name}_{part}']:.2f}"
            for part in ("q1", "median", "q3")
        )
        return "none" if low == "none" else f"{middle} ({low}-{high})"

    columns: dict[str, Callable[[Mapping[str, Any]], str]] = {
        "method": lambda r: str(r["method"]),
        "schedules": lambda r: f"{r['own_schedules']}/{r['runs']}",
        "cost above (%)": lambda r: spread(r, "own_cost"),
        "bound below (%)": lambda r: spread(r, "own_bound"),
        "target": lambda r: f"{r['reached_target']}/{r['runs_with_target']}",
        "sweeps": lambda r: (
            "-" if r["sweeps_to_target"] is None else f"{r['sweeps_to_target']:.0f}"
        ),
        "seconds": lambda r: (
            "-" if r["seconds_to_target"] is None else f"{r['seconds_to_target']:.2f}"
        ),
        "integral": lambda r: f"{r['primal_dual_integral']:.3f}",
        "W-T-L": lambda r: f"{r['wins']}-{r['ties']}-{r['losses']}",
    }
    return [list(columns), *([cell(row) for cell in columns.values()] for row in rows)]


def explanation(target: float, measure: str, duals: Collection[Dual]) -> str:
    said = (
        "Each method's own cost and bound, before any polish, against the best known cost: median "
        f"and quartiles. The target is a bound within {100 * target:g}% of the case's dual "
        "optimum; sweeps and seconds to it are shifted geometric means, in which a miss counts as "
        "twice the longest run. A sweep is one solve of every unit's subproblem, and dispatches "
        f"are not counted in it. The primal-dual integral is over {measure}. Wins, ties and losses "
        "are by the own gap at the end."
    )
    missing = sum(dual.value is None for dual in duals)
    unfinished = sum(dual.value is not None and not dual.is_solved for dual in duals)
    if unfinished:
        said += (
            f" The dual of {counted(unfinished, 'case')} was not solved to the end, so the target "
            "there is measured from the highest value that was reached."
        )
    if missing:
        said += (
            f" The dual of {counted(missing, 'case')} was not solved, so there it sets no target."
        )
    return said
