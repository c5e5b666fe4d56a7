"""Run jobs, here or on Dask. Either way each has its own process, whose death harms no other."""

import json
import tempfile
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...formats.output import write_text
from ...models.common.errors import InputError
from ...models.common.processes import started
from ...models.common.waiting import as_they_end, result_of
from .plan import Job
from .store import Outcome

Finished = Generator[tuple[Job, Outcome], None, None]
_CONNECT_SECONDS = 10


def execute(job: Job, is_cancelled: Callable[[], bool] = lambda: False) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="ucgap-", ignore_cleanup_errors=True) as name:
        task, answer, log = (Path(name) / file for file in ("job.json", "answer.json", "log"))
        write_text(task, json.dumps(asdict(job)))
        began = time.time()
        is_late = False
        # Its own session keeps a terminal's Ctrl-C from ending a run early and having that stored.
        with (
            log.open("wb") as output,
            started(f"{__package__}.worker", [task, answer], output) as process,
        ):
            while process.poll() is None:
                is_late = time.time() - began > job.timeout
                if is_late or is_cancelled():
                    process.kill()
                    process.wait()
                time.sleep(0.02)
        outcome: Outcome = {"wall_seconds": time.time() - began}
        if answer.exists() and not is_cancelled():
            outcome |= json.loads(answer.read_text(encoding="utf-8"))
            if "solved_at" in outcome:
                outcome["wall_seconds"] = outcome.pop("solved_at") - began
            return outcome
        if is_late:
            return outcome | {"failure": "timed_out", "error": f"ended after {job.timeout:g} s"}
        last = log.read_text(errors="replace", encoding="utf-8").strip().splitlines()[-1:]
        error = " ".join([f"the process ended with status {process.returncode}", *last])
        return outcome | {"failure": "crashed", "error": error}


def run_locally(jobs: Sequence[Job], workers: int) -> Finished:
    cancelled = threading.Event()
    pool = ThreadPoolExecutor(workers)
    try:
        waiting = {pool.submit(execute, job, cancelled.is_set): job for job in jobs}
        for future in as_they_end(waiting):
            yield waiting.pop(future), result_of(future)
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def _execute_on_a_worker(job: Job) -> Outcome:
    """Dask cannot stop a task. It only marks one whose client has gone, so the task has to look."""
    import distributed

    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return execute(job, lambda: bool(task.state == "cancelled"))


def _as_they_end_on_dask(futures: Sequence[Any]) -> Iterator[Any]:
    """It looks from time to time, since Ctrl-C does not end Dask's own wait on Windows."""
    while futures:
        ended = {future for future in futures if future.done()}
        futures = [future for future in futures if future not in ended]
        yield from ended
        time.sleep(0.05)


def run_on_dask(jobs: Sequence[Job], address: str) -> Finished:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install it with: pip install 'dask[distributed]'"
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {address}: cannot connect: {error}") from None
    with client:
        waiting = {client.submit(_execute_on_a_worker, job, pure=False): job for job in jobs}
        for future in _as_they_end_on_dask(list(waiting)):
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = {
                    "failure": "crashed",
                    "error": "every worker that was given this run died",
                }
            except Exception as error:
                if future.status != "error":
                    raise InputError(
                        f"scheduler {address}: the connection was lost; run again to resume"
                    ) from None
                outcome = {"failure": "failed", "error": f"{type(error).__name__}: {error}"}
            yield waiting.pop(future), outcome
