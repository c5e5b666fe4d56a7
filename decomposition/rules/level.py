"""`level`: surrogate level-based Lagrangian relaxation.

M. A. Bragin and E. L. Tucker, "Surrogate 'Level-Based' Lagrangian Relaxation for mixed-integer
linear programming", Scientific Reports 12 (2022). Steps have Polyak's length toward a level that
lies above the dual optimum. Short enough steps would each come nearer to the optimal multipliers.
So if no point at all came nearer with every step, one was too long, and the level can fall.
"""

from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import RowValues, Violations
from ..dual.function import DualFunction
from ..dual.iterate import Iterate
from ..relaxation.by_row import Multipliers
from .surrogate import Surrogate


@dataclass
class Level(Surrogate):
    most_groups: int = 6
    first_level: float = 0.2  # above the first dual value, as a share of the cost
    zeta: float = 0.45  # the share of the longest safe step that is taken

    def prepare(self, dual: DualFunction) -> None:
        super().prepare(dual)
        self._level = dual.best.value + self.first_level * dual.relaxation.cost_scale
        self._path: list[Multipliers] = [self._multipliers]
        self._highest = -np.inf  # of the surrogate dual values along that path

    def step(self, state: Iterate) -> RowValues:
        self._move(state.violation)
        if self._has_diverged():
            self._level -= (1 - self.zeta) * max(self._level - self._highest, 0)
            self._path = [self._multipliers]
            self._highest = -np.inf
        return self._multipliers.on(self._relaxation)

    def _move(self, violation: Violations) -> None:
        """The paper's γ is one over the number of subproblems, which here are the groups."""
        relaxation = self._relaxation
        cost = self._last.cost.sum() + relaxation.continuous.cost @ self._continuous
        value = float(cost + self._multipliers.on(relaxation) @ violation)
        rise = self.zeta * max(self._level - value, 0) / len(self._groups)
        self._multipliers = relaxation.projected(
            relaxation.step_for_rise(self._multipliers, violation, rise)
        )
        self._path.append(self._multipliers)
        self._highest = max(self._highest, value)

    def _has_diverged(self) -> bool:
        """|λ − λᵏ⁺¹| ≤ |λ − λᵏ| is linear in λ, so an LP tells if some λ meets it for all k."""
        from scipy.optimize import linprog

        relaxation = self._relaxation
        path = np.array([point.on(relaxation) for point in self._path]) / relaxation.price_scale
        moves = np.diff(path, axis=0) / relaxation.row_scale()
        middles = (path[1:] + path[:-1]) / 2
        moves /= np.linalg.norm(moves, axis=1, keepdims=True) + 1e-300
        moved = moves.any(axis=0)
        if not moved.any():
            return False
        signs = [(None if free else 0, None) for free in relaxation.is_equality[moved]]
        found = linprog(
            np.zeros(moved.sum()), -moves[:, moved], -(moves * middles).sum(axis=1), bounds=signs
        )
        return bool(found.status == 2)
