"""The commitments that a method gives by itself, dispatched just as they are.

The cheapest that can be served is the method's own schedule. Nothing here changes a commitment.
"""

import numpy as np

from ...models.common.arrays import Commitment
from ...models.common.tolerances import FEASIBLE_MW
from ..dual.case_dual import CaseDual
from .base import Dispatch, Dispatched


class OwnSchedules:
    def __init__(self, dual: CaseDual, dispatch: Dispatch, screens: bool = False) -> None:
        """It `screens` by prices where the LP is large."""
        self._dual = dual
        self._dispatch = dispatch
        self._screens = screens
        self._is_served: dict[bytes, bool] = {}
        self._last: tuple[Commitment, Dispatched] | None = None
        self._least_estimate = np.inf

    def consider(self, on: Commitment) -> None:
        """Dispatch the commitment, unless it is sure not to be the cheapest."""
        if not self._is_surely_dearer(on):
            self.can_be_served(on)

    def can_be_served(self, on: Commitment) -> bool:
        if (key := np.packbits(on).tobytes()) not in self._is_served:
            self._is_served[key] = self._has_the_capacity(on) and self._serve(on)
        return self._is_served[key]

    def _serve(self, on: Commitment) -> bool:
        if (dispatched := self._dispatch.estimate(on)) is None:
            return False
        self._last = on, dispatched
        if dispatched.is_feasible and dispatched.value < self._least_estimate:
            if self._dual.run.offer(self._dispatch.finish(on)) is None:
                return False
            self._least_estimate = dispatched.value
        return dispatched.is_feasible

    def _has_the_capacity(self, on: Commitment) -> bool:
        """Sums that spare most commitments of an unsettled iteration their LP."""
        problem = self._dual.problem
        least, most = problem.thermal_range
        return bool(
            (problem.spread(problem.fleet.capacity @ on) >= least - FEASIBLE_MW).all()
            and (problem.spread(problem.fleet.limits["p_min"] @ on) <= most + FEASIBLE_MW).all()
        )

    def _is_surely_dearer(self, on: Commitment) -> bool:
        """The last dispatch's prices bound any commitment's cost, far faster than a large LP."""
        problem = self._dual.problem
        if self._last is None or not self._screens or problem.needs_blocks:
            return False
        before, dispatched = self._last
        units = np.flatnonzero((on != before).any(axis=1))
        new, old = (
            self._dual.subproblems.dp.price(dispatched.signal, units, rows[units])
            for rows in (on, before)
        )
        return bool(dispatched.value + (new - old).sum() >= self._least_estimate)
