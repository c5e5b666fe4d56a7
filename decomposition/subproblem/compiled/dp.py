"""The compiled dynamic program over a whole fleet, in parallel threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

import numpy as np

from ....models.common.arrays import Array, ByUnit, Commitment, Indices, UnitMw
from ....models.problem.problem import Problem
from ....models.runs.run import Run
from ...relaxation.responses import Signal
from ..provision import with_time_off
from .long_horizon import best_long_schedules
from .paths import best_schedules, exact_graphs, price_commitments
from .workspace import (
    Functions,
    Graph,
    OpenRuns,
    Units,
    functions_for,
    graph_for,
    open_runs_for,
)

# Counted in runs priced: less is not worth a thread, and more delays a look at the clock.
_LEAST_WORK_TO_SHARE = 200_000
_MOST_WORK_AT_ONCE = 20_000_000
# The table of runs is quick for short horizons, but grows as their square. Past this many periods,
# one pass takes its place.
LONGEST_TABLE = 96


def is_long(problem: Problem) -> bool:
    return problem.horizon > LONGEST_TABLE and problem.scenarios == 1


class DynamicProgram:
    """Each unit is solved on its own, so no result depends on the number of threads."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._run = run
        self._problem = problem
        self._units = Units.of(problem)
        self._work = [functions_for(problem) for _ in range(run.threads)]
        self._pool = ThreadPoolExecutor(run.threads)

    @cached_property
    def _graphs(self) -> list[Graph]:
        return [graph_for(self._problem) for _ in self._work]

    @cached_property
    def _open_runs(self) -> list[OpenRuns]:
        return [open_runs_for(self._problem, work) for work in self._work]

    def _share(
        self, which: Indices, spaces: Sequence[Any], task: Callable[[Functions, Any, slice], None]
    ) -> None:
        """Run `task` on slices of `which`, which lists each unit's entries together."""
        firsts = np.flatnonzero(np.diff(which, prepend=-1))
        problem = self._problem
        work = len(firsts) * problem.horizon * problem.periods + len(which) * problem.horizon
        if work < _LEAST_WORK_TO_SHARE:
            task(self._work[0], spaces[0], slice(None))
            return
        parts = min(max(8 * len(spaces), work // _MOST_WORK_AT_ONCE), len(firsts))
        cuts = [*firsts[np.arange(parts) * len(firsts) // parts], len(which)]
        waiting = iter([slice(cuts[k], cuts[k + 1]) for k in range(parts)])

        def work_through(functions: Functions, space: Any) -> None:
            for part in waiting:
                self._run.check_clock()
                task(functions, space, part)

        list(self._pool.map(work_through, self._work, spaces))

    def solve(self, signal: Signal, which: Indices) -> tuple[ByUnit, Commitment, UnitMw]:
        """The least priced cost, commitment and output of each unit; zeros for those left out."""
        signal, constant = with_time_off(self._problem, signal)
        value = np.zeros(len(constant))
        above = np.zeros(signal.energy.shape)
        on = np.zeros(signal.on.shape, bool)
        long = is_long(self._problem)
        solver: Any = best_long_schedules if long else best_schedules

        def task(work: Functions, space: Any, part: slice) -> None:
            solver(self._units, signal, work, space, which[part], value, on, above)

        self._share(which, self._open_runs if long else self._graphs, task)
        value[which] += constant[which]
        return value, on, above

    def price(self, signal: Signal, which: Indices, on: Commitment) -> Array:
        """The least priced cost of unit `which[n]` under the commitment `on[n]`."""
        signal, constant = with_time_off(self._problem, signal)
        which = np.ascontiguousarray(which)
        on = np.ascontiguousarray(on)
        value = np.zeros(len(which))

        def task(work: Functions, graph: Graph, part: slice) -> None:
            price_commitments(self._units, signal, work, graph, which[part], on[part], value[part])

        self._share(which, self._graphs, task)
        return np.asarray(value + constant[which])

    def graphs(self, signal: Signal, which: Indices) -> tuple[Array, Array]:
        """The exact cost of each run [n, start, stop] and rest [n, stop, start]."""
        signal, constant = with_time_off(self._problem, signal)
        run, rest = np.empty((2, len(which), *self._graphs[0].run.shape))

        def task(work: Functions, graph: Graph, part: slice) -> None:
            exact_graphs(self._units, signal, work, graph, which[part], run[part], rest[part])

        self._share(which, self._graphs, task)
        rest[:, 0] += constant[which, None]  # every path begins with one of these
        return run, rest
