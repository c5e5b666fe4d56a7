"""Where users wait: whole processes, each beside the same run of an earlier release."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import cases
import suites

import ucgap
from ucgap.models.builtin.generated import perturbed

FOLDER = suites.RUNS / "speed"
WEEKS = [f"UC_168h_{units}g" for units in (36, 38, 40)]
SETS_LIMIT, LIMIT, TIGHT_LIMIT = 200, 60, 40
# Every fourth case of ferc would be of one wind level, so this takes every fifth.
SOME_FERC = suites.pglib("ferc")[1::5]


class Job(NamedTuple):
    name: str
    case: str | Callable[[], ucgap.Case] | None  # a source, or how to make it
    options: str
    is_paired: bool = False
    is_cold: bool = False  # whether the compiler's cache starts empty


def _varied(source: str, change: Callable[..., ucgap.Case], *how: int) -> Callable[[], ucgap.Case]:
    return lambda: change(ucgap.load(source), *how)


def jobs(sets: Path | None, rts: Path | None) -> Iterator[Job]:
    for name in suites.pglib("ca", "ferc"):
        yield Job(f"large/{name}", f"pglib:{name}", "--method bundle", is_paired=True)
    for number in range(3):
        yield Job(f"first/{number}", "kazarlis-10", "--method alr", is_paired=True, is_cold=True)
    for seed in range(2):
        crowded = _varied("paper", cases.with_constraints, 20_000, seed)
        yield Job(f"constraints/{seed}", crowded, "--time-limit 10")
    wider = f"--method bundle --time-limit {LIMIT}"
    for name in SOME_FERC:
        yield Job(f"flexible/{name}", _varied(f"pglib:{name}", cases.flexible), wider)
        for count in (1, 10):
            uncertain = _varied(f"pglib:{name}", cases.uncertain, count)
            yield Job(f"scenarios-{count}/{name}", uncertain, wider)
    for path in sorted(sets.glob("*/*.json.gz")) if sets else ():
        name, limit = path.name.removesuffix(".json.gz"), f"--time-limit {SETS_LIMIT}"
        yield Job(f"sets/{path.parent.name}/{name}", str(path), limit, is_paired=name in WEEKS)
        if name in WEEKS:
            copy = _varied(str(path), perturbed, 1)
            yield Job(f"copies/{name}", copy, f"--time-limit {LIMIT}", is_paired=True)
    tight = f"--gap {suites.TIGHT_GAP} --time-limit {TIGHT_LIMIT}"
    for name in suites.pglib("ca")[1::2]:
        yield Job(f"tight/{name}", f"pglib:{name}", tight, is_paired=True)
    yield Job("paper/table", None, "", is_paired=True)
    if rts:
        year = lambda: ucgap.load(rts, start="2020-01-01", days=366)  # noqa: E731
        yield Job("year/2020", year, "--method bundle --gap 0.01 --window-h 48 --step-h 24")


def _file(job: Job, side: str) -> Path:
    return FOLDER / f"{job.name}.{side}.json"


def _source(job: Job) -> str:
    if callable(job.case) and not _file(job, "case").exists():
        ucgap.save(job.case(), _file(job, "case"))
    return job.case if isinstance(job.case, str) else str(_file(job, "case"))


def _peak_mib(process: subprocess.Popen[bytes]) -> float:
    """Waits for the process. The system's own account would include this one's peak."""
    peak = 0.0
    while process.poll() is None:
        with contextlib.suppress(OSError, IndexError):
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak = int(status.split("VmHWM:")[1].split()[0]) / 1024
        time.sleep(0.02)
    return peak


def _time(job: Job, side: str, python: str, threads: int = suites.THREADS) -> dict[str, Any]:
    """Stores the run's figures, and for this version its result too."""
    if (stored := _file(job, side)).exists():
        return json.loads(stored.read_text())
    stored.parent.mkdir(parents=True, exist_ok=True)
    what = ["solve", _source(job)] if job.case else ["paper"]
    command = [python, "-m", "ucgap", *what, *job.options.split(), f"--threads={threads}", "--json"]
    said = _file(job, f"{side}-result")
    with tempfile.TemporaryDirectory() as empty, said.open("wb") as output:
        cache = {"NUMBA_CACHE_DIR": empty} if job.is_cold else {}
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=output, cwd=empty, env=os.environ | cache) as process:
            run: dict[str, Any] = {"peak_mib": _peak_mib(process)}
        run["wall_seconds"] = time.perf_counter() - began
    result = json.loads(said.read_text())
    run |= {field: result.get(field) for field in ("cost", "gap", "stopped_by")}
    if job.case is None:
        cut = (value for row in result["table"] for k, value in row.items() if "stopped_by" in k)
        run["stopped_by"] = next(filter(None, cut), None)
    stored.write_text(json.dumps(run))
    print(f"{job.name}, {side}: {run['wall_seconds']:.1f} s, gap {run['gap']}", flush=True)
    return run


def time_all(release: str, chosen: list[Job]) -> None:
    """The two sides take turns to go first, so that a drift in the machine's speed evens out."""
    for python in (release, sys.executable):
        warm_up = "import ucgap; ucgap.solve('synthetic-week', 'priority', time_limit=1)"
        subprocess.run([python, "-c", warm_up], check=True, cwd=suites.RUNS)
    ucgap.solve(cases.through_the_year(ucgap.load("kazarlis-40"), 5), "bundle", gap=0.1)
    for number, job in enumerate(chosen):
        sides = [("now", sys.executable), ("release", release)][: 1 + job.is_paired]
        runs = {side: _time(job, side, python) for side, python in sides[:: (-1) ** number]}
        # A run at a time limit takes as long on any number of threads.
        is_long = runs["now"]["wall_seconds"] > 10 and not runs["now"]["stopped_by"]
        kind = job.name.split("/")[0]
        done = len(list((FOLDER / kind).rglob("*.one-thread.json")))
        if is_long and done < 2 and kind not in ("year", "paper"):
            _time(job, "one-thread", sys.executable, threads=1)


def _verify(source: str, result: Path, verdict: Path) -> None:
    check = ucgap.check(source, result)
    word = "solver's" if check.bound == "unverified" else check.bound
    verdict.write_text(json.dumps({"bound": word, "is_feasible": bool(check)}))


def verify_all(chosen: list[Job]) -> None:
    """After all the timing, and so on every core."""
    solved = (job for job in chosen if json.loads(_file(job, "now").read_text())["cost"])
    waiting = [job for job in solved if not _file(job, "verdict").exists()]
    with ProcessPoolExecutor() as pool:
        files = ([_file(job, side) for job in waiting] for side in ("now-result", "verdict"))
        list(pool.map(_verify, map(_source, waiting), *files))


def run(release: str, sets: Path | None, rts: Path | None) -> None:
    chosen = list(jobs(sets, rts))
    time_all(release, chosen)
    verify_all(chosen)
