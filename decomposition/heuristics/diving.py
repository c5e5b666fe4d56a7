"""A dive with column generation (Sadykov and others, 2019): round the largest units first.

Plain rounding can leave a large unit's worth of MW missing, which no small move mends well. Here
the master is solved again after each few units are fixed, so that the others make up for them.
"""

from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import ByUnit, Commitment
from ..master.column_generation import ColumnGeneration
from .rounding import rounded


@dataclass(frozen=True)
class Dive:
    radius: float = 0.2  # of the box on the multipliers, as a share of the typical price
    pricing_rounds: int = 2  # after each fixing
    growth: float = 0.25  # in the units fixed at once, from one step to the next
    most_steps: int = 30
    most_work: float = 1e9  # pivots times the master's entries, which follows the time taken

    def round(self, generation: ColumnGeneration, quantile: ByUnit) -> Commitment:
        """It works on a copy of the master, whose fixings so bind no later bound."""
        copy = generation.with_rows(np.ones(len(generation.dual.relaxation.rows), bool))
        master = copy.master
        dual = copy.dual
        relaxation = copy.dual.relaxation
        centre = dual.best.multipliers.on(relaxation)
        radius = self.radius * relaxation.price_scale
        group = master.group
        capacity = dual.problem.fleet.capacity[:, None]
        combination = copy.combination()
        is_fixed = np.zeros(len(group), bool)
        work = 0
        on = rounded(combination, quantile)
        for step in range(self.most_steps):
            share_on = np.sum([weight[:, None] * own for weight, own in combination], axis=0)
            error = np.zeros((group.max() + 1, on.shape[1]))
            np.add.at(error, group, (on - share_on) * capacity * ~is_fixed[:, None])
            error = np.abs(error).sum(axis=1)
            worst = np.argsort(-error, kind="stable")[: 1 + int(self.growth * step)]
            if error[worst[0]] < 1e-3 or work > self.most_work:
                break
            is_fixed |= (is_new := np.isin(group, worst[error[worst] >= 1e-3]))
            master.keep_to(on, is_new)
            # A payment that dwarfs every cost holds a fixed unit's answers to its commitment.
            payment = np.where(on, 1e3, -1e3) * relaxation.price_scale * (capacity + 1)
            for rounds_left in reversed(range(self.pricing_rounds + 1)):
                solution = master.solved_in_box(centre - radius, centre + radius)
                work += master.pivots * master.entries
                signal = relaxation.signal(master.multipliers(solution))
                paid = signal._replace(on=signal.on + payment * is_fixed[:, None])
                if not (
                    rounds_left and master.add_columns_of(dual.subproblems.solve(paid)[1], solution)
                ):
                    break
            combination = master.combination(solution)
            on = np.where(is_fixed[:, None], on, rounded(combination, quantile))
        return on
