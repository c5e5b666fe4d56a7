"""Lower estimates of what a schedule would cost after each candidate move.

Any set of prices gives such an estimate, a Benders cut: the cost known at one commitment, plus the
change in the units' priced costs. So every dispatch that is tried rules out other moves.
"""

import numpy as np

from ...models.common.arrays import Array, Commitment, Flags, Indices
from ..dispatch.base import Dispatched
from ..dual.case_dual import CaseDual
from ..relaxation.responses import Signal

GUIDE = 0
PRESENT = 1


class MoveBounds:
    """Move m gives `unit[m]` the commitment `row[m]`, and is estimated at `level` + `change[:, m]`.

    Cut GUIDE comes from the dual's multipliers, and cut PRESENT from the dispatch of `on`.
    """

    def __init__(self, dual: CaseDual, on: Commitment, most_cuts: int) -> None:
        guide = dual.best
        self._most_cuts = most_cuts
        self._price = dual.subproblems.dp.price
        self._units = np.arange(len(on))
        self.on = on.copy()
        self.unit = self._units[:0]
        self.row = on[:0]
        self.signals: list[Signal] = [guide.signal]
        self.held = self._price(guide.signal, self._units, on)[None, :]
        self.level = guide.value + (self.held - guide.unit_values).sum(axis=1)
        self.change = np.zeros((1, 0))

    def change_under(self, cut: int, unit: Indices, row: Commitment) -> Array:
        return np.asarray(self._price(self.signals[cut], unit, row) - self.held[cut, unit])

    def learn(self, dispatched: Dispatched, moves: list[int]) -> None:
        """Take in the dispatch after `moves`, or of the present commitment if there are none."""
        unit = np.concatenate([self._units, self.unit])
        row = np.vstack([self.on, self.row])
        order = np.argsort(unit, kind="stable")
        value = np.empty(len(unit))
        value[order] = self._price(dispatched.signal, unit[order], row[order])
        held, moved = np.split(value, [len(self.on)])
        change = moved - held[self.unit]
        place = PRESENT + bool(moves)
        self.signals = [*self.signals[:place], dispatched.signal, *self.signals[place:]][
            : self._most_cuts
        ]
        self.level = np.insert(self.level, place, dispatched.value - change[moves].sum())[
            : self._most_cuts
        ]
        self.held = np.insert(self.held, place, held, axis=0)[: self._most_cuts]
        self.change = np.insert(self.change, place, change, axis=0)[: self._most_cuts]

    def after(self, moves: list[int]) -> Commitment:
        on = self.on.copy()
        on[self.unit[moves]] = self.row[moves]
        return on

    def apply(self, moves: list[int]) -> None:
        """Make the moves, and forget the other moves of their units."""
        self.on = self.after(moves)
        self.level = self.level + self.change[:, moves].sum(axis=1)
        self.held[:, self.unit[moves]] += self.change[:, moves]
        self.keep(~np.isin(self.unit, self.unit[moves]))

    def keep(self, wanted: Flags) -> None:
        self.unit = self.unit[wanted]
        self.row = self.row[wanted]
        self.change = self.change[:, wanted]

    def add(self, unit: Indices, row: Commitment) -> None:
        change = [self.change_under(cut, unit, row) for cut in range(len(self.signals))]
        self.unit = np.concatenate([self.unit, unit])
        self.row = np.vstack([self.row, row])
        self.change = np.hstack([self.change, change])
