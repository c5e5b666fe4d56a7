"""`admm`: the alternating direction method of multipliers, with a growing penalty.

R. H. Wuijts, M. van den Akker and M. van den Broek, "New efficient ADMM algorithm for the unit
commitment problem" (arXiv:2311.13438). The units answer one after another, each to the latest
output of the others, so the penalty on the balance is exact and needs no stiff proximal term.
Reserve, lines and caps get a linearised share of that penalty.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.common.arrays import Amounts, Violations
from ..dual.function import DualFunction
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Terms
from .departures import Augmented, Departures

_IN_TURN = Departures(first_penalty=0.3, growth=1.04, adaptation=1.17, scales_steps=True)


@dataclass
class Admm(Augmented):
    departures: Departures = _IN_TURN
    most_turns: int = 32  # past so many units, several answer at once: some quality for time
    inequality_share: float = 0.25  # of c
    longest_step: float = 100.0
    margin: float = 7e-4  # a missed inequality counts as missed by this share of its size more

    def prepare(self, dual: DualFunction) -> None:
        super().prepare(dual)
        self._chance = np.random.default_rng(0)

    def respond(self, multipliers: Multipliers, terms: Terms | None) -> tuple[Any, Amounts]:
        count = len(self._size)
        for units in np.array_split(self._chance.permutation(count), min(count, self.most_turns)):
            # For one unit, the penalty's linear part plus a proximal term of c is the penalty.
            self._ask(np.sort(units), self._shifted(multipliers), np.full(count, len(units)))
        return self._last, self._move_others(self._shifted(multipliers), 1.0)

    def _shifted(self, multipliers: Multipliers) -> Multipliers:
        """The penalty on an inequality acts as a shift of its price, by what it now misses."""
        relaxation = self._relaxation
        shift = self.inequality_share * self._c * relaxation.row_scale() * self._missed()
        shifted = multipliers.on(relaxation) + np.where(relaxation.is_equality, 0.0, shift)
        return relaxation.projected(shifted)

    def _adapted(self, violation: Violations) -> Violations:
        """Prices rise fast and fall slowly, or the iteration ends a few MW short of reserve."""
        relaxation = self._relaxation
        factor = self.departures.adaptation
        is_missed = violation > 0
        lengths = self._lengths.on(relaxation, for_new_rows=1)
        lengths *= np.where(is_missed, factor, factor**-0.5)
        lengths = lengths.clip(1, self.longest_step)
        self._lengths = relaxation.by_row(lengths)
        rise = lengths * (violation + self.margin * relaxation.size)
        one_sided = np.where(is_missed, rise, self.shortest_step * violation)
        return np.where(relaxation.is_equality, violation, one_sided)
