"""A dive with column generation (Sadykov and others, 2019): round the largest units first.

Plain rounding can leave a large unit's worth of MW missing, which no small move mends well. Here
the master is solved again after each few units are fixed, so that the others make up for them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import ByUnit, Commitment, Flags
from ...models.runs.budget import Budget, Effort
from ...models.solvers.highs import LpSolution
from ..master.case_generation import CaseGeneration
from ..master.case_master import ConvexCombination
from ..master.pricing import Box, Priced, generate_columns
from ..master.rounding import quantiles, rounded
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Responses
from .base import Clues

_WHOLE_MW = 1e-3  # a group that rounding moves by less is whole already


@dataclass(frozen=True)
class Dive:
    # A step is one fixing. Work is pivots times the master's entries.
    budget: Budget = Budget(steps=30, work=1e9)
    pricing: Budget = Budget(steps=2)  # after each fixing
    radius: float = 0.2  # of the box on the multipliers, as a share of the typical price
    growth: float = 0.25  # in the groups fixed at once, from one step to the next
    noise: float = 0.3  # the most that a quantile moves, as a share of the way to the next

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        if clues.generation is None:
            return
        group = clues.generation.master.group
        quantile = quantiles(group)
        if clues.is_repeat:
            # A second dive from the same solution would repeat the first, so it starts apart.
            shift = clues.chance.uniform(-1, 1, len(group))[group]
            quantile += self.noise * shift / np.bincount(group)[group]
        yield self.round(clues.generation, quantile)

    def round(self, generation: CaseGeneration, quantile: ByUnit) -> Commitment:
        """It works on a copy of the master, so that its fixings bind no later bound."""
        copy = generation.with_rows(np.ones(len(generation.dual.relaxation.rows), bool))
        master = copy.master
        combination = copy.combination()
        on = rounded(combination, quantile)
        is_fixed = np.zeros(len(on), bool)
        effort = Effort(self.budget, copy.dual.run)
        while not effort.is_spent:
            count = 1 + int(self.growth * effort.steps)
            is_new = _moved_most(copy, combination, on, is_fixed, count)
            if not is_new.any():
                break
            is_fixed |= is_new
            master.keep_to(on, is_new)
            pricer = _DivePricer(copy, on, is_fixed, self.radius)
            pricing = Effort(self.pricing, copy.dual.run)
            priced = generate_columns(master, pricer, pricing)
            solution = priced.solution
            if priced.new_columns:
                solution = master.solved_in_box(*pricer.box())
                pricing.count_step(master.pivots * master.entries)
            effort.count_step(pricing.work)
            combination = master.combination(solution)
            on = np.where(is_fixed[:, None], on, rounded(combination, quantile))
        return on


def _moved_most(
    generation: CaseGeneration,
    combination: ConvexCombination,
    on: Commitment,
    is_fixed: Flags,
    count: int,
) -> Flags:
    """The units of the `count` groups in which rounding to `on` moves the most MW."""
    group = generation.master.group
    capacity = generation.dual.problem.fleet.capacity[:, None]
    share_on = np.sum([weight[:, None] * own for weight, own in combination], axis=0)
    by_period = np.zeros((group.max() + 1, on.shape[1]))
    np.add.at(by_period, group, (on - share_on) * capacity * ~is_fixed[:, None])
    moved_mw = np.abs(by_period).sum(axis=1)
    worst = np.argsort(-moved_mw, kind="stable")[:count]
    return np.isin(group, worst[moved_mw[worst] >= _WHOLE_MW])


class _DivePricer:
    """It holds the fixed units to their commitments, so its answers give no bound."""

    def __init__(
        self, generation: CaseGeneration, on: Commitment, is_fixed: Flags, radius: float
    ) -> None:
        self._dual = generation.dual
        self._master = generation.master
        price = self._dual.relaxation.price_scale
        self._radius = radius * price
        # A payment that dwarfs every cost holds a fixed unit's answers to its commitment.
        capacity = self._dual.problem.fleet.capacity[:, None]
        self._payment = np.where(on, 1e3, -1e3) * price * (capacity + 1) * is_fixed[:, None]

    def box(self) -> Box:
        return Box.around(self._dual.best.multipliers.on(self._dual.relaxation), self._radius)

    def respond(self, multipliers: Multipliers) -> Responses:
        self._work = self._master.pivots * self._master.entries
        signal = self._dual.relaxation.signal(multipliers)
        _, responses = self._dual.subproblems.solve(signal._replace(on=signal.on + self._payment))
        return responses

    def least_gain(self, solution: LpSolution) -> float:
        return 0.0

    def conclude(self, priced: Priced, effort: Effort) -> bool:
        effort.count_step(self._work)
        return not priced.new_columns
