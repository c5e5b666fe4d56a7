"""One run of one method on a split, with its best checked solution."""

from collections.abc import Callable

import numpy as np

from ..common.arrays import ColumnValues
from ..split.checking import check_values
from ..split.split import Split, inside_of
from .base_run import BaseRun, Record, cost_scale_for


class SplitRun(BaseRun):
    def __init__(
        self,
        split: Split,
        gap: float = 1e-3,
        time_limit: float | None = None,
        threads: int = 1,
        progress: Callable[[Record], None] | None = None,
    ) -> None:
        self.milp = inside_of(split).reading.milp
        super().__init__(
            cost_scale_for(self.milp.cost.tolist()), gap, time_limit, threads, progress
        )
        self.split = split
        self.values: ColumnValues | None = None

    def offer(self, values: ColumnValues) -> bool:
        """Keep the solution if it is the cheapest and passes the check. False if it fails that."""
        milp = self.milp
        whole = np.where(milp.is_integer, values.round(), values).clip(milp.lower, milp.upper) + 0.0
        if float((milp.cost * whole).sum()) + milp.constant >= self.cost:
            return True  # a check takes time, and this one will not be reported
        verdict = check_values(self.split, whole.tolist())
        if verdict.ok and verdict.cost < self.cost:
            self.values = whole
            self.cost = verdict.cost
        return verdict.ok
