"""One run of one method on a case, with its best checked schedule."""

import contextlib
import math
from collections.abc import Callable, Iterator

from ..case.case import Case
from ..case.schedule import Schedule
from ..checker import Check, check_schedule
from .base_run import BaseRun, Record, cost_scale_for


class Run(BaseRun):
    def __init__(
        self,
        case: Case,
        gap: float = 1e-3,
        time_limit: float | None = None,
        threads: int = 1,
        progress: Callable[[Record], None] | None = None,
        whole: "Run | None" = None,
    ) -> None:
        cost_scale = cost_scale_for(unit.full_load_price for unit in case.units[:200])
        super().__init__(cost_scale, gap, time_limit, threads, progress, whole)
        self.case = case
        self.schedule: Schedule | None = None
        self.verdict: Check | None = None

    def offer(self, schedule: Schedule | None) -> float | None:
        """Keep the schedule if the checker passes it and it is the cheapest. Returns its cost."""
        if schedule is None or not (verdict := check_schedule(self.case, schedule)):
            return None
        best = self.schedule
        # Rounding must not let a schedule without prices shut out its own priced dispatch.
        gains_prices = best is not None and best.prices is None and schedule.prices is not None
        if verdict.cost < self.cost + gains_prices * 1e-7 * abs(verdict.cost):
            self.schedule = schedule
            self.verdict = verdict
            self.cost = verdict.cost
        elif gains_prices and best is not None and (best.on == schedule.on).all():
            self.schedule = best.with_prices_of(schedule)
        return verdict.cost

    def part(self, case: Case, seconds: float = math.inf) -> "Run":
        """A run on another case, for this run's sake. It stops when this one does."""
        seconds = min(seconds, max(self.seconds_left, 1e-9))
        return Run(case, self.target_gap, seconds, self.threads, self.relay, self)

    def beside(self) -> "Beside":
        """For work in another thread: it counts by itself, and shares this run's clock."""
        return Beside(self)


class Beside(Run):
    """Work in another thread. It keeps to the clock of the `main` run, and counts by itself."""

    def __init__(self, main: Run) -> None:
        super().__init__(main.case, main.target_gap, progress=main.relay, whole=main)
        self._main = main

    @property
    def seconds_left(self) -> float:
        return -math.inf if self.interrupted else self._main.seconds_left

    @contextlib.contextmanager
    def outlasting_a_stop(self) -> Iterator[None]:
        with self._main.outlasting_a_stop():
            yield

    @contextlib.contextmanager
    def task(self) -> Iterator[None]:
        """It starts from the main run's bound with no work done, and is told to stop at the end."""
        self.bound = self._main.bound
        self.sweeps = 0.0
        self.dispatches = 0
        self.interrupted = False
        try:
            yield
        finally:
            self.interrupted = True
