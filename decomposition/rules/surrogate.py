"""`surrogate`: surrogate Lagrangian relaxation, which moves the multipliers after a few units.

M. A. Bragin, P. B. Luh, J. H. Yan, N. Yu and G. A. Stern, "Convergence of the surrogate Lagrangian
relaxation method", Journal of Optimization Theory and Applications 164 (2015). Each step is a
little shorter than the last, so no estimate of the dual optimum is needed. One pass of the
iteration is one turn for every unit, and so holds several of these steps.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.common.arrays import Amounts, RowValues, Violations
from ..dual.function import DualFunction
from ..dual.iterate import Iterate
from ..dual.rule import PreparedRule
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Terms


@dataclass
class Surrogate(PreparedRule):
    most_groups: int = 6  # more give smoother directions, and take longer for each sweep
    m: float = 23.0  # M and r say how slowly the steps shrink
    r: float = 0.074
    first_length: float = 0.13  # as a share of the typical price

    sweeps_in_a_step = 2

    def prepare(self, dual: DualFunction) -> None:
        super().prepare(dual)
        units = np.arange(len(dual.relaxation.block_sizes))
        count = self.most_groups
        self._groups = [units[k::count] for k in range(min(count, len(units)))]
        self._steps = 0
        self._multipliers = dual.best.multipliers
        self._last = dual.best.responses
        self._length = (
            self.first_length * dual.relaxation.price_scale * dual.relaxation.main_rows**0.5
        )

    def respond(self, multipliers: Multipliers, terms: Terms | None) -> tuple[Any, Amounts]:
        relaxation = self._relaxation
        self._multipliers = multipliers
        for group in self._groups:
            before = self._last
            signal = relaxation.signal(self._multipliers)
            self._last = self._dual.subproblems.revise(before, signal, None, group)
            self._continuous = relaxation.best_continuous(self._multipliers)
            # The surrogate optimality condition: only a better answer gives a direction of ascent.
            if group is not self._groups[-1] and (self._last.output != before.output).any():
                self._move(relaxation.violation(relaxation.activity(self._last, self._continuous)))
        return self._last, self._continuous

    def step(self, state: Iterate) -> RowValues:
        self._move(state.violation)
        return self._multipliers.on(self._relaxation)

    def _move(self, violation: Violations) -> None:
        """Step k is αₖ times as long as the last, with αₖ = 1 − 1 / (M k^p) and p = 1 − 1 / k^r."""
        relaxation = self._relaxation
        self._steps += 1
        self._length *= 1 - 1 / (self.m * self._steps ** (1 - self._steps**-self.r))
        slope = relaxation.useful(violation, self._multipliers)
        norm = float(np.sqrt(slope @ (relaxation.row_scale() * slope)))
        moved = relaxation.step_for_rise(self._multipliers, slope, self._length * norm)
        self._multipliers = relaxation.projected(moved)
