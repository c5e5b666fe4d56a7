"""Column generation in one node of the tree, which needs only to know if the node can be closed."""

import numpy as np

from ...models.common.tolerances import LEAST_GAP, LP_DOLLARS
from ...models.runs.budget import Effort
from ...models.solvers.highs import LpSolution
from ..dual.case_dual import CasePoint
from ..dual.function import dual_point
from ..master.pricing import Box, Priced
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Responses
from ..subproblem.subproblems import Subproblems
from .node_master import NodeMaster

_BOX_GROWTH = 4


class NodePricer:
    def __init__(
        self,
        master: NodeMaster,
        subproblems: Subproblems,
        centre: Multipliers,
        radius: float,
        cutoff: float,
        slack: float,
    ) -> None:
        """The `radius` is in typical prices. `NodePricing` explains the `slack`."""
        self._master = master
        self._relaxation = master.relaxation
        self._subproblems = subproblems
        self._centre = master.without_idle_branches(centre)
        self._radius = radius
        self._cutoff = cutoff
        self._slack = slack
        self._best: CasePoint | None = None

    @property
    def best(self) -> CasePoint:
        """The multipliers that have given the node its highest bound."""
        assert self._best is not None, "a step comes first"
        return self._best

    def box(self) -> Box:
        relaxation = self._relaxation
        return Box.around(self._centre.on(relaxation), self._radius * relaxation.price_scale)

    def respond(self, multipliers: Multipliers) -> Responses:
        multipliers = self._master.without_idle_branches(multipliers)
        point: CasePoint = dual_point(self._relaxation, self._subproblems, multipliers)
        if self._best is None or point.bound > self._best.bound:
            self._best = point
        return point.responses

    def least_gain(self, solution: LpSolution) -> float:
        """No column is wanted once the bound has reached the cutoff, or is near the LP's value."""
        value = solution.objective
        near = max(self._slack * (self._cutoff - value), LEAST_GAP * abs(value) / 2)
        if self.best.bound >= self._cutoff or value - self.best.value <= near:
            return np.inf
        return near / 100 + LP_DOLLARS

    def conclude(self, priced: Priced, effort: Effort) -> bool:
        effort.count_step()
        if self.best.bound >= self._cutoff:
            return True
        if priced.new_columns or priced.has_grown:
            return False
        if not self._master.at_edge(priced.solution).any():
            return True
        self._centre = self.best.multipliers
        self._radius *= _BOX_GROWTH
        return False
