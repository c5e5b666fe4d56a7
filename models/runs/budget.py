"""When to stop: one budget for every loop that could go on for too long.

Effort is counted in steps and work, which unlike times are the same on every machine. So a run
without a time limit always repeats.
"""

from dataclasses import dataclass
from math import inf

from .base_run import BaseRun


@dataclass(frozen=True)
class Budget:
    """A loop ends at the first of these limits that it reaches, or when it stalls.

    It has stalled when its last `patience` steps together gained no more than `least_share` of
    what is at stake. That is often the gap that is left to prove.
    """

    steps: float = inf
    work: float = inf  # in the loop's own measure, which is made to follow the time taken
    sweeps: float = inf
    share_of_time: float = inf  # of the run's time limit, so that later stages get their turn
    patience: int | None = None
    least_share: float = 0.05
    work_before_a_stall: float = 0.0  # so little that it is not worth saving
    without_a_schedule: "Budget | None" = None  # holds instead, for as long as the run has none


@dataclass
class Effort:
    """What one loop has used of its budget. A loop that is taken up again starts above 0."""

    budget: Budget
    run: BaseRun
    steps: int = 0
    work: float = 0.0
    earlier_sweeps: float = 0.0

    def __post_init__(self) -> None:
        self._sweeps_at_start = self.run.sweeps - self.earlier_sweeps
        self._progress: list[float] = []

    @property
    def _limits(self) -> Budget:
        if not self.run.has_solution and self.budget.without_a_schedule:
            return self.budget.without_a_schedule
        return self.budget

    def count_step(self, work: float = 0.0) -> None:
        self.steps += 1
        self.work += work

    def note_progress(self, value: float) -> None:
        """Keep the figure that the loop is trying to move, such as a bound or a cost."""
        self._progress.append(value)

    @property
    def gain(self) -> float:
        """How far that figure has moved in all."""
        return abs(self._progress[-1] - self._progress[0])

    @property
    def _sweeps_left(self) -> float:
        return self._limits.sweeps - (self.run.sweeps - self._sweeps_at_start)

    def can_afford(self, sweeps: float) -> bool:
        """Whether one more step of so many sweeps fits. Parts of sweeps add up inexactly."""
        return not self.is_spent and sweeps <= self._sweeps_left + 1e-9

    @property
    def is_spent(self) -> bool:
        limits = self._limits
        return (
            self.steps >= limits.steps
            or self.work >= limits.work
            or self._sweeps_left <= 0
            or self.run.seconds > limits.share_of_time * self.run.time_limit
        )

    def has_stalled(self, at_stake: float) -> bool:
        limits = self._limits
        if limits.patience is None or len(self._progress) <= limits.patience:
            return False
        if self.work < limits.work_before_a_stall:
            return False
        gained = abs(self._progress[-1] - self._progress[-1 - limits.patience])
        return gained <= limits.least_share * at_stake
