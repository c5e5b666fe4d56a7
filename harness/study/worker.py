"""The process that does one run: `python -m ucgap.harness.study.worker JOB ANSWER`."""

import base64
import contextlib
import json
import math
import os
import pickle
import platform
import sys
import time
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...models.common.processes import die_with_parent
from ...models.runs.result import changed
from ...models.split.split import Split
from ...models.split.stored import SPLIT_FORMAT, split_from_dict

if TYPE_CHECKING:
    from ...models.case.case import Case
    from ...models.runs.options import Options


def _peak_mib() -> float | None:
    # getrusage would report the parent's peak wherever that is higher.
    try:
        return (
            int(Path("/proc/self/status").read_text(encoding="utf-8").split("VmHWM:")[1].split()[0])
            / 1024
        )
    except (OSError, IndexError):
        return None


def _machine() -> str:
    processor = platform.processor()
    with contextlib.suppress(OSError, IndexError):
        processor = (
            Path("/proc/cpuinfo").read_text(encoding="utf-8").split("model name")[1].split("\n")[0]
        )
    processor = processor.strip(": \t") or platform.machine()
    return f"{platform.system()}, {processor}, {os.cpu_count()} cores"


def _solved_dual(case: "Case | Split", options: "Options") -> dict[str, Any]:
    from ...models.problem.problem import Problem
    from ...models.problem.quick_infeasibility import quick_findings
    from ...models.runs.base_run import finite
    from ...solving.multipliers import dual_optimum
    from ...solving.rolling.roll import refuse_what_needs_windows

    if isinstance(case, Split):
        from ...solving.splits.solve import solved_dual

        dual = solved_dual(case, options)
        return {
            "dual_at_least": dual and dual.at_least,
            "dual_at_most": dual and finite(dual.at_most),
        }
    refuse_what_needs_windows(case, "bundle", options)
    # The dual of a case that is plainly infeasible may rise without end.
    solved = None if quick_findings(Problem.of(case)) else dual_optimum(case, options)
    at_least, at_most = solved or (-math.inf, math.inf)
    return {"dual_at_least": finite(at_least), "dual_at_most": finite(at_most)}


def _answers(job: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The answer in parts, so that each is safe on disk before the next is begun."""
    from ...models.case.case import Case
    from ...models.runs.checking import standing_of, standing_without_proof
    from ...models.runs.options import Options
    from ...solving.solve import solve
    from ..outside.entries import Entry
    from ..outside.referee import run_entry

    data = json.loads(job["case_json"])
    case = split_from_dict(data) if data["format"] == SPLIT_FORMAT else Case.from_dict(data)
    options = Options.of(job["options"])
    if job.get("is_dual"):
        yield _solved_dual(case, options) | {"version": metadata.version("ucgap")}
        return
    if job.get("outside"):
        entry = Entry(job["method"], None, {}, pickle.loads(base64.b64decode(job["outside"])))
        result = run_entry(case, entry, options, None)
    else:
        result = solve(case, job["method"], options)
    # An outside entry that has no schedule does not say which case it was given.
    if result.case_hash is None:
        result = changed(result, case_name=case.name, case_hash=case.hash)
    answer: dict[str, Any] = {"result": result.to_dict()}
    if result.status == "failed" or "violations" in result.details:
        answer["error"] = result.notes[0]
    if result.status == "failed":
        answer["failure"] = "failed"
    answer |= {"peak_mib": _peak_mib(), "solved_at": time.time(), "machine": _machine()}
    yield answer | {"version": metadata.version("ucgap")}
    # The verifier's time is no part of the run's.
    if isinstance(case, Split):
        standing = standing_without_proof(result, result.cost)
    else:
        standing = standing_of(case, result, result.cost)
    yield {"verified_bound": standing.verified_bound, "bound_is": standing.word}


def main(job_path: str, answer_path: str) -> None:
    from ...formats.output import write_text

    die_with_parent()
    answer: dict[str, Any] = {}
    try:
        for part in _answers(json.loads(Path(job_path).read_text(encoding="utf-8"))):
            write_text(Path(answer_path), json.dumps(answer | part))
            answer |= part
    except Exception as error:
        answer |= {"failure": "failed", "error": f"{type(error).__name__}: {error}"}
        write_text(Path(answer_path), json.dumps(answer))
    os._exit(0)  # without waiting for a solver thread that a time limit left behind


if __name__ == "__main__":
    main(*sys.argv[1:])
