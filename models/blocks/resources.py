"""The Pyomo block of every resource, written from its algebra."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..problem.problem import Problem
from .tolerated import Tolerated


def add_resources(model: Any, problem: Problem, tolerated: Tolerated | None = None) -> list[Any]:
    """Add `model.<table>[name].<quantity>[t]` and `shortage_mw`. Returns `supply`'s variables."""
    supply, case = problem.supply, problem.case
    variables: list[Any] = [None] * len(supply)
    bounds = list(zip(supply.lower.tolist(), supply.upper.tolist(), strict=True))

    def declare(indices: Any, *index: Any) -> Any:
        component = pyo.Var(*index, model.periods)
        component.construct()
        for k, variable in zip(indices.ravel().tolist(), component.values(), strict=True):
            variable.bounds, variables[k] = bounds[k], variable
        return component

    for kind in [kind for kind in case.resource_kinds() if case.rows(kind)]:
        blocks = pyo.Block([resource.name for resource in case.rows(kind)])
        model.add_component(kind.table, blocks)
        for position, block in enumerate(blocks.values()):
            for quantity, indices in supply.variables[kind.table].items():
                block.add_component(quantity, declare(indices[position]))
    if len(held := supply.held[(supply.held >= 0).all(axis=2)]):
        holders = case.reserve_holders()[len(case.units) :]
        places = np.argwhere((supply.held >= 0).all(axis=2)).tolist()
        model.held = declare(held, [(holders[r].name, case.reserves[k].name) for r, k in places])
    if supply.shortage.size:
        model.shortage_mw = declare(supply.shortage, case.bus_names)
    if unnamed := [k for k, variable in enumerate(variables) if variable is None]:
        model.imbalance_mw = pyo.Var(unnamed, bounds=lambda _, k: bounds[k])
        for k in unnamed:
            variables[k] = model.imbalance_mw[k]
    _add_own_rows(model, problem, variables, tolerated)
    _add_modes(model, problem, variables)
    return variables


def linear_sum(matrix: Any, row: int, variables: list[Any]) -> Any:
    entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
    terms = zip(matrix.data[entries].tolist(), matrix.indices[entries].tolist(), strict=True)
    return sum(factor * variables[k] for factor, k in terms)


def _add_own_rows(
    model: Any, problem: Problem, variables: list[Any], tolerated: Tolerated | None
) -> None:
    supply, row = problem.supply, 0
    for member in [member for member in supply.members if member.algebra.rows]:
        block = model.component(member.resource.table)[member.resource.name]
        if not hasattr(block, "rule"):
            block.rule = pyo.Constraint(pyo.Any)
        for number in range(len(member.algebra.rows)):
            for t in range(member.first_period + 1, member.first_period + problem.horizon + 1):
                low, high = float(supply.row_lower[row]), float(supply.row_upper[row])
                if supply.rows.indptr[row + 1] > supply.rows.indptr[row]:
                    body = linear_sum(supply.rows, row, variables)
                    if tolerated and number not in member.algebra.row_names:
                        body += tolerated.up_to(supply.row_drift[row], [t - 1])
                        body -= tolerated.up_to(supply.row_drift[row], [t - 1])
                    block.rule[number, t] = body == low if low == high else (low, body, high)
                row += 1


def _add_modes(model: Any, problem: Problem, variables: list[Any]) -> None:
    """A binary for each variable that has a least value or excludes another: is it in use?"""
    supply = problem.supply
    pairs = supply.exclusive[:, (supply.upper[supply.exclusive] > 0).all(axis=0)]
    switched = np.union1d(pairs, np.flatnonzero((supply.least > 0) & (supply.upper > 0))).tolist()
    if not switched:
        return
    names = {k: variables[k].name for k in switched}
    in_use = model.in_use = pyo.Var(list(names.values()), domain=pyo.Binary)
    model.mode = pyo.ConstraintList()
    for k in switched:
        model.mode.add(variables[k] <= float(supply.upper[k]) * in_use[names[k]])
        if supply.least[k]:
            model.mode.add(variables[k] >= float(supply.least[k]) * in_use[names[k]])
    for one, other in pairs.T.tolist():
        model.mode.add(in_use[names[one]] + in_use[names[other]] <= 1)
