"""A user's own function on a unit's block: all that it does is honoured, or refused by name."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression
from pyomo.core.expr.visitor import identify_variables

from ..case.components import Unit
from ..common.errors import InputError, shown
from ..common.expressions import linear_terms
from ..problem.problem import UnitConstraint
from ..runs.faults import users_code

# What the bridge to HiGHS reads, and what only helps to write that.
_HONOURED = (pyo.Var, pyo.Constraint, pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf)
_CONTAINERS = (pyo.Block, pyo.BuildAction, pyo.BuildCheck)


def apply_user_rule(rule: UnitConstraint, block: Any, dispatches: list[Any], unit: Unit) -> bool:
    """Call `rule` on the block of each scenario. Returns whether it restricted the unit."""
    variables = {id(v): _bounds(v) for v in _all(block, pyo.Var)}
    rows = [(row, row.expr) for row in _all(block, pyo.Constraint)]
    expressions = [(named, named.expr) for named in _all(block, pyo.Expression)]
    outside = _beside(block)
    with users_code():
        faults = [fault for at in dispatches for fault in _keep_returned(rule(at, unit), at)]
    if _beside(block) != outside:
        faults.append(
            "adds to the model outside the unit's block, which a subproblem does not have"
        )
    for named, was in [*rows, *expressions]:
        is_gone = named.parent_block() is None or not getattr(named, "active", True)
        if is_gone or named.expr is not was:
            faults.append(
                f"changes the unit's own {named.local_name}, which the checker could not follow; "
                "a function may only add constraints, and costs belong in the case"
            )
    known = {id(row) for row, _ in rows}
    added = [row for row in _all(block, pyo.Constraint) if id(row) not in known and row.active]
    faults += [*_components(block), *_variables(block, variables), *_constraints(block, added)]
    if faults:
        place = f"option unit_constraints, unit '{unit.name}'"
        raise InputError(*(f"{place}: {fault}" for fault in dict.fromkeys(faults)))
    now = {id(v): _bounds(v) for v in _all(block, pyo.Var)}
    return bool(added) or now != variables


def _all(block: Any, kind: Any) -> list[Any]:
    return list(block.component_data_objects(kind))


def _beside(block: Any) -> int:
    model = block.model()
    return 0 if model is block else len(model.component_map())


def _bounds(variable: Any) -> tuple[float, float, bool]:
    low, high = (variable.value,) * 2 if variable.fixed else variable.bounds
    return (
        -float("inf") if low is None else low,
        float("inf") if high is None else high,
        variable.is_integer(),
    )


def _keep_returned(returned: Any, block: Any) -> Iterator[str]:
    """Add the constraints that a function returns in place of putting them on the block."""
    if returned is None or returned is True or returned is pyo.Constraint.Skip:
        return
    if isinstance(returned, RelationalExpression):
        if not hasattr(block, "returned"):
            block.returned = pyo.ConstraintList()
        block.returned.add(returned)
    elif hasattr(returned, "parent_block") and hasattr(returned, "ctype"):
        if returned.parent_block() is None and returned is not block:
            block.add_component(f"returned_{len(list(block.component_objects()))}", returned)
    elif isinstance(returned, list | tuple | Iterator):
        for item in returned:
            yield from _keep_returned(item, block)
    else:
        yield f"returned {shown(returned)}, which is no constraint"


def _components(block: Any) -> Iterator[str]:
    for component in block.component_objects(active=True):
        if component.ctype not in (*_HONOURED, *_CONTAINERS):
            yield (
                f"{component.local_name} is a Pyomo {component.ctype.__name__}, which is not "
                "solved; write it as linear constraints on continuous, binary or integer variables"
            )


def _variables(block: Any, before: dict[int, tuple[float, float, bool]]) -> Iterator[str]:
    for variable in _all(block, pyo.Var):
        name = variable.parent_component().local_name
        interval = variable.domain.get_interval()
        if (
            not interval
            or interval[2] not in (0, 1)
            or not (variable.is_continuous() or variable.is_integer())
        ):
            yield (
                f"the domain of {name} has steps or gaps, which are not solved; write it as a "
                "multiple of an integer variable"
            )
        elif variable.fixed and variable.value is None:
            yield f"{name} is fixed with no value"
        elif id(variable) in before:
            (low, high, is_whole), now = before[id(variable)], _bounds(variable)
            if variable.fixed and not low <= variable.value <= high:
                # A fixed value must not overrule a fixed status or a limit.
                variable.parent_block().add_component(
                    f"fixed_{id(variable)}", pyo.Constraint(expr=(low, variable, high))
                )
            elif now[0] < low or now[1] > high or (is_whole and not now[2]):
                yield f"loosens the unit's own {name}; a function may only restrict the unit"


def _constraints(block: Any, added: list[Any]) -> Iterator[str]:
    own = {id(variable) for variable in _all(block, pyo.Var)} if added else set()
    for row in added:
        name = row.parent_component().local_name
        if linear_terms(row.body).nonlinear_expr is not None:
            yield f"{name} is not linear, and HiGHS takes only linear constraints"
        elif any(id(variable) not in own for variable in identify_variables(row.body)):
            yield (
                f"{name} uses a variable from outside the unit's block; "
                "for several units use the case's constraints"
            )
