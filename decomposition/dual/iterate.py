"""One pass of the iteration, as a user or a multiplier rule sees it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...models.common.arrays import Array, RowValues
from ...models.common.errors import InputError, suggestion
from ...models.common.frames import by_period
from ..relaxation.by_row import ByRow, Multipliers
from ..relaxation.responses import Responses
from .function import DualFunction

if TYPE_CHECKING:
    import pandas as pd


class Iterate:
    """`multipliers` and `violation` have an entry for each of `constraints`.

    Violations are in MW, positive where a constraint falls short, and a cap is scaled to MW too.
    Multipliers are in $ for one MW over one period. For our own rules, and on a grid too large to
    list every row, line limits join as they are first broken, and the arrays grow.

    Attributes:
        number: The pass, from 1.
        converged: Whether Step 3 ends the iteration here.
        cost: What the units' responses cost. They need not meet the demand.
        worst_violation: The largest violation, as a share of its constraint's size.
    """

    def __init__(
        self,
        dual: DualFunction,
        number: int,
        multipliers: Multipliers,
        responses: Responses,
        violation: ByRow,
        converged: bool,
    ) -> None:
        relaxation = dual.relaxation
        self.number = number
        self.converged = converged
        self._dual = dual
        # Step 3's dispatch may have met further line limits, which these responses keep so far.
        self.violation = violation.on(relaxation)
        self.multipliers = multipliers.on(relaxation)
        self._serials = relaxation.serials
        self.worst_violation = relaxation.worst_violation(self.violation)
        self.cost = float(responses.cost.sum())
        self._relaxation = relaxation
        self._responses = responses

    @cached_property
    def dual_value(self) -> float:
        """The plain dual function at these multipliers: a lower bound on every schedule's cost."""
        return self._dual(ByRow(self._serials, self.multipliers)).bound

    @property
    def best_bound(self) -> float:
        """The highest dual value so far, this pass's included."""
        return max(self.dual_value, self._dual.best.bound)

    @property
    def best_cost(self) -> float:
        """The cost of the cheapest checked schedule so far; infinite while there is none."""
        return self._dual.run.cost

    def padded(self, values: ArrayLike) -> RowValues:
        """An array of an earlier pass, with a 0 for each row that has joined since."""
        given = np.atleast_1d(np.asarray(values, float))
        return np.pad(given, (0, len(self.violation) - len(given)))

    @property
    def constraints(self) -> "pd.DataFrame":
        """Each relaxed constraint's kind, name and period, with its multiplier and violation."""
        import pandas as pd

        table = pd.DataFrame([row.label for row in self._relaxation.rows[: len(self.violation)]])
        return table.assign(multiplier=self.multipliers, violation=self.violation)

    @property
    def commitment(self) -> "pd.DataFrame":
        """0 or 1, with a row for each period and a column for each unit."""
        return self._by_unit(self._responses.on.astype(int))

    @property
    def output_mw(self) -> "pd.DataFrame":
        """What each unit chose to make, in the same shape."""
        return self._by_unit(self._responses.output)

    def subproblem(self, unit: str) -> Any:
        """The Pyomo model that `unit` answered in this pass: eq. 12, with its multipliers.

        `model.objective` is `model.unit.cost` plus the terms `energy`, `reserve`, `lines`,
        `emissions`, `penalty` and `proximal` of each period, and a rule's `own_terms`. It is a
        copy that is yours to change.

        Args:
            unit: The unit's name.
        """
        from ..subproblem.pyomo_objective import set_parameters, subproblem_model

        problem = self._relaxation.problem
        names = [own.name for own in problem.case.units]
        if unit not in names:
            hint = suggestion(str(unit), names)
            raise InputError(f"{problem.case.name}: there is no unit '{unit}'{hint}")
        index = names.index(unit)
        model = subproblem_model(problem, index)
        set_parameters(model, problem, index, *self._responses.asked[index])
        return model

    def _by_unit(self, values: Array) -> "pd.DataFrame":
        names = [unit.name for unit in self._relaxation.problem.case.units]
        return by_period(dict(zip(names, values, strict=True)))

    def __repr__(self) -> str:
        return f"<Iterate {self.number}: worst violation {self.worst_violation:.2%}>"
