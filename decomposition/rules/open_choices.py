"""What the paper leaves open: c on other systems, ε, and the supply that is no unit's."""

import numpy as np

from ...models.common.arrays import Array
from ..dual.function import DualFunction
from ..relaxation.by_row import Multipliers
from ..relaxation.rows import RelaxedRows

# The authors' c = 0.009 is this many times their system's typical price over its peak demand.
AUTHORS_PENALTY = 1.19
# 1/ε as a multiple of c N. Below 3/4, linear costs make the iteration unstable. docs/paper.md
# says how this multiple was chosen, and how the result depends on it.
STIFFNESS = 2.0
# The paper iterates until Step 3 is met. Past the usual limit, we go on while there is no schedule.
MOST_STEPS = 1000


def scaled_penalty(relaxation: RelaxedRows) -> float:
    """c in $/MW²h. It has three digits, so that it can be typed in again as the option."""
    c = AUTHORS_PENALTY * relaxation.natural_step / relaxation.hours
    return float(f"{c:.3g}")


class OtherSupply:
    """The resources, such as wind, and the priced shortfalls. Each moves as a unit does."""

    def __init__(self, dual: DualFunction) -> None:
        relaxation = dual.relaxation
        continuous = relaxation.continuous
        self._relaxation = relaxation
        self.amounts = relaxation.best_continuous(dual.best.multipliers)
        room = continuous.upper - continuous.lower + 1e-9
        mean_unit = relaxation.block_sizes.mean()
        self.size = np.where(continuous.is_last_resort, np.minimum(room, mean_unit), room)
        # An amount that no row counts, such as a store's level, needs no proximal term.
        is_counted = np.diff(continuous.activity.indptr) > 0
        self._weight = relaxation.probability[continuous.period] * is_counted
        # In a mean period: how many can move in the ordinary course, and how far in all.
        is_ordinary = self._weight * ~continuous.is_last_resort
        self.count = float(
            (continuous.upper > continuous.lower) @ is_ordinary / relaxation.main_rows
        )
        self.room = float(room @ is_ordinary / relaxation.main_rows)

    def move(self, multipliers: Multipliers, one_over_epsilon: Array) -> None:
        """Answer the prices, under a proximal term."""
        relaxation = self._relaxation
        limits = relaxation.continuous
        before = self.amounts
        weight = one_over_epsilon * self._weight
        profit = relaxation.continuous_profit(multipliers)
        moved = before + profit / np.where(weight > 0, weight, 1e-9)
        within_bounds = moved.clip(limits.lower, limits.upper)
        self.amounts = relaxation.keep_own_rows(within_bounds, before, profit, weight)
