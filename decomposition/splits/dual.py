"""The dual function of a split, and its master."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
from scipy import sparse

from ...models.common.arrays import Array, ByUnit
from ...models.runs.base_run import BaseRun, Infeasible
from ...models.solvers.highs import LpSolution
from ..dual.function import DualFunction, DualPoint, dual_point
from ..master.column_generation import ColumnGeneration
from ..master.restricted_master import RestrictedMaster
from ..relaxation.by_row import Multipliers
from .blocks.subproblems import SplitSubproblems
from .relaxation import SplitRelaxation
from .responses import BlockResponses
from .view import SplitView
from .whole import WholeModel

# A bound that rises by so many times the model's costs suggests that it will rise without end.
_SUSPICIOUS_RISE = 1e3


class SplitDual(DualFunction[Array, BlockResponses]):
    """Each value rests on HiGHS's bounds for the blocks, and is marked as a solver's."""

    relaxation: SplitRelaxation
    subproblems: SplitSubproblems

    def __init__(
        self,
        relaxation: SplitRelaxation,
        subproblems: SplitSubproblems,
        run: BaseRun,
        start: Multipliers,
        whole: WholeModel,
    ) -> None:
        self.view = SplitView(relaxation.parts)
        self._whole = whole
        self._suspicious = whole.relaxation.objective + _SUSPICIOUS_RISE * relaxation.cost_scale
        super().__init__(relaxation, subproblems, run, start)

    def _evaluate(self, multipliers: Multipliers) -> DualPoint[Array, BlockResponses]:
        point = dual_point(self.relaxation, self.subproblems, multipliers)
        if point.responses.rays or self.relaxation.pays_without_end(multipliers):
            return replace(point, bound=-inf)
        if point.bound > self._suspicious:
            if not self._whole.has_a_solution():
                raise Infeasible("The lower bound kept rising, and HiGHS then proved it.")
            self._suspicious = inf
        self.run.raise_bound(point.bound, solver="highs")
        return point


class SplitMaster(RestrictedMaster):
    """A ray of an unbounded block is a column too, of which any amount may be taken."""

    relaxation: SplitRelaxation

    def __init__(self, dual: SplitDual) -> None:
        group = np.unique(dual.subproblems.first_identical, return_inverse=True)[1]
        self._parts = dual.relaxation.parts
        self._rays: set[tuple[int, bytes]] = set()
        super().__init__(dual.relaxation, group, dual.best.responses, dual.run)

    def _cost_of(self, responses: BlockResponses) -> ByUnit:
        return responses.cost

    def _changes_of(self, responses: BlockResponses) -> Any:
        change = responses.output - self._base_responses.output
        rounding = 1e-11 * self.relaxation.scales.part_range[: len(change)]
        moved = np.flatnonzero(np.abs(change) > rounding)
        places = moved, self.group[self._parts.block[moved]]
        shape = (self.relaxation.activity_size, len(self._convexity))
        return sparse.csc_array((change[moved], places), shape)

    def add_columns_of(
        self, responses: BlockResponses, solution: LpSolution | None, least_gain: float = 0.0
    ) -> int:
        added = super().add_columns_of(responses, solution, least_gain)
        parts = self._parts
        for block, ray in responses.rays.items():
            key = int(self.group[block]), (ray / (np.abs(ray).max() or 1.0)).round(9).tobytes()
            if key not in self._rays:
                self._rays.add(key)
                variables = parts.variables[block]
                activity = sparse.csc_array((parts.weights[:, variables] @ ray)[:, None])
                self.add_activities(activity, np.array([parts.milp.cost[variables] @ ray]), inf)
                added += 1
        return added

    def cheap_columns(self, most_reduced_cost: float) -> list[tuple[ByUnit, Array]]:
        """As `combination`, but with a weight of 1 on each column that was no dearer in the LP."""
        reduced = np.pad(self.reduced_costs(), (0, self.columns))  # new columns have none yet
        found = []
        for batch in self._batches:
            is_cheap = reduced[batch.columns] <= most_reduced_cost
            weight = np.bincount(batch.groups, is_cheap, len(self._convexity))
            found.append((weight[self.group].astype(float), batch.packed_on))
        return found


class SplitGeneration(ColumnGeneration):
    dual: SplitDual
    master: SplitMaster

    def _empty_master(self) -> SplitMaster:
        return SplitMaster(self.dual)
