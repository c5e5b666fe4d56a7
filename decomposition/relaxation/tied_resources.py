"""The resources' answer to prices. Those with a state, such as a store, need an LP.

The LP leaves out least powers and keeps only the convex hull of an exclusion in each period. So
its value is never too high, and the bound is valid.
"""

from collections import defaultdict
from functools import cached_property

import numpy as np

from ...models.common.arrays import Amounts, Array, ByPeriod, Indices, dot
from ...models.problem.problem import Problem
from ...models.problem.supply import Supply
from ...models.runs.base_run import Infeasible
from ...models.runs.run import Run
from ...models.solvers.highs import Program


class _Rooms:
    """Rows that only share one variable's room among reserve products, as a wind farm's do.

    The room goes to the dearest product, and what it earns there is a price on the variable.
    """

    def __init__(self, supply: Supply, rows: Indices) -> None:
        self._supply = supply
        entries = supply.rows[rows].tocoo()
        is_held = np.isin(entries.col, supply.held)
        self._own = entries.col[~is_held]
        self._factor = entries.data[~is_held]
        row = entries.row[is_held]
        self._limit = supply.row_upper[rows]
        place = np.arange(len(row)) - np.searchsorted(row, row)
        self._held = np.full((len(rows), place.max(initial=0) + 1), -1)
        self._held[row, place] = entries.col[is_held]

    def best(self, profit: Amounts) -> tuple[Amounts, Array]:
        """The value of every variable, and each row's dual."""
        supply = self._supply
        earned = np.append(profit, 0)[self._held]
        dearest = self._held[np.arange(len(earned)), earned.argmax(axis=1)]
        worth = earned.max(axis=1).clip(min=0)
        net = profit - np.bincount(self._own, worth * self._factor, len(profit))
        values = np.asarray(np.where(net > 0, supply.upper, supply.lower), float)
        values[self._held[self._held >= 0]] = 0
        values[dearest[worth > 0]] = (self._limit - self._factor * values[self._own])[worth > 0]
        return values, -worth


class TiedResources:
    def __init__(self, problem: Problem) -> None:
        supply = problem.supply
        self._problem = problem
        self.variables = np.flatnonzero(supply.is_tied)
        self._in_lp = np.flatnonzero(supply.is_tied & supply.has_state)
        self._is_lp_row = abs(supply.rows) @ ~supply.has_state == 0
        self._last: tuple[Amounts, Amounts, Array] = np.zeros(0), np.zeros(0), np.zeros(0)

    @cached_property
    def _rooms(self) -> _Rooms:
        return _Rooms(self._problem.supply, np.flatnonzero(~self._is_lp_row))

    @cached_property
    def _lp(self) -> Program:
        supply = self._problem.supply
        columns = self._in_lp
        rows = np.flatnonzero(self._is_lp_row)
        lp = Program(Run(self._problem.case), presolve="off")
        lp.stop_polling()
        lp.add_columns(np.zeros(len(columns)), supply.lower[columns], supply.upper[columns])
        lp.add_rows(supply.row_lower[rows], supply.row_upper[rows], supply.rows[rows][:, columns])
        return lp

    def best(self, profit: Amounts) -> Amounts:
        """The values of `variables` that earn most, given the profit of each."""
        return self._solve(profit)[0]

    def tolerance_charge(self, profit: Amounts) -> float:
        """What all supply could gain from its allowances, given the profit of each variable."""
        supply = self._problem.supply
        if not len(self.variables):
            return dot(np.abs(profit), supply.drift)
        duals = self._solve(profit[self.variables])[1]
        reduced = profit + duals @ supply.rows
        return dot(np.abs(reduced), supply.drift) + dot(np.abs(duals), supply.row_drift)

    def duals(self, profit: Amounts) -> dict[str, dict[str, ByPeriod]]:
        """By kind and resource: the worth of a stored MWh (`level`), and each reserve limit's."""
        problem = self._problem
        duals = self._solve(profit)[1]
        first = 0
        named: dict[str, dict[str, ByPeriod]] = defaultdict(dict)
        for resource, first_period, algebra in problem.supply.members:
            periods = slice(first_period, first_period + problem.horizon)
            for row, kind in ({0: "level"} | algebra.row_names).items() if algebra.rows else ():
                own = named[kind].setdefault(resource.title, np.zeros(problem.periods))
                start = first + row * problem.horizon
                own[periods] = (
                    -duals[start : start + problem.horizon] / problem.probability[periods]
                )
            first += len(algebra.rows) * problem.horizon
        return named

    def _solve(self, profit: Amounts) -> tuple[Amounts, Array]:
        """The values of `variables`, and the duals of all the resources' rows."""
        if not np.array_equal(profit, self._last[0]):
            of_all = np.zeros(len(self._problem.supply))
            duals = np.zeros(len(self._is_lp_row))
            of_all[self.variables] = profit
            values, duals[~self._is_lp_row] = self._rooms.best(of_all)
            if len(self._in_lp):
                self._lp.set_costs(np.arange(len(self._in_lp)), -of_all[self._in_lp])
                if (solution := self._lp.solve_lp()) is None:
                    raise Infeasible("A resource cannot keep its own limits.")
                values[self._in_lp] = solution.values
                duals[self._is_lp_row] = solution.duals
            self._last = profit, values[self.variables], duals
        return self._last[1:]
