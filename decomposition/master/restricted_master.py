"""The restricted master of column generation (Dantzig-Wolfe): a cutting-plane model of the dual.

Each column is a response, stored as its difference from a base response. Most differ in a few
rows only, which keeps the LP sparse. Blocks of one group share a convexity row.
"""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...models.common.arrays import Array, ByUnit, Indices
from ...models.common.tolerances import LP_DOLLARS
from ...models.runs.base_run import BaseRun
from ...models.solvers.highs import PRIMAL_SIMPLEX, LpSolution
from ..relaxation.rows import RelaxedRows
from .pricing import Master


class Batch(NamedTuple):
    """The columns that one sweep added."""

    columns: Indices
    groups: Indices
    packed_on: Array
    activity: Any
    cost: Array


class RestrictedMaster(Master):
    """A subclass says only what a response costs, adds to the activity and has decided."""

    def __init__(self, relaxation: RelaxedRows, group: Indices, base: Any, run: BaseRun) -> None:
        super().__init__(relaxation, run, presolve="off")
        self.group = group
        self._base_responses = base
        self._convexity = self.add_rows(-np.inf, 1, sparse.csr_array((group.max() + 1, 0)))
        self._batches: list[Batch] = []
        nothing_else = np.zeros(len(relaxation.in_master))
        self._base_cost = self._cost_of(base)
        self.set_base(relaxation.activity(base, nothing_else), float(self._base_cost.sum()))

    @abstractmethod
    def _cost_of(self, responses: Any) -> ByUnit: ...

    @abstractmethod
    def _changes_of(self, responses: Any) -> Any:
        """A sparse column for each group: its activity, less that of its base."""

    def _packed(self, on: Array) -> Array:
        return on

    def _unpacked(self, packed_on: Array) -> Array:
        return packed_on

    def solve_lp(self) -> LpSolution | None:
        """The dual simplex is the quicker from nothing, and the primal after new columns."""
        solution = super().solve_lp()
        self.set_options(simplex_strategy=PRIMAL_SIMPLEX)
        return solution

    def add_columns_of(
        self, responses: Any, solution: LpSolution | None, least_gain: float = 0.0
    ) -> int:
        groups = len(self._convexity)
        activity = self._changes_of(responses)
        cost = np.bincount(self.group, self._cost_of(responses) - self._base_cost, groups)
        is_new = (np.diff(activity.indptr) > 0) | (cost < 0)
        if solution is not None:
            earned = self.relaxation.activity_prices(self.multipliers(solution)) @ activity
            gain = earned + solution.duals[self._convexity] - cost
            rounding = 1e-9 * abs(solution.objective) / groups + LP_DOLLARS / self._scale
            is_new &= gain > least_gain + rounding
        new = np.flatnonzero(is_new)
        self._add(new, self._packed(responses.on), activity[:, new], cost[new])
        return len(new)

    def _add(self, groups: Indices, packed_on: Array, activity: Any, cost: Array) -> None:
        if len(groups):
            ones = np.ones(len(cost)), self._convexity[groups], np.arange(len(cost) + 1)
            own_rows = sparse.csc_array(ones, (self.rows, len(cost)))
            columns = self.add_activities(activity, cost, np.inf, own_rows)
            self._batches.append(Batch(columns, groups, packed_on, activity, cost))

    def combination(self, solution: LpSolution) -> list[tuple[ByUnit, Array]]:
        """The solution as pairs of a weight by block and the blocks' decisions."""
        parts: list[tuple[ByUnit, Array]] = []
        for batch in self._batches:
            if batch.columns[0] >= len(solution.values):
                break
            weight = np.bincount(batch.groups, solution.values[batch.columns], len(self._convexity))
            if weight.max() > 1e-9:
                parts.append((weight[self.group].astype(float), self._unpacked(batch.packed_on)))
        rest = 1 - sum((weight for weight, _ in parts), np.zeros(len(self.group)))
        return [*parts, (rest, self._base_responses.on)]
