"""Partition crossover (Whitley, Hains and Howe, 2009), along the hours.

Two local optima of a long horizon agree in many hours, and each is the better on some days. Where
they part and meet again, either's stretch fits into the other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Commitment
from ..dispatch.base import Dispatch
from ..dual.case_dual import CaseDual
from .base import Clues


@dataclass(frozen=True)
class Crossover:
    """Join the best stretches of the optima that the search has so far."""

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        if len(clues.optima) > 1:
            yield joined(clues.dual, clues.dispatch, clues.optima)


def joined(dual: CaseDual, dispatch: Dispatch, parents: Sequence[Commitment]) -> Commitment:
    child = parents[0]
    for other in parents[1:]:
        child = crossed(dual, dispatch, child, other)
    return child


def crossed(dual: CaseDual, dispatch: Dispatch, best: Commitment, other: Commitment) -> Commitment:
    """`best`, with each stretch of `other` that lowers its cost."""
    differs = np.flatnonzero((best != other).any(axis=0))
    stretches = np.split(differs, np.flatnonzero(np.diff(differs) > 1) + 1)
    if not len(differs) or (present := dispatch.estimate(best)) is None:
        return best
    for stretch in stretches:
        child = best.copy()
        child[:, stretch] = other[:, stretch]
        units = np.flatnonzero((child != best).any(axis=1))
        priced = dual.subproblems.dp.price(present.signal, units, child[units])
        if np.isfinite(priced).all() and all(
            dual.subproblems.allows(int(i), child[i]) for i in units
        ):
            trial = dispatch.estimate(child)
            if trial and trial.is_feasible and trial.value < present.value:
                best = child
                present = trial
    return best
