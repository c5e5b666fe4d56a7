"""A second local search, with a dispatch of its own, beside the first."""

import contextlib
import copy
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from ...models.common.arrays import Commitment
from ...models.runs.run import Run, Stopped
from ..dispatch.choice import choose_dispatch
from ..dual.function import DualFunction
from ..relaxation.lagrangian import Relaxation
from ..subproblem.subproblems import Subproblems
from .parts import Parts

Start = Callable[[Run], Commitment]  # it is found in the partner's thread, and on its clock


class Partner:
    """It sees the run as it was at its start, so no result depends on the number of threads."""

    def __init__(self, parts: Parts) -> None:
        problem = parts.dual.problem
        self._whole = parts.dual.run
        self._search = parts.settings.search
        self._run = self._whole.beside()
        self._subproblems = Subproblems(problem, self._run)
        self._dispatch = choose_dispatch(Relaxation(problem), self._run, parts.settings.dispatch)
        self.found: Commitment | None = None

    @contextlib.contextmanager
    def descending(self, guide: DualFunction, start: Start) -> Iterator[None]:
        """Afterwards `found` is its local optimum, unless the work within proved the gap."""
        whole = self._whole
        run = self._run
        dual = copy.copy(guide)
        self.found = None
        dual.run = run
        dual.subproblems = self._subproblems
        run.bound = whole.bound
        run.dispatches = 0
        run.sweeps = 0
        with ThreadPoolExecutor(1) as pool:
            begun = pool.submit(self._descend, dual, start) if whole.threads > 1 else None
            try:
                yield
                if not whole.proven:
                    self.found = begun.result() if begun else self._descend(dual, start)
                    whole.add_work_of(run)
            finally:
                run.interrupted = True
        run.interrupted = False

    def _descend(self, dual: DualFunction, start: Start) -> Commitment | None:
        with contextlib.suppress(Stopped):
            on = start(self._run)
            if (search := self._search.start(dual, self._dispatch, on)) and search.repair():
                search.improve(0.98 * self._run.target_gap)
                return search.on
        return None
