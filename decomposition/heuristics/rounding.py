"""Round the master's fractional solution."""

from dataclasses import dataclass

from ...models.common.arrays import Commitment
from ..master.rounding import quantiles, rounded
from .base import Clues


@dataclass(frozen=True)
class Rounding:
    """Each unit takes the middle one of the commitments that the master mixes for it."""

    def propose(self, clues: Clues) -> list[Commitment]:
        if clues.generation is None:
            return []
        quantile = quantiles(clues.generation.master.group)
        return [rounded(clues.generation.combination(), quantile)]


@dataclass(frozen=True)
class RandomRounding:
    """Each unit takes one of those commitments at random, with its weight as its chance."""

    def propose(self, clues: Clues) -> list[Commitment]:
        if clues.generation is None:
            return []
        group = clues.generation.master.group
        # Identical units shift together, so that they still share their columns out.
        shift = clues.chance.random(len(group))[group]
        return [rounded(clues.generation.combination(), (quantiles(group) + shift) % 1)]
