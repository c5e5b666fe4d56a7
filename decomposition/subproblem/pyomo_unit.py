"""One unit's subproblem, solved as its Pyomo model: the readable counterpart of the DP.

HiGHS takes no integer program with a quadratic objective. So each square of P stands on tangents,
and more are added at the answer until it is exact.
"""

from functools import cached_property
from typing import Any

import numpy as np
from pyomo.environ import value

from ...models.blocks.running_cost import add_tangent
from ...models.blocks.unit import by_period, cell, cells, dispatches
from ...models.common.arrays import Array, ByPeriod, Commitment
from ...models.common.expressions import quadratic_terms
from ...models.problem.problem import Problem
from ...models.runs.run import Run
from ...models.solvers.pyomo_program import PyomoProgram
from ...models.solvers.system_program import provision_columns
from ..relaxation.responses import Signal, Terms
from .pyomo_objective import set_parameters, subproblem_model

# Tangents are added until none lies further below the squared share of the span than this.
_SQUARE_ERROR = 3e-7


class PyomoUnit:
    """Its provision of reserve products is exact, where the DP relaxes the ramp rule."""

    def __init__(self, problem: Problem, unit: int, run: Run) -> None:
        self._unit = unit
        self._limits = problem.fleet.limits[unit]
        self._problem = problem
        self.model = subproblem_model(problem, unit)
        self.has_user_constraint = self.model.has_user_constraint
        block = self.model.unit
        program = self._program = PyomoProgram(self.model, run, takes_objective=False)
        program.stop_polling()
        self._on = program.columns_of(block.on.values())
        self._above = program.columns_of(by_period(block, "above"))
        is_squared = hasattr(dispatches(block)[0], "square")
        self._square = program.columns_of(by_period(block, "square") if is_squared else ())
        self._held = provision_columns(program, block, problem)
        curves = range(1, problem.fleet.base.shape[1])
        priced = [
            block.cost,
            *by_period(block, "output"),
            *(at.available[t] - at.output[t] for at, t in cells(block)),
            *(at.amount[k, t] for k in curves for at, t in cells(block)),
            *block.on.values(),
            *block.start.values(),
            *block.stop.values(),
        ]
        matrix, self._constants = program.linear_form(priced)
        self._by_column = matrix.T.tocsr()
        self.held = np.zeros(self._held.shape[:2])  # of its last response

    @cached_property
    def _terms(self) -> Any:
        return quadratic_terms(self.model.objective.expr)

    def costs_of_objective(self, signal: Signal, terms: Terms | None) -> Array:
        """The model's objective as a cost for each column. Its constant changes no answer."""
        program = self._program
        set_parameters(self.model, self._problem, self._unit, signal, terms)
        terms = self._terms
        costs = np.zeros(program.columns)
        costs[program.columns_of(terms.linear_vars)] = [value(own) for own in terms.linear_coefs]
        squared = np.zeros(self._problem.periods)
        for (output, _), factor in zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True):
            squared[output.index() - 1] = value(factor)
        # P² = (p_min I + above)², in which I² = I, and `square` stands for (above / span)².
        p_min = self._limits["p_min"]
        costs[self._on] += self._problem.split(squared).sum(axis=0) * p_min**2
        costs[self._above] += 2 * squared * p_min
        costs[self._square] += squared[: len(self._square)] * self._limits["span"] ** 2
        return costs

    def costs_at_prices(self, signal: Signal) -> tuple[Array, float]:
        """The same and the constant for the plain subproblem, by a much faster short cut."""
        unit = self._unit
        paid = (signal.on[unit], signal.start[unit], signal.stop[unit])
        on_rates = np.append(signal.weight[1:], signal.rate[unit])
        prices = np.concatenate(
            [[1.0], -signal.energy[unit], -signal.reserve, on_rates, -np.concatenate(paid)]
        )
        costs = self._by_column @ prices
        product, period, _ = np.nonzero(self._held >= 0)
        costs[self._held[self._held >= 0]] -= signal.product[self._unit, product, period]
        return costs, float(prices @ self._constants)

    def solve(
        self, signal: Signal, terms: Terms | None = None
    ) -> tuple[float, Commitment, ByPeriod]:
        """A tight lower bound on the least priced cost, and a response that attains it.

        With further terms, that value leaves out the objective's constant.
        """
        program = self._program
        span = float(self._limits["span"])
        if terms:
            costs = self.costs_of_objective(signal, terms)
            constant = 0.0
        else:
            costs, constant = self.costs_at_prices(signal)
        program.set_costs(np.arange(len(costs)), costs)
        program.set_offset(constant)
        weight = costs[self._square]
        while solution := program.solve_with_integers(program.integers):
            on = solution.values[self._on] > 0.5
            above = solution.values[self._above].clip(0, span)
            share = (above / (span or 1))[: len(self._square)]
            loose = (share**2 - solution.values[self._square] > _SQUARE_ERROR) & (weight > 0)
            if not loose.any():
                self.held = np.append(solution.values, 0)[self._held].sum(axis=-1)
                return solution.objective, on, above * self._problem.spread(on)
            program.add_constraints(
                add_tangent(*cell(self.model.unit, t), float(share[t]), span)
                for t in np.flatnonzero(loose).tolist()
            )
        return np.inf, np.zeros(len(self._on), bool), np.zeros(len(self._above))

    def allows(self, on: Commitment) -> bool:
        program = self._program
        lower = program.lower[self._on]
        upper = program.upper[self._on]
        if (on < lower).any() or (on > upper).any():
            return False
        program.set_column_bounds(self._on, 1.0 * on, 1.0 * on)
        solution = program.solve_with_integers(np.setdiff1d(program.integers, self._on))
        program.set_column_bounds(self._on, lower, upper)
        return solution is not None
