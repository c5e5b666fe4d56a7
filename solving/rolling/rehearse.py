"""The process that rehearses a stretch of windows. `rehearsals.py` starts it, and says why."""

import os
import pickle
import sys
from pathlib import Path
from typing import NamedTuple

from ...models.common.processes import die_with_parent
from ...models.runs.run import Run
from .end_values import Multipliers
from .window_solver import Solved, WindowSolver, moved_on
from .windows import State


class Stretch(NamedTuple):
    solver: WindowSolver
    firsts: range  # the period at which each of its windows starts
    seconds_each: float


class Rehearsed(NamedTuple):
    windows: dict[int, Solved]  # by first period
    sweeps: float
    dispatches: int


def rehearse(stretch: Stretch) -> Rehearsed:
    """After a window with no schedule, it goes on from a new guess at the state."""
    solver = stretch.solver
    case = solver.case
    whole = Run(case, solver.options.gap)
    windows = {}
    state = None
    guess: Multipliers = {}
    for first in stretch.firsts:
        state = state or State.guessed(case, first, solver.outlook)
        window = solver.window(state, min(first + solver.length, case.periods), is_strict=True)
        part = whole.part(window, stretch.seconds_each)
        solved = solver.solve(part, guess)
        whole.add_work_of(part)
        if solved is None:
            state = None
            continue
        windows[first] = solved
        state = state.after(case, window, solved.schedule, min(solver.step, window.periods))
        guess = moved_on(solved.multipliers, solver.step)
    return Rehearsed(windows, whole.sweeps, whole.dispatches)


def main(job: str, answer: str) -> None:
    die_with_parent()
    rehearsed = rehearse(pickle.loads(Path(job).read_bytes()))
    Path(answer).write_bytes(pickle.dumps(tuple(rehearsed)))
    os._exit(0)  # without waiting for a solver thread that a time limit left behind


if __name__ == "__main__":
    main(*sys.argv[1:])
