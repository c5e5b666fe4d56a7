"""Lead a commitment to feasibility under a penalty that rises slowly from the dual's prices.

A hard penalty mends each miss with the one unit that covers it, and no small move undoes that.
A soft one takes the cheapest MW first, be they those of many small units.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ...models.common.arrays import Commitment
from ...models.runs.budget import Budget
from ..dispatch.array_dispatch import ArrayDispatch
from ..dispatch.base import Penalty
from ..local_search.descent import Descent, LocalSearch
from .base import Clues, Heuristic


@dataclass(frozen=True)
class RisingPenalty:
    start: Heuristic
    # How far each price may leave the dual's, as a share of the typical price.
    radii: tuple[float, ...] = (0.05, 0.1, 0.2, 0.4, 0.8)
    trials_at_each: Budget = Budget(steps=25)

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        dual = clues.dual
        if not isinstance(clues.dispatch, ArrayDispatch):  # no other form takes a centre
            return
        for on in self.start.propose(clues):
            for radius in self.radii:
                penalty = Penalty(radius * dual.relaxation.price_scale, dual.best.multipliers)
                if search := LocalSearch.start(dual, clues.dispatch, on, penalty, Descent()):
                    search.wander(self.trials_at_each)
                    on = search.on
            yield on
