"""The augmented Lagrangian relaxation of Wang, Shahidehpour and others (1994), as published.

Eq. 9 adds (c / 2) (Σ P − P_D)² to the Lagrangian, which ties the units together. Eq. 10 unties
them: it linearises that penalty around the last outputs Pᵏ, and adds (P − Pᵏ)² / 2ε to keep each
unit near them. Eq. 12 is then one unit's part:

    min  Σ_t  F(P) + S − λ P − μ P̄ + Σ_m (γ⁺ − γ⁻) k P + ν H(P)      the plain subproblem
              + c P (Σ Pᵏ − P_D)                                     the linearised penalty
              + (P − Pᵏ)² / 2ε                                       the proximal term

The paper prints the penalty with a minus sign, against its own eq. A.1.
"""

from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Amounts, Array, ByUnit, RowValues, Violations
from ..dual.function import DualFunction
from ..dual.iterate import Iterate
from ..dual.rule import Rule
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Responses, with_proximal_term
from .open_choices import OpenChoices


@dataclass
class Published(Rule):
    c: float  # in $/MW²h
    epsilon: float | None = None  # in MW²h/$. The paper gives no value; see `OpenChoices`
    sign: int = 1  # of the penalty; −1 is as printed

    _lists_every_row, _sweeps_in_a_step = False, 2

    def _prepare(self, dual: DualFunction) -> None:
        super()._prepare(dual)
        self._c, self._open = self.c * dual.problem.hours, OpenChoices(dual, self.epsilon)
        self._last = dual.best.responses  # Iᵏ and Pᵏ

    def _respond(self, multipliers: Multipliers) -> tuple[Responses, Amounts]:
        """Step 2."""
        penalised = self._penalised(multipliers)
        signal = self._relaxation.signal(penalised)  # λ, μ, γ and ν, as each unit sees them
        signal = with_proximal_term(signal, self._one_over_epsilon(), around=self._last.output)
        _, self._last = self._dual.subproblems.solve(signal)  # eq. 12, subject to eqs. 4-6
        return self._last, self._open.move_continuous(penalised, self._c)

    def _penalised(self, multipliers: Multipliers) -> Multipliers:
        """Eq. 10: in its term c P (Σ Pᵏ − P_D), the penalty only shifts λ by c (P_D − Σ Pᵏ)."""
        relaxation = self._relaxation
        missed = relaxation.violation(relaxation.activity(self._last, self._open.continuous))
        shift = self.sign * self._c * self._is_penalised() * self._row_weight() * missed
        return relaxation.projected(multipliers.on(relaxation) + shift)

    def step(self, state: Iterate) -> RowValues:
        """Step 4: a subgradient step. By the authors' reply, its length is c too."""
        weight = self._row_weight()
        return np.asarray(state.multipliers + self._c * weight * self._direction(state.violation))

    def _one_over_epsilon(self) -> ByUnit:
        return self._open.one_over_epsilon(self._c)

    def _is_penalised(self) -> Array:
        """Only the balance, eq. 2, which is the one equality."""
        return np.where(self._relaxation.is_equality, 1.0, 0.0)

    def _direction(self, violation: Violations) -> Violations:
        return violation

    def _row_weight(self) -> RowValues:
        """1 for a row of one period. A cap is taken for each period of its window."""
        return np.asarray(self._relaxation.step_weight)
