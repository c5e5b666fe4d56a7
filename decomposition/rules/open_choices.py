"""What the paper leaves open: ε, and the supply that is no unit's, which its system lacks."""

import numpy as np

from ...models.common.arrays import Amounts, Array
from ..dual.function import DualFunction
from ..relaxation.by_row import Multipliers

# 1/ε for a unit of average size, as a multiple of c N. Below 3/4, linear costs make it unstable.
PROXIMAL_FACTOR = 1.2


class OpenChoices:
    def __init__(self, dual: DualFunction, epsilon: float | None) -> None:
        problem, continuous = dual.problem, dual.relaxation.continuous
        self._relaxation, self._epsilon = dual.relaxation, epsilon
        self.continuous = dual.relaxation.best_continuous(dual.best.multipliers)
        self.unit_size, room = (
            problem.fleet.capacity + 1e-9,
            continuous.upper - continuous.lower + 1e-9,
        )
        self.size = np.where(
            continuous.is_last_resort, np.minimum(room, self.unit_size.mean()), room
        )
        # An amount that no row counts, such as a store's level, needs no proximal term.
        self._weight = problem.probability[continuous.period] * (
            np.diff(continuous.activity.indptr) > 0
        )
        self.moving_size = room @ (self._weight * ~continuous.is_last_resort) / problem.horizon

    def one_over_epsilon(self, c: float, size: Array | None = None) -> Array:
        """Unless ε is given, it falls with size, so that large and small move as readily."""
        size = self.unit_size if size is None else size
        if self._epsilon:
            return np.full(len(size), self._relaxation.problem.hours / self._epsilon)
        return np.asarray(PROXIMAL_FACTOR * c * (self.unit_size.sum() + self.moving_size) / size)

    def move_continuous(
        self, multipliers: Multipliers, c: float, weight: Array | None = None
    ) -> Amounts:
        """Each answers the prices under a proximal term, as a unit does."""
        relaxation, before, limits = self._relaxation, self.continuous, self._relaxation.continuous
        weight = (self.one_over_epsilon(c, self.size) if weight is None else weight) * self._weight
        profit, tied = relaxation.continuous_profit(multipliers), relaxation.tied.variables
        moved = before + profit / np.where(weight > 0, weight, 1e-9)
        self.continuous = moved.clip(limits.lower, limits.upper)
        if len(tied):
            # A resource with rows of its own goes toward its best answer, as far as that pays.
            way = relaxation.tied.best(profit[tied]) - before[tied]
            owner = relaxation.problem.supply.owner[tied]
            gain, bend = (
                np.bincount(owner, x) for x in (profit[tied] * way, weight[tied] * way**2)
            )
            self.continuous[tied] = before[tied] + (gain / (bend + 1e-12)).clip(0, 1)[owner] * way
        return self.continuous
