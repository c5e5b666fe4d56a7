"""Compile the kernels, or load them from the cache, before a method's clock runs."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from ....models.case.case import Case
from ....models.problem.problem import Problem
from ....models.runs.run import Run
from ...relaxation.by_row import ByRow
from ...relaxation.lagrangian import Relaxation
from .dp import LONGEST_TABLE, DynamicProgram, is_long

MESSAGE = "Compiling the unit solver. This happens once, and is left out of the times."


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, run: Run) -> None:
        self._run: Run | None = run

    def on_start(self, _: Any) -> None:
        if self._run is not None:
            self._run.announce(MESSAGE)
            self._run.interrupt_at_once = True
            self._run = None

    def on_end(self, _: Any) -> None:
        pass


def announcing_compilation(run: Run) -> AbstractContextManager[object]:
    listening: AbstractContextManager[object] = event.install_listener(
        "numba:compile", _Announcer(run)
    )
    return listening


def compile_kernels(problem: Problem, run: Run) -> None:
    with announcing_compilation(run):
        _call_every_kernel(1)
        if is_long(problem):
            _call_every_kernel(LONGEST_TABLE + 1)


@cache
def _call_every_kernel(periods: int) -> None:
    units = [{"name": "a", "p_max_mw": 1, "cost": {}}]
    case = Case.from_dict({"demand_mw": [1] * periods, "units": units})
    problem = Problem.of(case)
    unit = np.arange(1)
    dp = DynamicProgram(problem, Run(case))
    signal = Relaxation(problem).signal(ByRow.nothing())
    dp.price(signal, unit, dp.solve(signal, unit)[1])
    dp.graphs(signal, unit)
