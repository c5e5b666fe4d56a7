"""All the unit subproblems, each given to the solver that suits it."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...models.common.arrays import Array, ByUnit, Commitment, Indices, Provision, UnitMw
from ...models.common.errors import Refused
from ...models.common.waiting import results_of
from ...models.problem.identical import first_identical
from ...models.problem.problem import Problem
from ...models.runs.base_run import Infeasible
from ...models.runs.run import Run
from ..relaxation.responses import Question, Responses, Signal, Terms
from .plain import PlainProgram, is_plain
from .provision import best_provision, relaxed_rules

if TYPE_CHECKING:
    from .compiled.dp import DynamicProgram
    from .pyomo_unit import PyomoUnit


class Subproblems:
    """The DP solves a unit, unless Pyomo is asked for or a user has added to the unit's block."""

    def __init__(self, problem: Problem, run: Run, all_in_pyomo: bool = False) -> None:
        _refuse_curves_that_are_not_convex(problem)
        self._problem = problem
        self._run = run
        self._all_in_pyomo = all_in_pyomo
        self.dp = _dynamic_program(problem, run)
        self._pyomo: dict[int, PyomoUnit] = {}
        for unit in range(len(problem.fleet)) if all_in_pyomo else problem.unit_constraints:
            from . import pyomo_unit

            run.check_clock()
            model = pyomo_unit.PyomoUnit(problem, unit, run)
            if all_in_pyomo or model.has_user_constraint:
                self._pyomo[unit] = model
        self.constrained = {i for i, model in self._pyomo.items() if model.has_user_constraint}
        self.uses_solver = bool(self._pyomo)
        self.is_relaxed = not all_in_pyomo and bool(relaxed_rules(problem))
        self.first_identical = first_identical(problem, self.constrained)

    def with_status(self, status: Array) -> "Subproblems":
        """The same units, held on (1) or off (0) in further periods."""
        fixed = replace(self._problem, fleet=replace(self._problem.fleet, status=status))
        return Subproblems(fixed, self._run, self._all_in_pyomo)

    def solve(self, signal: Signal, terms: Terms | None = None) -> tuple[ByUnit, Responses]:
        """Each unit's least priced cost, and its response. Identical units are solved once."""
        question = Question(signal, terms)
        prices = question.as_prices()
        units = np.arange(len(self.first_identical))
        solved_as = self._solved_as(prices)
        value, on, above = self._solve(question, prices, np.flatnonzero(solved_as == units))
        self._run.sweeps += 1
        on = on[solved_as]
        above = above[solved_as]
        held = self._held(prices, on, above, solved_as)
        responses = Responses.of(self._problem, on, above, held, self._pyomo)
        return value[solved_as], replace(responses, asked=(question,) * len(units))

    def _solved_as(self, signal: Signal) -> Indices:
        """For each unit, the first one that is identical and hears the same prices."""
        first = self.first_identical
        return np.where(signal.is_alike(first), first, np.arange(len(first)))

    def revise(
        self, responses: Responses, signal: Signal, terms: Terms | None, units: Indices
    ) -> Responses:
        """`responses`, after `units` alone have answered."""
        question = Question(signal, terms)
        prices = question.as_prices()
        on = responses.on.copy()
        above = responses.above.copy()
        held = responses.held.copy()
        _, new_on, new_above = self._solve(question, prices, units)
        on[units] = new_on[units]
        above[units] = new_above[units]
        held[units] = self._held(prices, on, above, np.arange(len(on)))[units]
        self._run.sweeps += len(units) / len(on)
        asked = list(responses.asked)
        for unit in units.tolist():
            asked[unit] = question
        revised = Responses.of(self._problem, on, above, held, self._pyomo)
        return replace(revised, asked=tuple(asked))

    def _held(self, signal: Signal, on: Commitment, above: UnitMw, solved_as: Indices) -> Provision:
        held = best_provision(self._problem, signal, on, above)
        for unit in self._pyomo:
            held[unit] = self._pyomo[solved_as[unit]].held
        return held

    def _solve(
        self, question: Question, prices: Signal, units: Indices
    ) -> tuple[ByUnit, Commitment, UnitMw]:
        """The DP takes the question as `prices`, and a Pyomo block takes it term by term."""
        self._run.check_clock()
        in_pyomo = np.isin(units, list(self._pyomo)) if self._pyomo else np.zeros(len(units), bool)
        value, on, above = self.dp.solve(prices, units[~in_pyomo])
        for unit, answer in self._answers_in_pyomo(question, units[in_pyomo].tolist()):
            value[unit], on[unit], above[unit] = answer
        if not np.isfinite(value).all():
            name = self._problem.case.units[int(np.isfinite(value).argmin())].name
            raise Infeasible(f"Unit '{name}' has no schedule that keeps its own constraints.")
        return value, on, above

    def _answers_in_pyomo(
        self, question: Question, units: list[int]
    ) -> Iterable[tuple[int, tuple[float, Commitment, Array]]]:
        """Each unit has a model of its own, so the answers do not depend on the threads."""

        def answer(unit: int) -> tuple[int, tuple[float, Commitment, Array]]:
            return unit, self._pyomo[unit].solve(*question)

        if self._run.threads == 1 or len(units) < 2:
            return map(answer, units)
        with ThreadPoolExecutor(self._run.threads) as pool:
            return results_of(pool, answer, units)

    def allows(self, unit: int, on: Array) -> bool:
        """Whether a commitment that the DP accepts also keeps the user's constraints."""
        return unit not in self.constrained or self._pyomo[unit].allows(on)


def _dynamic_program(problem: Problem, run: Run) -> "PlainProgram | DynamicProgram":
    if is_plain(problem):
        return PlainProgram(problem)
    with run.off_the_clock():  # numba takes a while to load, and longer to compile
        from .compiled.dp import DynamicProgram
        from .compiled.warm_up import compile_kernels

        compile_kernels(problem, run)
    return DynamicProgram(problem, run)


def _refuse_curves_that_are_not_convex(problem: Problem) -> None:
    case = problem.case
    faults = [
        f"{case.name}, unit '{case.units[i].name}': its cost or a capped rate is not convex, which "
        "a decomposition does not solve; use the method milp or hybrid"
        for i in np.flatnonzero(~problem.fleet.is_convex())
    ]
    if faults:
        raise Refused(*faults)
