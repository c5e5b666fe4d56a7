"""Relaxed rows with a multiplier each: all that the iteration, the rules and the master know.

Without these rows the problem falls into *blocks*. In a case the blocks are the units, and
`lagrangian.py` has the rows. In a user's own Pyomo model, `splits/relaxation.py` has them.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from ...models.common.arrays import (
    Activity,
    Amounts,
    Array,
    ByPeriod,
    ByUnit,
    Indices,
    RowValues,
    Violations,
)
from ...models.common.tolerances import LP_DOLLARS
from .activity import Continuous, Label, Row
from .by_row import ByRow, Multipliers
from .row_matrix import RowMatrix

_PRICED_IN_AT_ONCE = 200
_SERIALS = count()


class RelaxedRows(ABC):
    """Rows only ever join at the end. A subclass sets these scales from its own numbers."""

    price_scale: float  # the size of a typical multiplier
    natural_step: float  # the step by which missing the whole of a row would double its price
    cost_scale: float  # the size of a solution's cost
    main_rows: int  # how many rows have about the typical multiplier
    block_sizes: ByUnit  # how far each block can move a row
    blocks_in_a_row: int  # the paper's N
    hours = 1.0  # of a period, by which c and ε are given

    def __init__(
        self, matrix: RowMatrix, continuous: Continuous, probability: ByPeriod, least_size: float
    ) -> None:
        self.matrix = matrix
        self.continuous = continuous
        self.probability = probability
        self.activity_size: int = continuous.activity.shape[0]
        self._least_size = least_size
        self._by_variable = continuous.activity.T
        self._has_room = continuous.upper > continuous.lower
        self.in_master = self._has_room & ~continuous.is_last_resort
        self.rows: list[Row] = []
        self.serials: Indices = np.zeros(0, int)

    # What the blocks hear, and what they answer

    @abstractmethod
    def signal(self, multipliers: Multipliers) -> Any:
        """The prices, as the subproblems take them."""

    @abstractmethod
    def activity(self, responses: Any, continuous: Amounts) -> Activity: ...

    @abstractmethod
    def surplus(self, shortfall: RowValues) -> Array:
        """Eq. 12's Σ Pᵏ − P_D for each entry of the blocks' output, from the equalities' rows."""

    # Rows that are held back until they are broken

    @property
    @abstractmethod
    def has_unlisted_rows(self) -> bool: ...

    @property
    @abstractmethod
    def most_rows_held_back(self) -> int: ...

    @abstractmethod
    def add_violated_rows(self, activity: Activity) -> bool: ...

    @abstractmethod
    def add_limits(self) -> None:
        """List them all, without waiting for them to be broken."""

    # The rows and their multipliers

    def append(self, new: Iterable[Row]) -> bool:
        rows = list(new)
        if not rows:
            return False
        self.serials = np.append(self.serials, [next(_SERIALS) for _ in rows])
        self.matrix.append(rows)
        self.rows += rows
        weight = self.probability[[row.period for row in self.rows]]
        self.bound = weight * [row.bound for row in self.rows]
        self.is_equality = np.array([row.is_equality for row in self.rows])
        self.step_weight = np.array([row.step_weight for row in self.rows]) / weight
        self.allowance = weight * [row.allowance for row in self.rows]
        self.leverage = np.array([row.leverage for row in self.rows])
        self.to_natural = np.array([row.to_natural for row in self.rows])
        self.size = weight * np.maximum([row.size for row in self.rows], self._least_size)
        return True

    def set_bounds(self, bounds: Mapping[int, float]) -> None:
        for k, bound in bounds.items():
            self.rows[k] = replace(self.rows[k], bound=bound)
            self.bound[k] = bound * self.probability[self.rows[k].period]

    def typical_prices(self) -> RowValues:
        """The size of each row's multiplier."""
        return np.full(len(self.rows), self.price_scale)

    def row_scale(self) -> RowValues:
        """Steps, relative to that of the balance, that move every row alike."""
        return np.asarray(self.step_weight / self.leverage)

    def step_for_rise(self, start: Multipliers, slope: Violations, rise: float) -> RowValues:
        """Go along `slope` as far as would raise the dual function by `rise`, were it linear."""
        slope = self.useful(slope, start)
        direction = self.row_scale() * slope
        return start.on(self) + rise / (float(direction @ slope) or 1.0) * direction

    def priced(self, multipliers: Multipliers) -> list[Label]:
        return [self.rows[row].label for row in np.flatnonzero(multipliers.on(self)).tolist()]

    def by_row(self, values: RowValues) -> ByRow:
        """Tie the values to the present rows, so that they can be kept."""
        return ByRow(self.serials, values)

    def projected(self, values: RowValues) -> Multipliers:
        """The nearest valid multipliers: those of inequalities are not negative."""
        return self.by_row(np.where(self.is_equality, values, values.clip(min=0)))

    def activity_prices(self, multipliers: Multipliers) -> Activity:
        return self.matrix.prices(multipliers.on(self))

    def violation(self, activity: Activity) -> Violations:
        """By how much each row falls short; a subgradient of the dual function."""
        return np.asarray(self.bound - self.matrix.sums(activity))

    def useful(self, violation: Violations, multipliers: Multipliers) -> Violations:
        """The violation, less the entries that are a hair or would push a multiplier below 0."""
        violation = np.where(np.abs(violation) <= self.allowance, 0.0, violation)
        is_idle = ~self.is_equality & (multipliers.on(self) <= 0)
        return np.where(is_idle, violation.clip(min=0), violation)

    def worst_violation(self, violation: Violations) -> float:
        """The largest violation, as a share of its constraint's size."""
        return float((np.where(self.is_equality, np.abs(violation), violation) / self.size).max())

    def tolerance_charge(self, multipliers: Multipliers) -> float:
        """How much of the dual value a solution could escape, by using all of its allowances."""
        return 0.0

    @property
    def ordinary_charge(self) -> float:
        """At ordinary prices the charge is less than this, and no bound is lowered for it."""
        return 0.0

    # The continuous amounts, which belong to no block

    @property
    def continuous_room(self) -> Amounts:
        """How far each can rise in an LP."""
        return self.continuous.upper - self.continuous.lower

    def continuous_rows(self) -> tuple[Any, Array, Array] | None:
        """Any rows of their own: factors on the first amounts' rises, and the two limits."""
        return None

    def keep_own_rows(
        self, amounts: Amounts, before: Amounts, profit: Amounts, weight: Array
    ) -> Amounts:
        """`amounts` have answered a `profit` and a proximal `weight` within their bounds alone."""
        return amounts

    def price_in_slacks(self, multipliers: Multipliers) -> bool:
        """Let into the LPs the priced shortfalls that would pay at these multipliers."""
        left_out = np.flatnonzero(self._has_room & ~self.in_master)
        if not len(left_out):
            return False
        profit = self.continuous_profit(multipliers)[left_out]
        best = np.flatnonzero(profit > LP_DOLLARS)
        best = best[np.argsort(-profit[best], kind="stable")[:_PRICED_IN_AT_ONCE]]
        self.in_master[left_out[best]] = True
        return len(best) > 0

    def continuous_profit(self, multipliers: Multipliers) -> Amounts:
        return self.profit_at(self.activity_prices(multipliers))

    def profit_at(self, prices: Activity) -> Amounts:
        return np.asarray(self._by_variable @ prices - self.continuous.cost)

    def best_continuous(self, multipliers: Multipliers) -> Amounts:
        return self.best_for(self.continuous_profit(multipliers))

    def best_for(self, profit: Amounts) -> Amounts:
        return np.where(profit > 0, self.continuous.upper, self.continuous.lower)

    def system_share(self, multipliers: Multipliers) -> float:
        """The part of the dual value that belongs to no block."""
        profit = self.continuous_profit(multipliers)
        return float(multipliers.on(self) @ self.bound - (profit * self.best_for(profit)).sum())
