"""Candidate moves, each with lower estimates of what the schedule would cost after it.

Any set of prices gives such an estimate: the cost known at one commitment, plus the change in the
units' priced costs. So every dispatch that is tried, good or bad, rules out many other moves.
"""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array
from ...models.problem import Problem
from ..dispatch.base import Dispatched
from ..dual.function import DualPoint
from ..plans import Signal
from ..subproblem.subproblems import Subproblems
from .moves import neighbours
from .pairs import best_pair

MOST_MOVES = 4000
MOST_CUTS = 48
_MOST_LEADERS = 300
_CELLS_AT_ONCE = 4_000_000


@dataclass
class _Cut:
    signal: Signal
    offset: float
    held: Array  # each unit's priced cost under its present commitment
    moved: Array  # the priced cost under each move


class Shortlist:
    """Cut 0 comes from the dual's multipliers and cut 1 from the present dispatch."""

    def __init__(
        self, problem: Problem, subproblems: Subproblems, guide: DualPoint, on: Array
    ) -> None:
        self._limits, self._subproblems, self._guide = problem.fleet.limits, subproblems, guide
        self._price = subproblems.dp.price
        self.on, self._units = on.copy(), np.arange(len(on))
        self.unit, self.row = self._units[:0], on[:0]
        self.is_complete = False
        offset = guide.value - float(guide.unit_values.sum())
        self._cuts = [
            _Cut(guide.signal, offset, self._price(guide.signal, self._units, on), np.zeros(0))
        ]

    def learn(self, on: Array, dispatched: Dispatched, is_present: bool) -> None:
        """Take in the prices of a dispatch of `on`."""
        signal = dispatched.signal
        held = self._price(signal, self._units, self.on)
        changed = np.flatnonzero((on != self.on).any(axis=1))
        there = held.sum() + (self._price(signal, changed, on[changed]) - held[changed]).sum()
        cut = _Cut(signal, dispatched.value - there, held, self._price(signal, self.unit, self.row))
        self._cuts.insert(1 if is_present else 2, cut)
        del self._cuts[MOST_CUTS:]

    def refresh(self) -> None:
        """List the moves of every unit anew, and keep the most promising."""
        replies = [self._guide.plans.on, self._subproblems.solve(self._cuts[1].signal)[1].on]
        step = max(_CELLS_AT_ONCE // (12 * self.on.shape[1] ** 2), 1)
        unit, row, regret, gain = self._units[:0], self.on[:0], np.zeros(0), np.zeros(0)
        self.is_complete = True
        for first in range(0, len(self.on), step):
            new = self._moves_of(self._units[first : first + step], replies)
            unit, row, regret, gain = map(
                np.concatenate, zip((unit, row, regret, gain), new, strict=True)
            )
            kept = _most_promising(regret, gain, MOST_MOVES)
            self.is_complete &= len(kept) == len(unit)
            unit, row, regret, gain = unit[kept], row[kept], regret[kept], gain[kept]
        self.unit, self.row = unit, row
        for cut in self._cuts:
            cut.moved = self._price(cut.signal, unit, row)

    def _moves_of(self, units: Array, replies: list[Array]) -> tuple[Array, Array, Array, Array]:
        """The valid moves of `units`, their regret at the dual's prices and their present gain."""
        rows = []
        for i in units.tolist():
            near = neighbours(
                self.on[i], int(self._limits[i]["min_up"]), int(self._limits[i]["min_down"])
            )
            rows.append(np.vstack([near, *(reply[i] for reply in replies)]))
        unit, row = np.repeat(units, [len(part) for part in rows]), np.vstack(rows)
        guide, present = self._cuts[:2]
        regret = self._price(guide.signal, unit, row) - guide.held[unit]
        valid = np.isfinite(regret) & (row != self.on[unit]).any(axis=1)
        unit, row = unit[valid], row[valid]
        return unit, row, regret[valid], present.held[unit] - self._price(present.signal, unit, row)

    def after(self, moves: list[int]) -> Array:
        on = self.on.copy()
        on[self.unit[moves]] = self.row[moves]
        return on

    def make(self, moves: list[int], dispatched: Dispatched) -> None:
        """Apply `moves`, whose dispatch is `dispatched`, and list the moved units' moves anew."""
        self.on, units = self.after(moves), np.sort(self.unit[moves])
        for cut in self._cuts:
            cut.held[self.unit[moves]] = cut.moved[moves]
        self.discard(np.isin(self.unit, units))
        self.learn(self.on, dispatched, is_present=True)
        unit, row, regret, gain = self._moves_of(units, [self._guide.plans.on])
        kept = _most_promising(regret, gain, max(MOST_MOVES - len(self.unit), 20 * len(units)))
        self.is_complete &= len(kept) == len(unit)
        unit, row = unit[kept], row[kept]
        self.unit, self.row = np.concatenate([self.unit, unit]), np.vstack([self.row, row])
        for cut in self._cuts:
            cut.moved = np.concatenate([cut.moved, self._price(cut.signal, unit, row)])

    def discard(self, unwanted: Array) -> None:
        self.unit, self.row = self.unit[~unwanted], self.row[~unwanted]
        for cut in self._cuts:
            cut.moved = cut.moved[~unwanted]

    def choose(self, limit: float, most: int) -> list[int]:
        """Up to `most` moves that no cut rules out from costing less than `limit` together."""
        if not len(self.unit):
            return []
        level = np.array([cut.offset + cut.held.sum() for cut in self._cuts])
        change = np.array([cut.moved - cut.held[self.unit] for cut in self._cuts])
        alone = (level[:, None] + change).max(axis=0)
        moves, estimate = [int(alone.argmin())], float(alone.min())
        if estimate >= limit:
            moves, estimate = self._best_pair(level, change, limit)
        while 0 < len(moves) < most:
            joint = ((level + change[:, moves].sum(axis=1))[:, None] + change).max(axis=0)
            joint[np.isin(self.unit, self.unit[moves])] = np.inf
            if joint.min() >= estimate - 1e-9 * abs(estimate):
                break
            moves.append(int(joint.argmin()))
            estimate = float(joint.min())
        return moves

    def _best_pair(self, level: Array, change: Array, limit: float) -> tuple[list[int], float]:
        hopeful = np.flatnonzero(
            (level[:, None] + change + change.min(axis=1, keepdims=True) < limit).all(axis=0)
        )
        change = np.ascontiguousarray(change[:, hopeful].T)
        gaining = np.flatnonzero(change[:, 1] < 0)
        promise = (level[:2] + change[gaining, :2]).max(axis=1)
        leaders = gaining[np.argsort(promise, kind="stable")[:_MOST_LEADERS]]
        first, second, estimate = best_pair(
            level, change, self.unit[hopeful], leaders, float(limit)
        )
        return ([] if first < 0 else hopeful[[first, second]].tolist()), estimate


def _most_promising(regret: Array, gain: Array, most: int) -> Array:
    """Half by least regret, and half by least regret for each dollar of present gain."""
    if len(regret) <= most:
        return np.arange(len(regret))
    gaining = np.flatnonzero(gain > 0)
    for_gain = gaining[np.argsort(regret[gaining] / gain[gaining], kind="stable")[: most // 2]]
    rank = regret.copy()
    rank[for_gain] = -np.inf
    return np.sort(np.argsort(rank, kind="stable")[:most])
