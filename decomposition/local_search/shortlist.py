"""The moves worth a trial: which to list, and which of them to try next."""

import numpy as np

from ...models.common.arrays import Array, Commitment, Indices
from ..dispatch.base import Dispatched
from ..dual.case_dual import CaseDual
from .move_bounds import GUIDE, PRESENT, MoveBounds
from .moves import neighbours

_CELLS_AT_ONCE = 4_000_000


class Shortlist(MoveBounds):
    def __init__(
        self,
        dual: CaseDual,
        on: Commitment,
        present: Dispatched,
        most_moves: int,
        most_cuts: int,
        leaders: int,
    ) -> None:
        super().__init__(dual, on, most_cuts)
        self._most_moves = most_moves
        self._leaders = leaders
        problem = dual.relaxation.problem
        self._guide = dual.best
        self._subproblems = dual.subproblems
        self._minimum_times = problem.fleet.limits[["min_up", "min_down"]].tolist()
        self.learn(present, [])

    def refresh(self) -> None:
        """List the moves of every unit anew, and keep the most promising."""
        replies = [self._guide.responses.on, self._subproblems.solve(self.signals[PRESENT])[1].on]
        step = max(_CELLS_AT_ONCE // (12 * self.on.shape[1] ** 2), 1)
        kept: list[Array] = [self._units[:0], self.on[:0], np.zeros(0), np.zeros(0)]
        for first in range(0, len(self.on), step):
            new = self._moves_of(self._units[first : first + step], replies)
            both = [np.concatenate(sides) for sides in zip(kept, new, strict=True)]
            best = _most_promising(both[2], both[3], self._most_moves)
            kept = [side[best] for side in both]
        self.keep(np.zeros(len(self.unit), bool))
        self.add(*kept[:2])

    def make(self, moves: list[int], dispatched: Dispatched) -> None:
        """Apply `moves`, whose dispatch is `dispatched`, and list the moved units' moves anew."""
        units = np.sort(self.unit[moves])
        self.apply(moves)
        self.keep(self._could_win(self.unit, self.change[GUIDE], dispatched.value))
        self.learn(dispatched, [])
        unit, row, reduced_cost, gain = self._moves_of(units, [self._guide.responses.on])
        best = _most_promising(
            reduced_cost, gain, max(self._most_moves - len(self.unit), 20 * len(units))
        )
        self.add(unit[best], row[best])

    def _could_win(self, unit: Indices, change: Array, cost: float) -> Array:
        """False where the dual proves that no schedule with the move costs less than `cost`."""
        reduced_cost = change + (self.held[GUIDE] - self._guide.unit_values)[unit]
        return np.asarray(self._guide.value + reduced_cost < cost)

    def _moves_of(
        self, units: Indices, replies: list[Commitment]
    ) -> tuple[Array, Array, Array, Array]:
        """The valid moves of `units`, their reduced cost at the dual's prices, and their gain."""
        rows = [
            np.vstack(
                [
                    neighbours(self.on[i], *self._minimum_times[i]),
                    *(on[i] for on in replies),
                ]
            )
            for i in units.tolist()
        ]
        unit = np.repeat(units, [len(part) for part in rows])
        row = np.vstack(rows)
        reduced_cost = self.change_under(GUIDE, unit, row)
        valid = self._could_win(unit, reduced_cost, self.level[PRESENT]) & (
            row != self.on[unit]
        ).any(axis=1)
        unit = unit[valid]
        row = row[valid]
        return unit, row, reduced_cost[valid], -self.change_under(PRESENT, unit, row)

    def choose(self, limit: float, most: int) -> list[int]:
        """Up to `most` moves that no cut rules out from costing less than `limit` together."""
        if not len(self.unit):
            return []
        alone = (self.level[:, None] + self.change).max(axis=0)
        moves = [int(alone.argmin())]
        estimate = float(alone.min())
        if estimate >= limit:
            moves, estimate = self._best_pair(limit)
        while 0 < len(moves) < most:
            level = self.level + self.change[:, moves].sum(axis=1)
            joint = (level[:, None] + self.change).max(axis=0)
            joint[np.isin(self.unit, self.unit[moves])] = np.inf
            if joint.min() >= estimate - 1e-9 * abs(estimate):
                break
            moves.append(int(joint.argmin()))
            estimate = float(joint.min())
        return moves

    def _best_pair(self, limit: float) -> tuple[list[int], float]:
        """Two moves of different units, as when one takes another's place."""
        gaining = np.flatnonzero(self.change[PRESENT] < 0)
        promise = (self.level[:2, None] + self.change[:2, gaining]).max(axis=0)
        leaders = gaining[np.argsort(promise, kind="stable")[: self._leaders]]
        # Each cut in turn rules out most of the pairs that are left.
        room = limit - self.level[:, None] - self.change[:, leaders]
        fits = self.change[GUIDE] < room[GUIDE, :, None]
        lead, second = np.nonzero(fits & (self.change[PRESENT] < room[PRESENT, :, None]))
        for change, left in zip(self.change[2:], room[2:], strict=True):
            fits = change[second] < left[lead]
            lead = lead[fits]
            second = second[fits]
        first = leaders[lead]
        joint = np.where(self.unit[first] == self.unit[second], np.inf, -np.inf)
        for level, change in zip(self.level, self.change, strict=True):
            np.maximum(joint, level + change[first] + change[second], out=joint)
        if joint.min(initial=np.inf) >= limit:
            return [], limit
        return [int(first[best := joint.argmin()]), int(second[best])], float(joint[best])


def _most_promising(reduced_cost: Array, gain: Array, most: int) -> Array:
    """Half by least reduced cost, and half by least for each dollar of present gain."""
    if len(reduced_cost) <= most:
        return np.arange(len(reduced_cost))
    gaining = np.flatnonzero(gain > 0)
    for_gain = gaining[
        np.argsort(reduced_cost[gaining] / gain[gaining], kind="stable")[: most // 2]
    ]
    rank = reduced_cost.copy()
    rank[for_gain] = -np.inf
    return np.sort(np.argsort(rank, kind="stable")[:most])
