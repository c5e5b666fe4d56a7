"""One iteration, as a user or a multiplier rule sees it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...models.common.arrays import RowValues
from ..relaxation.by_row import ByRow, Multipliers
from .function import DualFunction

if TYPE_CHECKING:
    import pandas as pd


class Iterate:
    """`multipliers` and `violation` have an entry for each of `constraints`.

    Violations are in MW, positive where a constraint falls short, and a cap is scaled to MW too.
    Multipliers are in $ for one MW over one period. For our own rules, and on a grid too large to
    list every row, line limits join as they are first broken, and the arrays grow. On a split, each
    row is in the model's own units, and one with an upper limit is turned round into ≥.

    Attributes:
        number: The iteration, from 1.
        converged: Whether Step 3 ends the loop here.
        cost: What the units' responses cost. They need not meet the demand.
        worst_violation: The largest violation, as a share of its constraint's size.
    """

    def __init__(
        self,
        dual: DualFunction,
        number: int,
        multipliers: Multipliers,
        responses: Any,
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
        """The highest dual value so far, this iteration's included."""
        return max(self.dual_value, self._dual.best.bound)

    @property
    def best_cost(self) -> float:
        """The cost of the cheapest checked schedule so far; infinite while there is none."""
        return self._dual.run.cost

    def padded(self, values: ArrayLike) -> RowValues:
        """An array of an earlier iteration, with a 0 for each row that has joined since."""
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
        """0 or 1, with a row for each period and a column for each unit.

        On a split it has a row for each integer variable, with its `block` and its `value`.
        """
        return self._dual.view.commitment(self._responses)

    @property
    def output_mw(self) -> "pd.DataFrame":
        """What each unit chose to make, in the same shape.

        On a split it is each block's part of each relaxed row, with a column for each block.
        """
        return self._dual.view.output(self._responses)

    def subproblem(self, unit: str) -> Any:
        """The Pyomo model that `unit` answered in this iteration: eq. 12, with its multipliers.

        `model.objective` is `model.unit.cost` plus the terms `energy`, `reserve`, `lines`,
        `emissions`, `penalty` and `proximal` of each period, and a rule's `own_terms`. It is a
        copy that is yours to change.

        Args:
            unit: The unit's name.
        """
        return self._dual.view.subproblem(self._responses, unit)

    def __repr__(self) -> str:
        return f"<Iterate {self.number}: worst violation {self.worst_violation:.2%}>"
