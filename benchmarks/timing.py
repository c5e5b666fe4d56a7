"""Time whole processes, one at a time, and afterwards check every result of ours."""

import contextlib
import json
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil
from store import Record

import ucgap

THREADS = 2
# A process that has not ended by itself so long after its time limit is ended.
_SECONDS_OF_GRACE = 30
_FIGURES = ("cost", "lower_bound", "stopped_by", "iterations", "trace")


@dataclass(frozen=True)
class Job:
    """One run of `ucgap solve`, or of a `peer`'s script, which takes the same limits."""

    case: str  # as the page names it
    source: str | Callable[[], ucgap.Case]  # what the command is given, or how to make the case
    method: str = "hybrid"
    gap: float = 1e-3
    time_limit: float = 120
    options: Sequence[str] = ()
    peer: Sequence[str] = ()  # its Python and its script
    labels: Mapping[str, Any] = field(default_factory=dict)  # for its record
    keeps_trace: bool = False  # of the gap over time, for the plot

    def command(self, source: str) -> list[str]:
        limits = [f"--gap={self.gap}", f"--time-limit={self.time_limit}", f"--threads={THREADS}"]
        ours = [sys.executable, "-m", "ucgap", "solve", "--json", f"--method={self.method}"]
        return [*(self.peer or ours), source, *limits, *self.options]


def measured(jobs: Sequence[Job], folder: Path) -> list[Record]:
    """The cases and the results are kept in `folder` until all are checked."""
    records = []
    checks = []
    for number, job in enumerate(jobs):
        source = job.source
        if callable(source):
            ucgap.save(source(), folder / f"case-{number}.json")
            source = str(folder / f"case-{number}.json")
        output = folder / f"result-{number}.json"
        record = _timed(job, source, output)
        print(f"{job.case}, {job.method}: {record['seconds']:.1f} s", flush=True)
        records.append(record)
        if not job.peer and record["cost"] is not None:
            checks.append((record, [source, str(output), *_of_the_case(job.options)]))
    with ThreadPoolExecutor(THREADS) as pool:
        verdicts = pool.map(_verdict, [arguments for _, arguments in checks])
        for (record, _), verdict in zip(checks, verdicts, strict=True):
            record |= verdict
    return records


def _timed(job: Job, source: str, output: Path) -> Record:
    began = time.perf_counter()
    with (
        output.open("wb") as file,
        subprocess.Popen(job.command(source), stdout=file, stderr=subprocess.DEVNULL) as process,
    ):
        peak_mib = _peak_mib(process, deadline=began + job.time_limit + _SECONDS_OF_GRACE)
    seconds = time.perf_counter() - began
    text = output.read_text(encoding="utf-8")
    if job.peer:  # its solver's log may come first
        text = "".join(line for line in text.splitlines() if line.startswith('{"'))
    if not text and seconds < job.time_limit:
        raise RuntimeError(f"this command printed no result: {' '.join(job.command(source))}")
    result = json.loads(text) if text else {"stopped_by": "time_limit"}
    if job.keeps_trace and "history" in result:
        start_up = seconds - result["seconds"]
        steps = [step for step in result["history"] if step["gap"]]
        result["trace"] = [(round(start_up + s["seconds"], 2), s["gap"]) for s in steps]
    record = {"case": job.case, "method": job.method, "asked_gap": job.gap, **job.labels}
    record |= {"seconds": round(seconds, 2), "peak_mib": round(peak_mib)}
    record |= {name: result.get(name) for name in _FIGURES}
    record["units"] = len(result.get("commitment") or ()) or None
    record["first_stage"] = next(iter(result.get("stages", ())), None)
    return record


def _peak_mib(process: subprocess.Popen[bytes], deadline: float) -> float:
    """Waits for the process, and counts its helpers too. The system's own account would not."""
    peak = 0.0
    helpers = []
    looks = 0
    while process.poll() is None:
        looks += 1
        with contextlib.suppress(psutil.NoSuchProcess):
            if looks % 100 == 0:  # this goes through all processes, and so is done seldom
                helpers = [child.pid for child in psutil.Process(process.pid).children()]
        peak = max(peak, sum(map(_peak_so_far, [process.pid, *helpers])))
        if time.perf_counter() > deadline:
            process.kill()
        time.sleep(0.02)
    return peak


def _peak_so_far(pid: int) -> float:
    """In MiB. It is 0 for a process that has ended."""
    try:
        status = Path(f"/proc/{pid}/status").read_text(encoding="utf-8")
        return int(status.split("VmHWM:")[1].split()[0]) / 1024
    except (OSError, IndexError):
        return 0.0


def _of_the_case(options: Sequence[str]) -> list[str]:
    return [option for option in options if option.startswith("--relax")]


def _verdict(arguments: Sequence[str]) -> Record:
    command = [sys.executable, "-m", "ucgap", "check", "--json", *arguments]
    check = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    return {"passed": check["ok"], "bound_is": check["bound"]}
