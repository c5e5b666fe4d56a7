"""Check a solution against the user's own Pyomo constraints, and cost it by their objective.

It works out each expression as the user wrote it, and does not look at the solvers' arrays.
"""

import math
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..checker.report import Check, Violation
from ..common.errors import InputError
from ..common.tolerances import CHECKED_MW, allowance
from .split import Split, inside_of

# The values are put into the split's one copy of the model.
_ONE_AT_A_TIME = threading.Lock()


def check_values(split: Split, values: Sequence[float]) -> Check:
    """`values` has one for each variable that the model leaves open."""
    from pyomo.core.expr.numvalue import value

    reading, names, *_ = inside_of(split)
    violations: list[Violation] = []
    with _ONE_AT_A_TIME:
        for variable, name, own in zip(reading.variables, names.variables, values, strict=True):
            variable.set_value(own, skip_validation=True)
            violations += _outside("bound", name, own, *variable.bounds)
            if variable.is_integer() and not abs(own - np.rint(own)) <= CHECKED_MW:
                violations.append(Violation("whole number", name, None, abs(own - round(own)), ""))
        for constraint, name in zip(reading.constraints, names.rows, strict=True):
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            violations += _outside("constraint", name, value(body), lower, upper)
        objective = float(value(reading.objective))
    return Check(
        cost=0.0 - objective if split.maximises else objective,
        violations=tuple(violations),
        shortfalls=(),
        flow_mw=np.zeros(0),
        reserve_mw=np.zeros(0),
        cap_totals={},
        cost_parts={},
        rounded=(),
    )


def fresh_model(split: Split) -> Any:
    """A copy for a user's function to solve, with no earlier solution in it."""
    reading, names, *_ = inside_of(split)
    with _ONE_AT_A_TIME:
        if reading.variables[0].name != names.variables[0]:
            raise InputError(f"{split.name}: a study keeps its rows, but not its Pyomo model")
        for variable in reading.variables:
            variable.set_value(None)
        return reading.model.clone()


def _outside(kind: str, name: str, amount: float, lower: Any, upper: Any) -> Iterator[Violation]:
    for limit, sign in ((lower, -1), (upper, 1)):
        if limit is not None and math.isfinite(limit):
            excess = float(sign * (amount - limit))
            if not (excess <= CHECKED_MW or excess <= allowance(limit)):
                yield Violation(kind, name, None, excess, "")
