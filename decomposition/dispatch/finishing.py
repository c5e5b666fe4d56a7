"""The last step of a dispatch: where a limit is missed by a hair, the checker has the say."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from ...models.case.schedule import Schedule
from ...models.checker import check_schedule
from ...models.common.arrays import Commitment
from ...models.common.tolerances import FEASIBLE_MW
from ...models.runs.run import Run
from ..relaxation.lagrangian import Relaxation
from ..relaxation.merit_order import elastic_penalty
from .base import DispatchSettings, Penalty

# Shares of their allowances, by which the coupling rows and the units give way. The least is tried
# first, and the last leaves a little to the LP's own rounding.
_EASINGS = ((0.1, 0.0), (0.98, 0.0), (0.98, 0.1), (0.98, 0.5), (0.98, 0.98))


class Nearest(NamedTuple):
    schedule: Schedule
    missed_mw: float  # over all rows


class Finishing(ABC):
    def __init__(self, relaxation: Relaxation, run: Run, settings: DispatchSettings) -> None:
        self._relaxation = relaxation
        self._problem = relaxation.problem
        self._run = run
        self._settings = settings
        self.usual_penalty = Penalty(elastic_penalty(relaxation.problem))

    @abstractmethod
    def least_missing(
        self, on: Commitment, near: Schedule | None, penalty: float
    ) -> Nearest | None:
        """The cheapest dispatch, or one that misses least. None if that is more than a hair."""

    def _is_a_hair(self, missed_mw: float) -> bool:
        return missed_mw <= FEASIBLE_MW or missed_mw <= self._problem.leeway.of_period.sum()

    def finish(
        self, on: Commitment, near: Schedule | None = None, penalty: Penalty | None = None
    ) -> Schedule | None:
        """A curve that is not convex keeps to its piece in `near`, and a resource to its mode."""
        self._run.dispatches += 1
        problem = self._problem
        per_mw = (penalty or self.usual_penalty).per_mw
        if (found := self.least_missing(on, near, per_mw)) is None:
            return None
        is_exact = found.missed_mw <= FEASIBLE_MW and not problem.is_eased
        if is_exact or check_schedule(problem.case, found.schedule):
            return found.schedule
        for shares in _EASINGS:
            eased = type(self)(Relaxation(problem.eased(*shares)), self._run, self._settings)
            found = eased.least_missing(on, near, eased.usual_penalty.per_mw)
            if found and check_schedule(problem.case, found.schedule):
                return found.schedule
        return None
