"""A generous commitment, for a run that is out of time and has no schedule."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Commitment
from .base import Clues


@dataclass(frozen=True)
class SpareUnits:
    """Pay the units more and more to be on, and propose the answer that misses least."""

    # What each MW that is on is paid besides, as a share of the typical price.
    premiums: tuple[float, ...] = (0.1, 0.4, 2.0)

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        dual = clues.dual
        signal = dual.best.signal
        nearest = None
        least_missed_mw = np.inf
        for premium in self.premiums:
            bonus = premium * dual.relaxation.price_scale * dual.problem.probability
            paid = signal._replace(energy=signal.energy + bonus, reserve=signal.reserve + bonus)
            _, responses = dual.subproblems.solve(paid)
            dispatched = clues.dispatch.estimate(responses.on)
            if dispatched and dispatched.missed_mw < least_missed_mw:
                nearest = responses.on
                least_missed_mw = dispatched.missed_mw
            if least_missed_mw == 0:
                break
        if nearest is not None:
            yield nearest
