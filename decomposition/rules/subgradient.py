"""Subgradient rules on the plain subproblems: `lr`, `polyak` and `volume`."""

from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import RowValues, Violations
from ..dual.function import DualFunction
from ..dual.iterate import Iterate
from ..dual.rule import PreparedRule
from ..relaxation.by_row import ByRow


@dataclass
class Classical(PreparedRule):
    """Steps that shrink as 1 / k. A longer half-life travels further, and ends less settled."""

    first_step: float = 1.0  # 1 doubles the price where the whole peak demand is missed
    half_life: float = 10

    def step(self, state: Iterate) -> RowValues:
        size = self.first_step * self._relaxation.natural_step / (1 + state.number / self.half_life)
        weight = self._relaxation.step_weight
        return np.asarray(state.multipliers + size * weight * state.violation)


@dataclass
class Polyak(PreparedRule):
    """Steps of length (target − dual value) / |subgradient|².

    B. T. Polyak, "Minimization of unsmooth functionals" (1969), takes the dual optimum as the
    target. That is not known, so the target stands a distance above the best bound, which grows
    while the bound rises and shrinks when it stalls: the usual variable target.
    """

    first_distance: float = 0.06  # as a share of the cost
    growth: float = 1.2
    shrinkage: float = 0.91

    def prepare(self, dual: DualFunction) -> None:
        super().prepare(dual)
        self._best = dual.best.value
        self._distance = self.first_distance * dual.relaxation.cost_scale

    def step(self, state: Iterate) -> RowValues:
        self._distance *= self.growth if state.dual_value > self._best else self.shrinkage
        self._best = max(self._best, state.dual_value)
        # The dual value is −∞ where a block is unbounded, which says nothing of how far to go.
        value = state.dual_value if np.isfinite(state.dual_value) else self._best
        rise = self._best + self._distance - value
        start = self._relaxation.by_row(state.multipliers)
        return self._relaxation.step_for_rise(start, state.violation, rise)


@dataclass
class Volume(PreparedRule):
    """Steps from the best multipliers, along a running average of the subgradients.

    F. Barahona and R. Anbil, "The volume algorithm: producing primal solutions with a subgradient
    method", Mathematical Programming 87 (2000), as COIN-OR's Vol carries it out. Vol's own values
    suit its 2,000 steps, and these adapt faster. The averaged primal solution is fractional, so the
    own cost is that of the subproblems' whole commitments.
    """

    first_rise: float = 0.01  # Vol's factor times its distance to the target, as a share of cost
    green: float = 1.5
    yellow: float = 1.1
    red: float = 0.92
    most_weight: float = 0.3  # α: the share of the newest subgradient in the average

    def prepare(self, dual: DualFunction) -> None:
        super().prepare(dual)
        self._rise = self.first_rise
        self._centre = dual.best.multipliers
        self._best = -np.inf
        self._average: ByRow | None = None

    def step(self, state: Iterate) -> RowValues:
        relaxation = self._relaxation
        newest = state.violation
        average = newest if self._average is None else self._average.on(relaxation)
        if state.dual_value > self._best:
            # The bound rose: green if the same direction would raise it further, else yellow.
            still_rises = newest @ (state.multipliers - self._centre.on(relaxation)) > 0
            self._rise *= self.green if still_rises else self.yellow
            self._rise = min(self._rise, 10 * self.first_rise)
            self._centre = relaxation.by_row(state.multipliers)
            self._best = state.dual_value
        else:
            self._rise *= self.red
        average = average + self._weight(average, newest) * (newest - average)
        self._average = relaxation.by_row(average)
        return relaxation.step_for_rise(self._centre, average, self._rise * relaxation.cost_scale)

    def _weight(self, average: Violations, newest: Violations) -> float:
        """The α that makes the new average shortest, within its limits."""
        old, new = (self._relaxation.useful(side, self._centre) for side in (average, newest))
        change = self._relaxation.row_scale() * (old - new)
        shortest = float(change @ old) / (float(change @ (old - new)) or 1.0)
        return float(np.clip(shortest, self.most_weight / 10, self.most_weight))
