"""A second local search, in a thread of its own beside the first."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial

from ...models.common.arrays import Commitment
from ...models.common.waiting import result_of
from ...models.problem.problem import Problem
from ...models.runs.base_run import Stopped
from ...models.runs.run import Run
from ..dispatch.base import DispatchSettings
from ..dispatch.choice import choose_dispatch
from ..dual.case_dual import CaseDual
from ..heuristics.base import Clues, Heuristic
from ..local_search.descent import Descent
from ..local_search.improver import Improver
from ..relaxation.lagrangian import Relaxation
from ..subproblem.subproblems import Subproblems


class SecondDescent:
    """It has subproblems, a dispatch and a run of its own, which stay warm from pass to pass.

    The first descent sees nothing of it until both have ended. So no result depends on the number
    of threads.
    """

    def __init__(self, problem: Problem, main: Run, dispatch: DispatchSettings) -> None:
        self._main = main
        self._run = main.beside()
        self._subproblems = Subproblems(problem, self._run)
        self._dispatch = choose_dispatch(Relaxation(problem), self._run, dispatch)
        self._improver = Improver(self._dispatch, self._run)

    def meanwhile(
        self, heuristic: Heuristic, clues: Clues, guide: CaseDual, settings: Descent
    ) -> AbstractContextManager[list[Commitment]]:
        """Afterwards the list holds its optima, unless the work within has proven the gap.

        `propose` is called in this thread, and its proposals are asked for in the other.
        """
        dual = clues.dual.beside(self._run, self._subproblems)
        own_clues = replace(clues, dual=dual, dispatch=self._dispatch)
        return self._meanwhile(partial(heuristic.propose, own_clues), guide, settings)

    def meanwhile_from(
        self, on: Commitment, guide: CaseDual, settings: Descent
    ) -> AbstractContextManager[list[Commitment]]:
        """The same, from one commitment that is at hand."""
        return self._meanwhile(lambda: [on], guide, settings)

    @contextlib.contextmanager
    def _meanwhile(
        self, propose: Callable[[], Iterable[Commitment]], guide: CaseDual, settings: Descent
    ) -> Iterator[list[Commitment]]:
        main = self._main
        run = self._run
        guide = guide.beside(run, self._subproblems)
        optima: list[Commitment] = []
        with ThreadPoolExecutor(1) as pool, run.task():
            starts = propose()
            begun = None
            if main.threads > 1:
                begun = pool.submit(self._descend, starts, guide, settings)
            yield optima
            if not main.proven:
                optima += result_of(begun) if begun else self._descend(starts, guide, settings)
                main.add_work_of(run)
                if run.cost < main.cost:
                    main.offer(run.schedule)
                    main.log()

    def _descend(
        self, starts: Iterable[Commitment], guide: CaseDual, settings: Descent
    ) -> list[Commitment]:
        optima = []
        with contextlib.suppress(Stopped):
            for on in starts:
                if (optimum := self._improver.descend(on, guide, settings)) is not None:
                    optima.append(optimum)
        return optima
