"""Give each run a process of its own, so that a crash or a hang is one more outcome."""

import contextlib
import multiprocessing
import signal
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, wait
from typing import NamedTuple

import psutil
from sweep_attempt import attempt
from sweep_records import Record

import ucgap

# Importing takes longer than most runs do. So a server imports these once, and each run is a fork
# of it. The server never solves: a process that is forked after HiGHS has used threads hangs.
PRELOADED = [
    "ucgap.api",
    "ucgap.solving.solve",
    "ucgap.reference.milp",
    "ucgap.decomposition.subproblem.compiled.warm_up",
    "pyomo.environ",
    "pandas",
]
SECONDS_BETWEEN_LOOKS = 0.2


class Run(NamedTuple):
    """`record` says what to do, and holds no outcome yet."""

    load: Callable[[], ucgap.Case]
    record: Record


@dataclass(frozen=True)
class Allowance:
    """What one process may use. A step hangs when it passes the time limit by `spare_seconds`."""

    threads: int = 1
    memory_gib: float = 8.0
    spare_seconds: float = 180.0


def _serve(run: Run, threads: int, connection: Connection) -> None:
    warnings.simplefilter("ignore", ucgap.CaseWarning)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the sweep, which then ends this
    for record in attempt(run.load, run.record, threads):
        connection.send(record)


class _Process:
    """The sweep's side of one run."""

    def __init__(self, run: Run, allowance: Allowance) -> None:
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(PRELOADED)
        self.connection, far_end = context.Pipe(duplex=False)
        self._process = context.Process(target=_serve, args=(run, allowance.threads, far_end))
        self._process.start()
        far_end.close()
        self._allowance = allowance
        self._record = run.record
        self._began = time.monotonic()
        self._step_began = self._began

    def outcome(self) -> Record | None:
        """The run's last record, or None if it is still going."""
        try:
            while self.connection.poll():
                self._record = self.connection.recv()
                self._step_began = time.monotonic()
                if self._record.step == "done" or self._record.status in ("refused", "exception"):
                    return self._ended()
        except (EOFError, OSError):
            self._process.join(timeout=5)
            code = self._process.exitcode
            return self._ended(status="died", error=f"the process ended with code {code}")

        gib = self._memory_gib()
        if gib > self._allowance.memory_gib:
            return self._ended(status="out_of_memory", error=f"the process held {gib:.1f} GiB")
        waited = time.monotonic() - self._step_began
        if waited > self._record.time_limit + self._allowance.spare_seconds:
            return self._ended(status="hang", error=f"there was no answer after {waited:.0f} s")
        return None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.connection.close()

    def _ended(self, **outcome: str) -> Record:
        return replace(self._record, seconds=time.monotonic() - self._began, **outcome)

    def _memory_gib(self) -> float:
        with contextlib.suppress(psutil.NoSuchProcess):
            return psutil.Process(self._process.pid).memory_info().rss / 2**30
        return 0.0


def run_all(
    runs: Iterable[Run], allowance: Allowance, jobs: int = 1
) -> Generator[Record, None, None]:
    """Make `jobs` runs at a time, and give the record of each as it ends."""
    waiting = deque(runs)
    active: list[_Process] = []
    try:
        while waiting or active:
            while waiting and len(active) < jobs:
                active.append(_Process(waiting.popleft(), allowance))
            wait([process.connection for process in active], timeout=SECONDS_BETWEEN_LOOKS)
            for process in list(active):
                record = process.outcome()
                if record is not None:
                    process.stop()
                    active.remove(process)
                    yield record
    finally:
        for process in active:
            process.stop()
