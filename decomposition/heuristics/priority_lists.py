"""The priority list: in each period, the units that must run and then the cheapest ones."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Commitment
from ..relaxation.merit_order import full_load_cost
from .base import Clues, nearest_allowed


@dataclass(frozen=True)
class PriorityLists:
    # Capacity beyond what demand and reserve ask, as a share of it. The first is the plain list.
    margins: tuple[float, ...] = (0.0, 0.02, 0.05, 0.1, 0.2, 0.4, np.inf)

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        problem = clues.dual.problem
        status = problem.fleet.status
        capacity = problem.fleet.most_output[:, : problem.horizon]
        upward = problem.products.requirement[~problem.products.is_down].sum(axis=0)
        asked = problem.split(problem.net_demand + problem.reserve + upward).max(axis=0)
        order = np.argsort(full_load_cost(problem), kind="stable")
        offered = (capacity * (status < 0))[order]
        before = np.empty(status.shape)  # the capacity of all that rank before a unit
        before[order] = offered.cumsum(axis=0) - offered + (capacity * (status == 1)).sum(axis=0)
        for margin in self.margins:
            is_needed = before < (1 + margin) * asked if margin < np.inf else True
            wanted = np.where(status < 0, is_needed, status == 1)
            # Where minimum times forbid the list's wish, a unit is rather on than off.
            yield nearest_allowed(clues.dual, np.where(wanted, problem.horizon, -1.0))
