"""Which count to branch on: reliability branching (Achterberg, Koch and Martin, 2005).

A good branch raises the LP of both children. Trying a branch out costs two LPs, so that is done
only until its pseudo-costs are known: the mean rise for each unit by which it moved the count.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...models.common.arrays import Array
from .counts import TERMS, Branch, Count, Groups
from .node_master import Basis

TryOut = Callable[[list[Branch]], list[tuple[float, Basis]]]


@dataclass(frozen=True)
class Reliability:
    most_tried: int = 8  # counts, in one node
    reliable_after: int = 1  # tries of a count, after which its pseudo-costs serve


class Child(NamedTuple):
    branch: Branch
    rise: float  # of its LP over its parent's
    rounded_by: float  # how far the branch moves the count
    basis: Basis


class PseudoCosts:
    def __init__(self, groups: Groups, horizon: int, settings: Reliability) -> None:
        self._unit_mw = groups.unit_mw
        self._settings = settings
        shape = (2, len(TERMS), len(groups.units), horizon)  # the first is down or up
        self._rises = np.zeros(shape)
        self._tries = np.zeros(shape)

    def learn(self, branch: Branch, rise: float, rounded_by: float, most_rise: float) -> None:
        """An empty child rises without end, so a rise counts only up to `most_rise`."""
        place = int(branch.sign > 0), *branch.on
        self._rises[place] += min(max(rise, 0), most_rise) / max(rounded_by, 0.01)
        self._tries[place] += 1

    def choose(
        self,
        fractional: dict[Count, float],
        lp: float,
        room: float,
        most_rise: float,
        try_out: TryOut,
    ) -> list[Child]:
        """The two children of a node whose LP is worth `lp`, which is `room` below the cutoff."""
        counts = list(fractional)
        values = np.array(list(fractional.values()))
        rounded_by = np.array([values % 1, -values % 1])
        rises = rounded_by * self._expected(counts)
        tried: dict[int, list[Child]] = {}

        def try_counts(indices: list[int]) -> None:
            branches = [side for k in indices for side in _sides(counts[k], values[k])]
            for number, (child_lp, basis) in enumerate(try_out(branches) if branches else []):
                k = indices[number // 2]
                side = number % 2
                rises[side, k] = child_lp - lp
                child = Child(branches[number], rises[side, k], rounded_by[side, k], basis)
                tried.setdefault(k, []).append(child)
                self.learn(child.branch, child.rise, child.rounded_by, most_rise)

        if len(counts) > 1:
            ranked = np.argsort(-_scores(rises, room), kind="stable")
            is_unreliable = self._tries_of(counts).min(axis=0) < self._settings.reliable_after
            try_counts(ranked[is_unreliable[ranked]][: self._settings.most_tried].tolist())
        best = int(_scores(rises, room).argmax())
        if best not in tried:
            try_counts([best])  # for the children's bases
        return tried[best]

    def _tries_of(self, counts: list[Count]) -> Array:
        return np.asarray(self._tries[:, *np.transpose(counts)])

    def _expected(self, counts: list[Count]) -> Array:
        """By side and count. One that was never tried gets the mean of all, for its size."""
        tries = self._tries_of(counts)
        usual_per_mw = 1e-3
        if self._tries.any():
            usual_per_mw = (self._rises / self._unit_mw[:, None]).sum() / self._tries.sum()
        usual = usual_per_mw * self._unit_mw[[count.group for count in counts]]
        known = self._rises[:, *np.transpose(counts)] / tries.clip(min=1)
        return np.asarray(np.where(tries > 0, known, usual))


def _sides(count: Count, value: float) -> list[Branch]:
    return [Branch(count, -1, int(value)), Branch(count, 1, int(value) + 1)]


def _scores(rises: Array, room: float) -> Array:
    """The product of both children's rises. A rise past the cutoff earns no more."""
    return np.asarray(rises.clip(1e-3 * room, room).prod(axis=0))
