"""The Pyomo model of a whole case, held in HiGHS, with the line limits and tangents it earns."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..blocks.provision import provision
from ..blocks.running_cost import add_tangent
from ..blocks.system import SystemModel
from ..blocks.unit import by_period, cell, cells, dispatches
from ..case.schedule import Schedule
from ..common.arrays import Array, BusMw, ColumnValues, Commitment, Indices
from ..common.tolerances import LP_MW, WHOLE
from ..cuts.separation import Fractional
from ..problem.identical import commitment_of
from ..problem.network import Limit
from ..problem.problem import Problem
from ..problem.restriction import Decisions
from ..runs.base_run import relative_gap
from ..runs.run import Run
from .highs import LpSolution, MipSolution
from .pyomo_program import PyomoProgram

_RESTART_WITHIN_GAP = 0.01
_LEAST_FRACTION_ON = 0.01
# HiGHS can call a feasible model infeasible, if a range is as narrow as its tolerance.
_NEAR_TOLERANCE_MW = 1e-4


class SystemProgram(PyomoProgram):
    def __init__(self, system: SystemModel, run: Run, **options: Any) -> None:
        super().__init__(system.model, run, **options)
        self.system, self.problem = system, system.problem
        span = system.problem.fleet.limits["span"]
        if ((span > 0) & (span < _NEAR_TOLERANCE_MW)).any():
            self.set_options(mip_feasibility_tolerance=1e-8)
        elif system.tolerated:
            self.set_options(mip_feasibility_tolerance=LP_MW)
        self.on, self._start = self.unit_columns("on"), self.unit_columns("start")
        self.above = self._by_period(v for block in system.units for v in by_period(block, "above"))
        self._supply = self.columns_of(system.supplied)
        self._overflow = self._by_period(system.model.overflow.values())
        self._slack_prices: Mapping[str, float] = {}
        self._keeps_exact_limits = False
        self._squared = [
            i for i, b in enumerate(system.units) if hasattr(dispatches(b)[0], "square")
        ]
        self._square = self._by_period(
            v for i in self._squared for v in by_period(system.units[i], "square")
        )
        self._held = [provision_columns(self, block, self.problem) for block in system.units]

    def _by_period(self, variables: Any) -> Indices:
        return self.columns_of(variables).reshape(-1, self.problem.periods)

    def unit_columns(self, name: str) -> Indices:
        """The columns of on, start or stop, by unit and period."""
        variables = (v for block in self.system.units for v in getattr(block, name).values())
        return self.columns_of(variables).reshape(-1, self.problem.horizon)

    def fractional(self, values: ColumnValues) -> Fractional:
        model, decisions = self.system.model, map(self.unit_columns, ("on", "start", "stop"))
        unserved = values[self._supply][self.problem.supply.shortage].sum(axis=0)
        short = getattr(model, "reserve_shortfall", {})
        unreserved = np.zeros(self.problem.periods)
        unreserved[np.array([*short], int) - 1] = values[self.columns_of(short.values())]
        first, copies = self.system.together, self.system.copies
        on, start, stop = (values[columns[first]] / copies[first, None] for columns in decisions)
        number = {product.name: k for k, product in enumerate(self.problem.case.reserves)}
        short_of_products = np.zeros(self.problem.products.requirement.shape)
        cells = [(number[name], t - 1) for name, t in model.product_shortfall]
        places = np.array(cells, int).reshape(-1, 2).T
        short_of_products[*places] = values[self.columns_of(model.product_shortfall.values())]
        overflow = np.zeros(self.problem.network.limit_mw.shape)
        overflow[self.system.priced_lines] = values[self._overflow]
        injection = self.net_injection(values) + self.problem.demand
        return Fractional(
            on, start, stop, unserved, unreserved, short_of_products, overflow, injection
        )

    def slack_columns(self) -> Indices:
        return self.columns_of(slack.variable for slack in self.system.slacks)

    def schedule(self, values: ColumnValues) -> Schedule:
        held = np.append(values, 0)[np.array(self._held)].sum(axis=-1)
        on, first = self.commitment(values), self.system.together
        above = values[self.above[first]] / self.problem.spread(self.counts(on)[first]).clip(min=1)
        return self.problem.schedule(on, above, values[self._supply], held)

    def commitment(self, values: ColumnValues) -> Commitment:
        counts = values[self.on], values[self._start]
        return commitment_of(self.problem.fleet, self.system.together, *counts)

    def counts(self, on: Commitment) -> Array:
        """The values that a commitment gives the columns `on`."""
        counts = np.zeros(on.shape)
        np.add.at(counts, self.system.together, on)
        return counts

    def price_slacks(self, prices: Mapping[str, float]) -> None:
        """Set the cost of each kind of slack, now and for those that line limits bring later."""
        self._slack_prices = prices
        costs = np.array([prices[slack.kind] for slack in self.system.slacks])
        self.set_costs(self.slack_columns(), costs)

    def net_injection(self, values: ColumnValues) -> BusMw:
        minimums = self.problem.fleet.limits["p_min"][:, None] * values[self.on]
        if trajectories := self.problem.fleet.trajectories:
            minimums += trajectories.output(values[self._start], values[self.unit_columns("stop")])
        output = self.problem.spread(minimums) + values[self.above]
        injection = self.problem.net_injection(output, values[self._supply])
        for slack, column in zip(self.system.slacks, self.slack_columns(), strict=True):
            if slack.kind in ("short", "surplus") and values[column]:
                sign = 1 if slack.kind == "short" else -1
                injection[slack.place, slack.period - 1] += sign * values[column]
        return injection

    def overloads(self, values: ColumnValues) -> list[Limit]:
        """The worst line limits that `values` break and the model does not hold yet."""
        problem = self.problem
        if not problem.network.has_limits:
            return []
        paid = np.zeros((len(problem.case.lines), problem.periods))
        paid[self.system.priced_lines] = values[self._overflow]
        return problem.network.overloads(self.net_injection(values), self.system.limits, paid)

    def add_limits(self, limits: list[Limit]) -> bool:
        known = len(self.system.slacks)
        tolerated = self.system.tolerated
        known_shares = len(tolerated.shares) if tolerated else 0
        constraints = self.system.add_limits(limits)
        self.add_variables(slack.variable for slack in self.system.slacks[known:])
        if tolerated:
            shares = tolerated.shares[known_shares:]
            self.add_variables(shares)
            if not self._slack_prices:
                self.set_costs(self.columns_of(shares), np.array(tolerated.costs[known_shares:]))
            if self._keeps_exact_limits:
                self.keep_exact_limits()
        self.add_constraints(constraints)
        if self._slack_prices:
            self.price_slacks(self._slack_prices)
        return bool(limits)

    def uses_tolerance(self, values: ColumnValues) -> bool:
        columns = self._tolerated_columns()
        return bool((values[columns[columns < len(values)]] > WHOLE).any())

    def keep_exact_limits(self) -> None:
        """From now on, no row is missed by a hair."""
        self._keeps_exact_limits = True
        columns = self._tolerated_columns()
        self.upper[columns] = 0
        self.set_column_bounds(columns, 0, 0)

    def _tolerated_columns(self) -> Indices:
        return self.columns_of(self.system.tolerated.shares if self.system.tolerated else ())

    def bound_commitment(self, lower: Array, upper: Array) -> None:
        self.lower[self.on], self.upper[self.on] = lower, upper
        self.set_column_bounds(self.on, self.lower[self.on], self.upper[self.on])

    def restrict(self, allowed: Decisions) -> None:
        """Leave the units only the `allowed` decisions."""
        lower, upper = self.lower[self.on], self.upper[self.on]
        self.bound_commitment(np.maximum(lower, ~allowed.off), np.minimum(upper, allowed.on))
        for name, may in (("start", allowed.start), ("stop", allowed.stop)):
            # A switch in period 1 follows from the commitment alone.
            columns = self.unit_columns(name)[:, 1:][~may[:, 1:]]
            self.upper[columns] = 0
            self.set_column_bounds(columns, self.lower[columns], 0)

    def solve_relaxation(self) -> LpSolution | None:
        """The LP relaxation, with every line limit that it would break."""
        while (relaxed := self.solve_lp()) and self.add_limits(self.overloads(relaxed.values)):
            pass
        return relaxed

    def branch_and_bound(
        self,
        gap: float,
        threads: int,
        start: Commitment | None = None,
        watch: Callable[[MipSolution, bool], bool] = lambda *_: False,
    ) -> MipSolution:
        """Solve the MILP from the commitment `start`, adding line limits as they are broken.

        The LP relaxation finds most of them cheaply. A search starts again when a solution that
        is nearly optimal breaks another.
        """
        if self.problem.network.has_limits and (relaxed := self.solve_relaxation()):
            watch(MipSolution(bound=relaxed.objective), False)
        broken: list[Limit] = []

        def screen(state: MipSolution, is_new: bool) -> bool:
            if is_new and state.values is not None:
                broken[:] = self.overloads(state.values)
            is_close = relative_gap(state.objective, state.bound) < _RESTART_WITHIN_GAP
            return watch(state, is_new) or (bool(broken) and is_close)

        while True:
            values = None if start is None else self._complete(start)
            self.set_integer(self.integers)
            search = self._search(gap, threads, values, screen)
            if self._run.seconds_left <= 0:
                return search
            self.set_integer(self.integers, False)
            if search.values is None or not self.add_limits(self.overloads(search.values)):
                return search
            broken.clear()
            if watch(search, False):
                return MipSolution(bound=search.bound)

    def _search(
        self, gap: float, threads: int, start: ColumnValues | None, watch: Callable[..., bool]
    ) -> MipSolution:
        return self.solve_mip(gap, threads=threads, start=start, watch=watch)

    def _complete(self, on: Commitment) -> ColumnValues | None:
        """Every column's value under the commitment `on`."""
        lower, upper = self.lower[self.on], self.upper[self.on]
        self.set_column_bounds(self.on, self.counts(on), self.counts(on))
        self.forget_basis()
        solution = self.solve_with_integers(np.setdiff1d(self.integers, self.on))
        self.set_column_bounds(self.on, lower, upper)
        return None if solution is None else solution.values

    def add_tangents(self, values: ColumnValues, error: float = 1e-9) -> bool:
        """Add a tangent wherever a quadratic lies above its stand-in. False if none does.

        A unit that is a fraction on is taken at the output that it would have if wholly on.
        """
        span = self.problem.fleet.limits["span"][self._squared]
        count = self.problem.spread(values[self.on[self._squared]])
        count = np.where(count > _LEAST_FRACTION_ON, count, 1.0)
        share = values[self.above[self._squared]] / span[:, None] / count
        loose = np.argwhere(share**2 - values[self._square] / count > error).tolist()
        self.add_constraints(
            add_tangent(
                *cell(self.system.units[self._squared[k]], t), float(share[k, t]), float(span[k])
            )
            for k, t in loose
        )
        return bool(loose)


def provision_columns(program: PyomoProgram, block: Any, problem: Problem) -> Indices:
    """By [product, period], the two columns that a unit may hold it in; -1 stands for none."""
    columns = np.full((len(problem.case.reserves), problem.periods, 2), -1)
    for k, product in enumerate(problem.case.reserves):
        for period, (dispatch, t) in enumerate(cells(block)):
            own = program.columns_of(provision(dispatch, product.name, t))
            columns[k, period, : len(own)] = own
    return columns
