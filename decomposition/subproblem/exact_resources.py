"""The resources' answer to prices with nothing relaxed: a MILP wherever the LP's cannot be run."""

from functools import cache

import numpy as np
from scipy import sparse

from ...models.common.arrays import Amounts, Array
from ...models.problem.problem import Problem
from ...models.runs.base_run import Infeasible, Stopped
from ...models.runs.run import Run
from ...models.solvers.highs import Program
from ..relaxation.tied_resources import TiedResources


class ExactResources(TiedResources):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(problem)
        self._run = run
        self._milp = cache(self._build_milp)
        self._last_exact: tuple[Array, Amounts] = np.zeros(0), np.zeros(0)
        self.milps_solved = 0

    def best(self, profit: Amounts) -> Amounts:
        if not np.array_equal(profit, self._last_exact[0]):
            supply = self._problem.supply
            profits = np.zeros(len(supply))
            profits[self.variables] = profit
            values = np.zeros(len(supply))
            values[self.variables] = super().best(profit)
            for owner in supply.owners_that_cannot_run(values).tolist():
                values[supply.owner == owner] = self._best_of(owner, profits[supply.owner == owner])
            self._last_exact = profit, values[self.variables]
        return self._last_exact[1]

    def _best_of(self, owner: int, profit: Amounts) -> Amounts:
        milp = self._milp(owner)
        milp.set_costs(np.arange(len(profit)), -profit)
        search = milp.solve_mip(gap=0.0)
        self.milps_solved += 1
        if not search.finished:
            raise Stopped
        if search.values is None:
            raise Infeasible("A resource cannot keep its own limits.")
        return search.values[: len(profit)]

    def _build_milp(self, owner: int) -> Program:
        """The resource's variables, and then for each a switch that says if it is in use."""
        supply = self._problem.supply
        own = np.flatnonzero(supply.owner == owner)
        pairs = supply.exclusive[:, supply.owner[supply.exclusive[0]] == owner] - own[0]
        switched = np.union1d(pairs, np.flatnonzero(supply.least[own]))
        milp = Program(self._run, mip_heuristic_run_feasibility_jump=False)
        milp.add_columns(np.zeros(len(own)), supply.lower[own], supply.upper[own])
        rows = np.flatnonzero(np.diff(supply.rows[:, own].indptr))
        milp.add_rows(supply.row_lower[rows], supply.row_upper[rows], supply.rows[rows][:, own])
        switches = milp.add_columns(np.zeros(len(switched)), 0, 1)
        milp.set_integer(switches)

        column = sparse.eye_array(milp.columns, format="csr")
        for limits, low, high in ((supply.upper, -np.inf, 0), (supply.least, 0, np.inf)):
            when_used = sparse.diags_array(limits[own][switched]) @ column[switches]
            milp.add_rows(low, high, column[switched] - when_used)
        one, other = switches[np.searchsorted(switched, pairs)]
        milp.add_rows(-np.inf, 1, column[one] + column[other])
        return milp
