"""Random changes, for a search that has no fair schedule and is likely stuck."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Commitment
from .base import Clues, nearest_allowed


@dataclass(frozen=True)
class Perturbation:
    """The search's first start, with a few units switched around one hour."""

    units: int = 3
    periods: int = 8
    least_gap: float = 0.1  # below which a schedule is fair
    most_repeats: int = 6  # on end; only a tiny case runs out of new commitments

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        run = clues.dual.run
        on = clues.proposed[0] if clues.proposed else clues.dual.best.responses.on
        seen = set[bytes]()
        repeats = 0
        while repeats < self.most_repeats:
            if run.schedule is not None and not self.least_gap < run.gap < np.inf:
                return
            moved = self._perturbed(on, clues)
            repeats = repeats + 1 if moved.tobytes() in seen else 0
            seen.add(moved.tobytes())
            yield moved

    def _perturbed(self, on: Commitment, clues: Clues) -> Commitment:
        chance = clues.chance
        count, horizon = on.shape
        weight = 1 + 4 * np.diff(on).any(axis=1)  # a unit that starts or stops is likelier at fault
        units = chance.choice(count, min(self.units, count), replace=False, p=weight / weight.sum())
        wish = np.where(on, 1.0, -1.0)
        middle = chance.integers(horizon)
        for unit in units.tolist():
            before, after = chance.integers(min(self.periods, horizon) // 2 + 1, size=2)
            stretch = slice(max(middle - before, 0), middle + after + 1)
            wish[unit, stretch] = -horizon * wish[unit, middle]
        moved = on.copy()
        moved[units] = nearest_allowed(clues.dual, wish)[units]
        return moved
