"""The augmented Lagrangian relaxation of Wang, Shahidehpour and others (1994), as published.

Eq. 9 adds (c / 2) (Σ P − P_D)² to the Lagrangian, which ties the units together. Eq. 10 unties
them: it linearises that penalty around the last outputs Pᵏ, and adds (P − Pᵏ)² / 2ε to keep each
unit near them. Eq. 12 is then one unit's part:

    min  Σ_t  F(P) + S − λ P − μ P̄ + Σ_m (γ⁺ − γ⁻) k P + ν H(P)      the plain subproblem
              + c P (Σ Pᵏ − P_D)                                     the linearised penalty
              + (P − Pᵏ)² / 2ε                                       the proximal term

The paper prints the penalty with a minus sign, against its own eq. A.1. It also sets each P from λ
alone and then chooses only the commitment. That finds no schedule, so we minimise over P too.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.common.arrays import Amounts, Array, RowValues
from ..dual.function import DualFunction
from ..dual.iterate import Iterate
from ..dual.rule import PreparedRule
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Augmentation, Terms
from .open_choices import STIFFNESS, OtherSupply, scaled_penalty


@dataclass
class Published(PreparedRule):
    c: float | None = None  # in $/MW²h; by default the authors', scaled to the case
    epsilon: float | None = None  # in MW²h/$; by default 1 / (stiffness × c N)
    sign: int = 1  # of the penalty; −1 is as printed
    stiffness: float = STIFFNESS

    sweeps_in_a_step = 2

    def prepare(self, dual: DualFunction) -> None:
        super().prepare(dual)
        self._c = (self.c or scaled_penalty(dual.relaxation)) * dual.relaxation.hours
        self._last = dual.best.responses  # Iᵏ and Pᵏ
        self._others = OtherSupply(dual)  # such as wind and stores, which the paper lacks

    def first_terms(self) -> Terms | None:
        """Pᵏ is at first the plain answer to the first multipliers."""
        return self._terms_of_eq_12()

    def subproblem_terms(self, state: Iterate) -> Terms | None:
        return self._terms_of_eq_12()

    def _terms_of_eq_12(self) -> Augmentation:
        return self._augmentation(self._one_over_epsilon(self._relaxation.block_sizes))

    def respond(self, multipliers: Multipliers, terms: Terms | None) -> tuple[Any, Amounts]:
        """Step 2: eq. 12 for each unit, subject to eqs. 4-6."""
        signal = self._relaxation.signal(multipliers)  # λ, μ, γ and ν, as each unit sees them
        self._others.move(self._penalised(multipliers), self._one_over_epsilon(self._others.size))
        _, self._last = self._dual.subproblems.solve(signal, terms)
        return self._last, self._others.amounts

    def step(self, state: Iterate) -> RowValues:
        """Step 4: a subgradient step. By the authors' reply, its length is c too."""
        # The weight is 1 for a row of one period. A cap is taken for each period of its window.
        weight = self._relaxation.step_weight
        return np.asarray(state.multipliers + self._c * weight * state.violation)

    @property
    def present_c(self) -> float:
        return self._c / self._relaxation.hours

    @property
    def present_epsilon(self) -> float:
        return self._relaxation.hours / float(self._one_over_epsilon(np.ones(1))[0])

    def _one_over_epsilon(self, sizes: Array) -> Array:
        """One ε for all, whatever their sizes."""
        relaxation = self._relaxation
        if self.epsilon:
            return np.full(len(sizes), relaxation.hours / self.epsilon)
        count = relaxation.blocks_in_a_row + self._others.count
        return np.full(len(sizes), self.stiffness * self._c * count)

    def _augmentation(self, one_over_epsilon: Array) -> Augmentation:
        return Augmentation(
            c=self.sign * self._c,
            surplus=self._relaxation.surplus(self._shortfall()),
            one_over_epsilon=one_over_epsilon,
            last_output=self._last.output,
        )

    def _missed(self) -> RowValues:
        """By how much Pᵏ misses each relaxed row."""
        relaxation = self._relaxation
        return relaxation.violation(relaxation.activity(self._last, self._others.amounts))

    def _shortfall(self) -> RowValues:
        """P_D − Σ Pᵏ on each equality, such as the balance, and 0 on the other rows."""
        relaxation = self._relaxation
        return np.where(relaxation.is_equality, relaxation.step_weight * self._missed(), 0.0)

    def _penalised(self, multipliers: Multipliers) -> Multipliers:
        """The term c P (Σ Pᵏ − P_D) acts as a shift of λ by c (P_D − Σ Pᵏ)."""
        relaxation = self._relaxation
        shift = self.sign * self._c * self._shortfall()
        return relaxation.projected(multipliers.on(relaxation) + shift)
