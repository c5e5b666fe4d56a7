"""The units as a user's rule sees them: tables by period and unit."""

from typing import TYPE_CHECKING, Any

from ...models.common.arrays import Array
from ...models.common.errors import InputError, suggestion
from ...models.common.frames import by_period
from ...models.problem.problem import Problem
from ..relaxation.responses import OwnTerms, Responses
from .term_tables import TermTables

if TYPE_CHECKING:
    import pandas as pd


class CaseView:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._names = [unit.name for unit in problem.case.units]

    def commitment(self, responses: Responses) -> "pd.DataFrame":
        return self._by_unit(responses.on.astype(int))

    def output(self, responses: Responses) -> "pd.DataFrame":
        return self._by_unit(responses.output)

    def _by_unit(self, values: Array) -> "pd.DataFrame":
        return by_period(dict(zip(self._names, values, strict=True)))

    def subproblem(self, responses: Responses, name: str) -> Any:
        from ..subproblem.pyomo_objective import set_parameters, subproblem_model

        problem = self._problem
        if name not in self._names:
            hint = suggestion(str(name), self._names)
            raise InputError(f"{problem.case.name}: there is no unit '{name}'{hint}")
        index = self._names.index(name)
        model = subproblem_model(problem, index)
        set_parameters(model, problem, index, *responses.asked[index])
        return model

    def own_terms(self, linear: Any, quadratic: Any, place: str) -> OwnTerms:
        problem = self._problem
        tables = TermTables(problem.periods, "period", self._names, "unit", problem.scenarios)
        on_output, on_square = tables.read(linear, quadratic, place)
        return OwnTerms(problem.hours * on_output.T.copy(), problem.hours * on_square.T.copy())
