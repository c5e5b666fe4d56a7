"""What every run has, on a case or on a split: a clock, a best cost, a best bound and a log."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from types import FrameType
from typing import Any, NamedTuple

from ..common.garbage_collection import garbage_collection_paused
from ..common.tolerances import LEAST_GAP
from .faults import users_code
from .result import Stage

Record = dict[str, Any]
SECONDS_TO_FINISH = 3.0


class Stopped(Exception):
    """The time limit passed or the user interrupted. The run holds the best found so far."""


class Infeasible(Exception):
    """It is proven that the case has no schedule."""


class Bound(NamedTuple):
    value: float
    stage: str
    proof: Callable[[], Record] | None
    solver: str | None


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def relative_gap(cost: float, bound: float) -> float:
    if not (math.isfinite(cost) and math.isfinite(bound)):
        return math.inf
    if cost - bound <= 1e-9 * max(abs(cost), 1):
        return 0.0
    return (cost - bound) / abs(cost) if cost else math.inf


def cost_scale_for(prices: Iterable[float]) -> float:
    """A power of 2 that brings prices to the size that a solver's tolerances are made for."""
    sizes = sorted(abs(price) for price in prices if price)
    typical = sizes[len(sizes) // 2] if sizes else 1.0
    return 1.0 if 0.1 <= typical <= 1e4 else 2.0 ** round(math.log2(30 / typical))


class BaseRun:
    """A subclass keeps the best solution, and lowers `cost` only for one that it has checked."""

    def __init__(
        self,
        cost_scale: float,
        gap: float,
        time_limit: float | None,
        threads: int,
        progress: Callable[[Record], None] | None,
        whole: "BaseRun | None" = None,
    ) -> None:
        self.cost_scale = cost_scale
        self.target_gap = gap
        self.threads = threads
        self.time_limit = math.inf if time_limit is None else time_limit
        self.cost = math.inf
        self.bound = -math.inf
        self.best_bound: Bound | None = None
        self.best_proof: Bound | None = None  # the best of those that have a proof
        self.sweeps = 0.0  # solving some of the units is a part of a sweep
        self.dispatches = 0
        self.stages: list[Stage] = []
        self.history: list[Record] = []
        self.notes: list[str] = []
        self.interrupted = False
        self.was_stopped = False
        self._progress = progress
        self._stage = "set-up"
        self._started = time.perf_counter()
        self._grace_until = -math.inf
        self._whole = whole  # whose interruption stops this run too
        self.interrupt_at_once = False  # set during the compilation, which cannot poll the clock

    @property
    def has_solution(self) -> bool:
        return self.cost < math.inf

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        is_over = self.interrupted or (self._whole is not None and self._whole.interrupted)
        allowed = -math.inf if is_over else self.time_limit
        return max(allowed, self._grace_until) - self.seconds

    @property
    def present_stage(self) -> str:
        return self._stage

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)

    @property
    def proven(self) -> bool:
        return self.gap <= max(self.target_gap, LEAST_GAP)

    def check_clock(self) -> None:
        if self.seconds_left <= 0:
            raise Stopped

    @contextlib.contextmanager
    def grace(self, less_any_overrun: bool = False) -> Iterator[None]:
        """Allow a little time after a stop, to finish the best schedule."""
        since = min(self.seconds, self.time_limit) if less_any_overrun else self.seconds
        self._grace_until = since + SECONDS_TO_FINISH
        try:
            yield
        finally:
            self._grace_until = -math.inf

    @contextlib.contextmanager
    def outlasting_a_stop(self) -> Iterator[None]:
        """For work that the caller can do without. The result still says that it was stopped."""
        try:
            yield
        except Stopped:
            self.was_stopped = True

    def raise_bound(
        self, bound: float, proof: Callable[[], Record] | None = None, solver: str | None = None
    ) -> None:
        """`proof` writes the bound's proof on demand; `solver` is one on whose word it stands."""
        found = Bound(float(bound), self._stage, proof, solver)
        if found.value > self.bound:
            self.bound = found.value
            self.best_bound = found
        if proof and (self.best_proof is None or found.value > self.best_proof.value):
            self.best_proof = found

    @contextlib.contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Credit to `name` what is earned within, and all that was spent since the last stage."""
        self._stage = name
        try:
            yield
        finally:
            self.end_stage()

    def end_stage(self) -> None:
        self.stages.append(
            Stage(
                stage=self._stage,
                cost=finite(self.cost),
                lower_bound=finite(min(self.bound, self.cost)) if self.bound > -math.inf else None,
                seconds=self.seconds - sum(stage.seconds for stage in self.stages),
                sweeps=round(self.sweeps) - sum(stage.sweeps for stage in self.stages),
                dispatches=self.dispatches - sum(stage.dispatches for stage in self.stages),
            )
        )

    def log(self, **more: Any) -> None:
        known = {"lower_bound": self.bound, "cost": self.cost, "gap": self.gap}
        record = {"iteration": len(self.history) + 1, "stage": self._stage, "seconds": self.seconds}
        record |= {key: finite(value) for key, value in known.items()}
        self.history.append(record | {"sweeps": round(self.sweeps)} | more)
        self._tell(self.history[-1])

    def announce(self, message: str) -> None:
        self._tell({"message": message})

    def _tell(self, record: Record) -> None:
        """A function that has raised is not called again while its error is on its way out."""
        progress = self._progress
        self._progress = None
        if progress:
            with users_code():
                progress(record)
        self._progress = progress

    def relay(self, record: Record) -> None:
        """Pass on a part's messages, but not its log."""
        if "message" in record:
            self._tell(record)

    def add_work_of(self, part: "BaseRun") -> None:
        self.sweeps = self.sweeps + part.sweeps
        self.dispatches = self.dispatches + part.dispatches

    @contextlib.contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For loading libraries and the one-time compilation, which belong to no method."""
        began = time.perf_counter()
        try:
            with garbage_collection_paused():
                yield
        finally:
            self.interrupt_at_once = False
            self.put_clock_back(time.perf_counter() - began)

    def put_clock_back(self, seconds: float) -> None:
        self._started += seconds
        if self._whole is not None:
            self._whole.put_clock_back(seconds)

    @contextlib.contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn Ctrl-C into a stop at the next look at the clock. A second one stops at once."""

        def handle(number: int, frame: FrameType | None) -> None:
            urgent = self.interrupted or self.interrupt_at_once
            self.interrupted = True
            if urgent:
                raise KeyboardInterrupt

        in_main_thread = threading.current_thread() is threading.main_thread()
        previous = signal.signal(signal.SIGINT, handle) if in_main_thread else None
        try:
            yield
        finally:
            if previous is not None:
                signal.signal(signal.SIGINT, previous)
