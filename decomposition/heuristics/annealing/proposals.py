"""Annealed commitments, as heuristics. Nothing here loads the compiler until it is used."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ....models.common.arrays import Commitment
from ....models.runs.base_run import Stopped
from ...local_search.improver import SHARE_OF_GAP
from ..base import Clues
from ..crossover import joined
from ..rounding import Rounding
from .settings import Cooling

if TYPE_CHECKING:
    from .cooling import Annealer

_LEAST_GAP_ASSUMED = 1e-4  # before there is a schedule


@dataclass(frozen=True)
class Annealing:
    """Two chains side by side, from the rounding and from the best schedule, and then joined."""

    cooling: Cooling = Cooling()

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        run = clues.dual.run
        (fresh,) = Rounding().propose(clues)
        best = [] if clues.best is None else [clues.best]
        enough = run.bound + SHARE_OF_GAP * run.target_gap * abs(run.bound)
        try:
            annealer = _annealer(clues, self.cooling)
            anneal = partial(annealer.anneal, run, _gap(clues), enough=enough)
            with ThreadPoolExecutor(run.threads) as pool:
                both = pool.map(anneal, [fresh, *(best or [fresh])], _seeds(clues, 2))
                chains = sorted(both, key=lambda chain: chain.value)
            child = joined(clues.dual, clues.dispatch, [*best, *(chain.on for chain in chains)])
        except Stopped:
            if not best:
                with run.grace():  # the rounding is a better last resort than spare units are
                    yield fresh
            raise
        yield child


@dataclass(frozen=True)
class AnnealedStart:
    """One chain from the search's latest start, to give a second descent another one."""

    cooling: Cooling = Cooling()

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        annealer = _annealer(clues, self.cooling)
        anneal = partial(annealer.anneal, clues.dual.run, _gap(clues), clues.proposed[-1])
        # The chain runs only when the proposal is asked for, which is in the second thread.
        return (anneal(seed).on for seed in _seeds(clues, 1))


def _annealer(clues: Clues, cooling: Cooling) -> "Annealer":
    with clues.dual.run.off_the_clock():
        from .cooling import Annealer
    return Annealer(clues.dual, cooling)


def _seeds(clues: Clues, count: int) -> list[int]:
    return [int(seed) for seed in clues.chance.integers(2**31, size=count)]


def _gap(clues: Clues) -> float:
    """It sets the temperature."""
    if np.isfinite(clues.gap):
        return clues.gap
    return max(clues.dual.run.target_gap, _LEAST_GAP_ASSUMED)
