"""Limits on the integer variables that leave a small MILP, from what the blocks have answered."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...models.common.arrays import Array, ByUnit, Flags, Indices
from ...models.common.tolerances import WHOLE
from ..master.rounding import quantiles
from .state import SplitState


class Neighbourhood(NamedTuple):
    """The least and the most that each integer variable may be."""

    lower: Array
    upper: Array

    @property
    def is_open(self) -> Flags:
        return np.asarray(self.lower < self.upper)


def around_the_dual(state: SplitState) -> Iterator[Neighbourhood]:
    """First the variables on which a block's answers differ, and then the whole of those blocks.

    The answers are those that the master mixes. Without a master, they are the iteration's last one
    and the one that missed least, or else the best one and the LP relaxation's. A block with only
    one answer is *settled*, and stays fixed.
    """
    plain = state.plain
    if plain.solution is not None:
        answers = _shared_out(plain.combination(), plain.master.group)
    else:
        everyone = np.ones(state.parts.blocks, bool)
        relaxed = state.whole.relaxation.values[state.parts.integers]
        rounded = np.floor(relaxed + WHOLE), np.ceil(relaxed - WHOLE)
        answers = [
            (everyone, on) for on in state.near_misses or (*rounded, state.dual.best.responses.on)
        ]
    narrow = _spanned_by(answers, state)
    yield narrow
    block = state.parts.owner[state.parts.integers]
    is_unsettled = np.isin(block, block[narrow.is_open])
    whole = state.whole
    yield Neighbourhood(
        np.where(is_unsettled, whole.lower, narrow.lower),
        np.where(is_unsettled, whole.upper, narrow.upper),
    )


def around_the_best(state: SplitState) -> Iterator[Neighbourhood]:
    """The best solution, and every column so far that could be part of a cheaper one."""
    run = state.run
    plain = state.plain
    if plain.solution is None or run.values is None:
        return
    columns = plain.master.cheap_columns(run.cost - plain.solution.objective)
    answers = [(weight > WHOLE, on) for weight, on in (*plain.combination(), *columns)]
    best = np.ones(state.parts.blocks, bool), run.values[state.parts.integers]
    yield _spanned_by([best, *answers], state)


def _shared_out(
    combination: Sequence[tuple[ByUnit, Array]], group: Indices
) -> list[tuple[Flags, Array]]:
    """Which blocks get each answer. Ten identical ones with weights 0.35 and 0.65 share them out:
    three get the first, six the second, and one gets both.
    """
    middle = quantiles(group)
    half = 0.5 / np.bincount(group)[group]
    answers = []
    before = np.zeros(len(group))
    for weight, on in combination:
        overlap = np.minimum(before + weight, middle + half) - np.maximum(before, middle - half)
        answers.append((overlap > WHOLE, on))
        before = before + weight
    return answers


def _spanned_by(answers: Sequence[tuple[Flags, Array]], state: SplitState) -> Neighbourhood:
    block = state.parts.owner[state.parts.integers]
    lower = np.min([np.where(counts[block], on, np.inf) for counts, on in answers], axis=0)
    upper = np.max([np.where(counts[block], on, -np.inf) for counts, on in answers], axis=0)
    return Neighbourhood(lower, upper)
