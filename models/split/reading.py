"""Read a Pyomo model into arrays, and refuse by name what is not a linear or integer program."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from scipy import sparse

from ..common.errors import InputError
from ..common.expressions import linear_terms
from ..common.tolerances import WHOLE
from .arrays import Milp

_ADVICE = {
    "SOSConstraint": "is an SOS set; write it with binary variables",
    "Disjunction": "is a disjunction; apply a transformation such as gdp.bigm first",
    "Disjunct": "is part of a disjunction; apply a transformation such as gdp.bigm first",
    "LogicalConstraint": "is a logical constraint; apply core.logical_to_linear first",
    "DerivativeVar": "is a derivative; discretise the model first",
    "Integral": "is an integral; discretise the model first",
}
_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)


@dataclass(frozen=True, eq=False)
class Reading:
    """The arrays, beside the Pyomo objects that they were read from."""

    model: Any
    milp: Milp  # its cost is minus the objective, where that is maximised
    maximises: bool
    objective: Any
    variables: Sequence[Any]  # one for each column
    constraints: Sequence[Any]  # one for each row
    constants: Mapping[str, float]  # the variables that are fixed, or that nothing uses


def read_model(model: Any, label: str) -> Reading:
    """The model is the split's own copy."""
    faults = [f"{label}, {fault}" for fault in _components_refused(model)]
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        named = f": {', '.join(objective.name for objective in objectives)}" * bool(objectives)
        faults.append(f"{label}: needs one active objective, and has {len(objectives)}{named}")
    if faults:
        raise InputError(*faults)
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    rows = _rows_of([*constraints, objectives[0]], label)

    # The variables keep the order in which the model declares them.
    declared = {id(variable): variable for variable in variables_by_name(model).values()}
    used = {id(variable): variable for row in rows for variable in row.variables}
    variables = [variable for key, variable in (declared | used).items() if key in used]
    if faults := [f"{label}, {fault}" for fault in _variables_refused(variables, model)]:
        raise InputError(*faults)
    maximises = not objectives[0].is_minimizing()
    constants = {}
    for key, variable in declared.items():
        if key not in used:
            # It may yet stand in an expression, with a factor of 0.
            variable.set_value(_resting_value(variable), skip_validation=True)
            constants[variable.name] = float(variable.value)
    milp = _arrays(rows, variables, sign=-1.0 if maximises else 1.0)
    return Reading(model, milp, maximises, objectives[0], variables, constraints, constants)


def refuse_what_is_no_model(model: Any) -> None:
    if not isinstance(model, BlockData):
        raise InputError(f"model: expected a Pyomo ConcreteModel, found a {type(model).__name__}")
    if not model.is_constructed():
        raise InputError("model: it is abstract; give the one that create_instance returns")
    if model.parent_block() is not None:
        raise InputError(f"model: '{model.name}' is a block of another model; give the whole model")


def variables_by_name(model: Any) -> dict[str, Any]:
    """All of them, even those on a deactivated block or on one of another kind."""
    refuse_what_is_no_model(model)
    variables: dict[str, Any] = {}
    waiting = [model]
    while waiting:
        block = waiting.pop(0)
        own = block.component_data_objects(pyo.Var, descend_into=False)
        variables |= {variable.name: variable for variable in own}
        for component in block.component_objects(descend_into=False):
            if isinstance(component, pyo.Block) and not component.is_reference():
                waiting += component.values()
    return variables


def _components_refused(model: Any) -> Iterator[str]:
    for component in model.component_objects(active=True):
        kind = component.ctype.__name__
        if component.ctype in _UNDERSTOOD:
            continue
        if isinstance(component, ActiveComponent):
            if any(part.active for part in component.values()):
                advice = _ADVICE.get(kind, f"is a {kind}; turn it into linear constraints first")
                yield f"'{component.name}': {advice}"
        elif kind in _ADVICE:
            yield f"'{component.name}': {_ADVICE[kind]}"


@dataclass(frozen=True)
class _Row:
    variables: Sequence[Any]
    factors: Sequence[float]
    constant: float
    lower: float
    upper: float


def _rows_of(components: Sequence[Any], label: str) -> list[_Row]:
    rows = []
    faults = []
    for component in components:
        try:
            rows.append(_row_of(component))
        except (ValueError, TypeError, ArithmeticError) as error:
            faults.append(f"{label}, '{component.name}': {' '.join(str(error).split())}")
    if faults:
        raise InputError(*faults)
    return rows


def _row_of(component: Any) -> _Row:
    lower = upper = None
    body = component.expr
    if component.ctype is pyo.Constraint:
        lower, body, upper = component.to_bounded_expression(evaluate_bounds=True)
    terms = linear_terms(body)
    if terms.nonlinear_expr is not None:
        raise ValueError(f"has a nonlinear term, {str(terms.nonlinear_expr)[:80]}")
    if not np.isfinite(np.array([terms.constant, *terms.linear_coefs], float)).all():
        raise ValueError("has a factor or a constant that is not a finite number")
    return _Row(
        variables=terms.linear_vars,
        factors=terms.linear_coefs,
        constant=float(terms.constant),
        lower=-np.inf if lower is None else float(lower),
        upper=np.inf if upper is None else float(upper),
    )


def _variables_refused(variables: Sequence[Any], model: Any) -> Iterator[str]:
    for variable in variables:
        if variable.model() is not model:
            yield f"'{variable.name}': this variable belongs to another model"
        elif not (variable.is_continuous() or variable.is_integer()):
            yield f"'{variable.name}': its domain is neither an interval nor all its whole numbers"


def _limits_of(variable: Any) -> tuple[float, float]:
    lower, upper = variable.bounds
    return -np.inf if lower is None else lower, np.inf if upper is None else upper


def _resting_value(variable: Any) -> float:
    value = variable.value or 0.0
    return float(value if variable.fixed else np.clip(value, *_limits_of(variable)))


def _arrays(rows: Sequence[_Row], variables: Sequence[Any], sign: float) -> Milp:
    """The last row is the objective."""
    column = {id(variable): number for number, variable in enumerate(variables)}
    factors = np.array([factor for row in rows for factor in row.factors], float)
    columns = np.array([column[id(variable)] for row in rows for variable in row.variables], int)
    starts = np.cumsum([0, *(len(row.variables) for row in rows)])
    matrix = sparse.csr_array((factors, columns, starts), (len(rows), len(variables)))
    matrix.sort_indices()
    lower, upper = np.array([_limits_of(v) for v in variables], float).reshape(-1, 2).T
    is_integer = np.array([variable.is_integer() for variable in variables], bool)
    *constraints, objective = rows
    return Milp(
        cost=sign * matrix[[-1]].toarray()[0],
        lower=np.where(is_integer, np.ceil(lower - WHOLE), lower),
        upper=np.where(is_integer, np.floor(upper + WHOLE), upper),
        is_integer=is_integer,
        matrix=matrix[:-1],
        row_lower=np.array([row.lower - row.constant for row in constraints], float),
        row_upper=np.array([row.upper - row.constant for row in constraints], float),
        constant=sign * objective.constant,
    )
