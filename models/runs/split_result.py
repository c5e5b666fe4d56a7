"""The result of a method on a split: the usual figures, and a value for each variable."""

from typing import Any, Literal

from pydantic import FiniteFloat

from ..common.display import amount
from ..common.errors import InputError
from .result import Result, ResultData


class SplitData(ResultData):
    sense: Literal["minimise", "maximise"]
    objective: FiniteFloat | None = None
    values: dict[str, FiniteFloat] | None = None


def result_with(fields: dict[str, Any]) -> Result:
    """From the fields of a file, where a split's result is known by its `sense`."""
    if "sense" in fields:
        return SplitResult(SplitData.model_validate(fields))
    return Result(ResultData.model_validate(fields))


def in_own_units(heading: str, maximises: bool) -> str:
    """A model's costs need not be in $, and may be minus its objective."""
    return heading.replace(" ($)", " (−objective)" if maximises else "")


class SplitResult(Result):
    """If the model maximises, `cost` is minus the objective, and `lower_bound` is below that.

    Attributes:
        values: Each variable's value, by its name in the model. Empty if there is no solution.
        objective: The model's own objective at those values.
        multipliers: By constraint and row: the rise in cost for a unit rise in the row's limit.
    """

    _figure = staticmethod(amount)

    def __init__(self, data: SplitData) -> None:
        super().__init__(data)
        self.values = data.values or {}
        self.objective = data.objective
        self.maximises = data.sense == "maximise"

    @property
    def has_schedule(self) -> bool:
        """Whether it has a solution."""
        return bool(self.values)

    def load_into(self, model: Any) -> None:
        """Give each variable of the model its value. A fixed variable keeps its own.

        Args:
            model: The one that was decomposed, or one with the same variables.
        """
        from ..split.reading import variables_by_name

        if not self.values:
            raise InputError(f"{self.method} has no solution to load; its status is {self.status}")
        variables = variables_by_name(model)
        if missing := [name for name in self.values if name not in variables]:
            raise InputError(f"model: has no variable '{missing[0]}', so it is not the one solved")
        for name, value in self.values.items():
            if not variables[name].fixed:
                variables[name].set_value(value, skip_validation=True)

    def _shown_summary(self) -> dict[str, str]:
        shown = super()._shown_summary().items()
        renamed = {in_own_units(name, self.maximises): text for name, text in shown}
        return {"status": renamed["status"], "objective": amount(self.objective)} | renamed

    def __repr__(self) -> str:
        said = super().__repr__()
        return said.replace(", cost ", ", cost (−objective) ") if self.maximises else said
