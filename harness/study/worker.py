"""The process that does one run: `python -m ucgap.harness.study.worker JOB ANSWER`."""

import base64
import contextlib
import json
import os
import pickle
import platform
import sys
import threading
import time
from importlib import metadata
from pathlib import Path
from typing import Any


def _die_with_parent() -> None:
    """The parent holds this process's standard input open for as long as it lives."""
    # On Windows a read that waits blocks the loading of any DLL, so the pipe is polled there.
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        with contextlib.suppress(OSError):
            while _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0)):
                time.sleep(0.5)
    else:
        os.read(0, 1)
    os._exit(1)


def _peak_mib() -> float | None:
    # getrusage would report the parent's peak wherever that is higher.
    try:
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    except (OSError, IndexError):
        return None


def _machine() -> str:
    processor = platform.processor()
    with contextlib.suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].split("\n")[0]
    processor = processor.strip(": \t") or platform.machine()
    return f"{platform.system()}, {processor}, {os.cpu_count()} cores"


def main(job_path: str, answer_path: str) -> None:
    from ...formats.output import write_text
    from ...models.case.case import Case
    from ...models.runs.options import Options
    from ..outside.entries import Entry
    from ..outside.referee import run_entry
    from ..solve import solve
    from ..verify import standing_of

    threading.Thread(target=_die_with_parent, daemon=True).start()
    job = json.loads(Path(job_path).read_text(encoding="utf-8"))
    try:
        case = Case.from_dict(json.loads(job["case_json"]))
        options = Options.of(job["options"])
        if job.get("outside"):
            entry = Entry(job["method"], None, {}, pickle.loads(base64.b64decode(job["outside"])))
            result = run_entry(case, entry, options, None)
        else:
            result = solve(case, job["method"], options)
        # An outside entry that has no schedule does not say which case it was given.
        if result.case_hash is None:
            result = result._with(case_name=case.name, case_hash=case.hash)
        answer: dict[str, Any] = {"result": result.to_dict()}
        if result.status == "failed" or "violations" in result.details:
            answer |= {"error": result.notes[0]} | (
                {"failure": "failed"} if result.status == "failed" else {}
            )
        answer |= {"peak_mib": _peak_mib(), "solved_at": time.time(), "machine": _machine()}
        answer["version"] = metadata.version("ucgap")
        # The result is safe on disk before the verifier starts, whose time is no part of the run's.
        write_text(Path(answer_path), json.dumps(answer))
        standing = standing_of(case, result, result.cost)
        answer |= {"verified_bound": standing.verified_bound, "bound_is": standing.word}
    except Exception as error:
        answer = {"failure": "failed", "error": f"{type(error).__name__}: {error}"}
    write_text(Path(answer_path), json.dumps(answer))
    os._exit(0)  # without waiting for a solver thread that a time limit left behind


if __name__ == "__main__":
    main(*sys.argv[1:])
