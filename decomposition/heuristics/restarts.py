"""Starts from a short augmented iteration, whose units settle together and not one by one."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...models.common.arrays import Commitment
from ...models.runs.budget import Budget, Effort
from ..dual.iteration import iterations
from ..rules.departures import Restarting
from .base import Clues


@dataclass(frozen=True)
class Restarts:
    """One iteration begins at the best multipliers, and one at the first."""

    tolerance: float = 5e-3  # of each constraint's size
    budget: Budget = Budget(steps=200)

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        dual = clues.dual
        for start in (dual.best.multipliers, dual.start):
            effort = Effort(self.budget, dual.run)
            for latest in iterations(Restarting(), dual, start, self.tolerance, effort):
                on = latest.on
            yield on
