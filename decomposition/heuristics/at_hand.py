"""Commitments that are at hand already, and need no working out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Commitment
from .base import Clues, nearest_allowed


@dataclass(frozen=True)
class Incumbent:
    """That of the cheapest schedule so far."""

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        if clues.best is not None:
            yield clues.best


@dataclass(frozen=True)
class PlainAnswer:
    """The units' answer to the best multipliers."""

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        yield clues.dual.best.responses.on


@dataclass(frozen=True)
class NearMisses:
    """Those that an iteration or a priority list ended with."""

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        yield from clues.near_misses


@dataclass(frozen=True)
class Given:
    """A user's commitment, changed only where it breaks a unit's own rules."""

    on: Commitment

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        yield nearest_allowed(clues.dual, np.where(self.on, 1.0, -1.0))
