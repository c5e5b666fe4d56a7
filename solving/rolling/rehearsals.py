"""Use more cores on a long rolling horizon, although each window needs the end of the last.

The windows are divided into stretches. While the run solves the first stretch, other processes
*rehearse* the later ones, each from a guess at the state in which it begins. The guess is soon
forgotten, since the units follow the demand. So when the run gets to a rehearsed window, it only
has to dispatch the rehearsed commitment from the true state. Where that fails or costs too much,
the run solves the window itself.
"""

import contextlib
import pickle
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple, Self

from ...models.common.processes import started
from ...models.runs.run import Run
from .rehearse import Rehearsed, Stretch
from .window_solver import MANY_WINDOWS, Solved, WindowSolver

_LEAST_UNIT_PERIODS = 20_000  # of a stretch, which then takes much longer than to start a process


def stretches_of(firsts: range, units: int, cores: int) -> list[range]:
    """Divide the windows, each given by its first period, among as many cores as is worth it."""
    unit_periods = units * len(firsts) * firsts.step
    count = max(min(cores, len(firsts) // MANY_WINDOWS, unit_periods // _LEAST_UNIT_PERIODS), 1)
    edges = [k * len(firsts) // count for k in range(count + 1)]
    return [firsts[edges[k] : edges[k + 1]] for k in range(count)]


class _Begun(NamedTuple):
    firsts: range
    process: subprocess.Popen[bytes]
    answer: Path


class Rehearsals:
    """No process outlives its `with` block."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._clean_up = contextlib.ExitStack()
        self._begun: list[_Begun] = []
        self._windows: dict[int, Solved] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._clean_up.close()

    @property
    def under_way(self) -> int:
        return len(self._begun)

    def begin(self, solver: WindowSolver, firsts: range, seconds_each: float) -> None:
        try:
            scratch = tempfile.TemporaryDirectory(prefix="ucgap-", ignore_cleanup_errors=True)
            folder = Path(self._clean_up.enter_context(scratch))
            job = folder / "job"
            answer = folder / "answer"
            job.write_bytes(pickle.dumps(Stretch(solver, firsts, seconds_each)))
            process = started(f"{__package__}.rehearse", [job, answer], subprocess.DEVNULL)
        except OSError as error:
            return self._say_it_failed(firsts, str(error))
        self._clean_up.enter_context(process)
        self._clean_up.callback(process.kill)
        self._begun.append(_Begun(firsts, process, answer))

    def take(self, first: int) -> Solved | None:
        """The rehearsal of the window that starts at this period. It waits for that, if need be."""
        while self._begun and self._begun[0].firsts.start <= first:
            self._collect(self._begun.pop(0))
        return self._windows.pop(first, None)

    def _collect(self, begun: _Begun) -> None:
        run = self._run
        while (status := begun.process.poll()) is None:
            run.check_clock()
            time.sleep(0.05)
        if status:
            return self._say_it_failed(begun.firsts, f"it ended with status {status}")
        rehearsed = Rehearsed(*pickle.loads(begun.answer.read_bytes()))
        self._windows |= rehearsed.windows
        run.sweeps += rehearsed.sweeps
        run.dispatches += rehearsed.dispatches

    def _say_it_failed(self, firsts: range, cause: str) -> None:
        self._run.notes.append(
            f"The process that was to rehearse the windows from period {firsts.start + 1:,} "
            f"failed: {cause}. The run solved those windows itself, which took longer."
        )
