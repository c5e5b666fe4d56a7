"""A Pyomo model held in HiGHS.

Pyomo's own interface captures the console during a solve, swallows Ctrl-C and re-reads the whole
model before each one. This bridge reads each constraint once and leaves the solve to `Program`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from ..common.arrays import Array
from ..common.errors import InputError
from ..common.expressions import linear_terms
from ..common.garbage_collection import garbage_collection_paused
from ..runs.base_run import Stopped
from ..runs.run import Run
from .highs import LpSolution, Program


class PyomoProgram(Program):
    @garbage_collection_paused()
    def __init__(self, model: Any, run: Run, takes_objective: bool = True, **options: Any) -> None:
        super().__init__(run, **options)
        self._column: dict[int, int] = {}
        self._row: dict[int, int] = {}
        self.integers = np.zeros(0, int)
        self.lower = self.upper = np.zeros(0)  # the bounds that the model gives each column
        self.add_variables(self._on_the_clock(model.component_data_objects(pyo.Var)))
        self.add_constraints(model.component_data_objects(pyo.Constraint, active=True))
        if takes_objective:
            for objective in model.component_data_objects(pyo.Objective, active=True):
                self.minimise(objective.expr)

    def add_variables(self, variables: Iterable[Any]) -> None:
        """Every variable starts continuous; `set_integer(self.integers)` makes the MILP."""
        bounds, integers = [], []
        for index, variable in enumerate(variables, start=self.columns):
            self._column[id(variable)] = index
            bounds.append((variable.value,) * 2 if variable.fixed else variable.bounds)
            if variable.is_integer():
                integers.append(index)
        lower, upper = np.array(bounds, float).reshape(-1, 2).T
        lower, upper = _or(lower, -np.inf), _or(upper, np.inf)
        self.add_columns(np.zeros(len(bounds)), lower, upper)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self.integers = np.concatenate([self.integers, np.array(integers, int)])

    def add_constraints(self, constraints: Iterable[Any]) -> None:
        bounds, bodies = [], []
        rows = {}
        for index, constraint in enumerate(self._on_the_clock(constraints), start=self.rows):
            rows[id(constraint)] = index
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            bounds.append((low, high))
            bodies.append(body)
        matrix, constant = self.linear_form(bodies)
        lower, upper = np.array(bounds, float).reshape(-1, 2).T - constant
        self.add_rows(_or(lower, -np.inf), _or(upper, np.inf), matrix)
        self._row |= rows  # only now, since a stop on the way adds none of them

    def linear_form(self, expressions: Iterable[Any]) -> tuple[Any, Array]:
        """The matrix and constants that turn column values into the expressions' values."""
        starts, columns, coefficients, constants = [0], [], [], []
        for expression in self._on_the_clock(expressions):
            terms = linear_terms(expression)
            if terms.nonlinear_expr is not None:
                raise InputError(f"HiGHS takes only linear constraints, and not: {expression}")
            columns += [self._column[id(variable)] for variable in terms.linear_vars]
            coefficients += terms.linear_coefs
            constants.append(terms.constant)
            starts.append(len(columns))
        entries = np.array(coefficients, float), np.array(columns, int), np.array(starts)
        return sparse.csr_array(entries, (len(constants), self.columns)), np.array(constants, float)

    def minimise(self, expression: Any) -> None:
        matrix, constant = self.linear_form([expression])
        self.set_costs(np.arange(self.columns), matrix.toarray()[0])
        self.set_offset(float(constant[0]))

    def solve_with_integers(self, integers: Array) -> LpSolution | None:
        """The optimum with `integers` whole, and the duals with them fixed. Tries the LP first."""
        solution = self.solve_lp()
        if solution is None or np.allclose(
            solution.values[integers], solution.values[integers].round(), rtol=0, atol=1e-8
        ):
            return solution
        self.set_integer(integers)
        try:
            search = self.solve_mip(gap=0.0)
        finally:  # a stopped run may still ask for an LP
            self.set_integer(integers, False)
        if not search.finished:
            raise Stopped
        if search.values is None:
            return None
        whole = search.values[integers].round()
        self.set_column_bounds(integers, whole, whole)
        try:
            solution = self.solve_lp()
        finally:
            self.set_column_bounds(integers, self.lower[integers], self.upper[integers])
        return solution and replace(solution, objective=min(solution.objective, search.bound))

    def dual(self, solution: LpSolution, constraints: Any, key: Any) -> float:
        """The dual of `constraints[key]`, or 0 where the model needed no such row."""
        return float(solution.duals[self._row[id(constraints[key])]]) if key in constraints else 0.0

    def columns_of(self, variables: Iterable[Any]) -> Array:
        return np.array([self._column[id(variable)] for variable in variables], int)

    def rows_of(self, constraints: Iterable[Any]) -> Array:
        return np.array([self._row[id(constraint)] for constraint in constraints], int)

    def _on_the_clock(self, items: Iterable[Any]) -> Iterator[Any]:
        """Reading a large model takes many seconds, and a time limit must be able to end that."""
        for count, item in enumerate(items, start=1):
            if count % 4096 == 0:
                self._run.check_clock()
            yield item


def _or(values: Array, missing: float) -> Array:
    return np.where(np.isnan(values), missing, values)
