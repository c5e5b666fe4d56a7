"""Let a user's own plant supply a model that `build_model` made."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numvalue import is_potentially_variable

from ...models.blocks.network import limit_key
from ...models.case.case import Case
from ...models.common.errors import InputError, suggestion
from ...models.problem.problem import Problem


def add_injection(model: Any, mw: Any, bus: str | None, cost: Any, available_mw: Any) -> None:
    case = getattr(model, "ucgap_case", None)
    if not isinstance(case, Case):
        raise InputError("model: expected one that build_model made")
    problem = Problem.of(case)
    at = _bus(case, bus)
    made = _by_period(mw, model, "mw")
    available = made if available_mw is None else _by_period(available_mw, model, "available_mw")

    island = int(problem.network.island[at])
    for t in model.periods:
        demand = float(problem.demand[problem.network.island == island, t - 1].sum())
        _add(model.balance, (island, t), made[t], demand, demand)
        if t in model.reserve:
            _add(model.reserve, t, available[t], None, None)
    if model.ucgap_has_line_limits:
        _add_to_lines(model, problem, at, made)
    _add_to_constraints_on_flows(model, problem, at, made)
    model.total_cost.set_value(model.total_cost.expr + cost)
    model.ucgap_is_extended = True


def _bus(case: Case, bus: str | None) -> int:
    names = list(case.bus_names)
    if bus is None and len(names) > 1:
        raise InputError(f"bus: {case.name} has {len(names)} buses, so name the one to inject at")
    if bus is not None and str(bus) not in names:
        raise InputError(f"bus: {case.name} has no bus '{bus}'{suggestion(bus, names)}")
    return 0 if bus is None else names.index(str(bus))


def _by_period(given: Any, model: Any, name: str) -> dict[int, Any]:
    """From anything that is indexed by the periods, or a function of the period."""
    periods = list(model.periods)
    if isinstance(given, list | tuple) and len(given) == len(periods):
        return dict(zip(periods, given, strict=True))
    try:
        return {t: given[t] if hasattr(given, "__getitem__") else given(t) for t in periods}
    except (LookupError, TypeError):
        raise InputError(
            f"{name}: expected a Pyomo variable or expression for each of model.periods, "
            f"1 to {len(periods)}"
        ) from None


def _add(rows: Any, key: Any, term: Any, lower: float | None, upper: float | None) -> None:
    """A row in which no variable took part is written now, with the limits that are given."""
    if key in rows:
        own_lower, body, own_upper = rows[key].to_bounded_expression()
        if is_potentially_variable(body):
            is_equality = rows[key].equality
            rows[key] = (
                body + term == own_upper if is_equality else (own_lower, body + term, own_upper)
            )
            return
    if is_potentially_variable(term):
        rows[key] = term == upper if lower == upper else (lower, term, upper)


def _add_to_lines(model: Any, problem: Problem, bus: int, made: dict[int, Any]) -> None:
    network = problem.network
    for limit in network.all_limits(problem.periods):
        factors, room = network.inequality(limit)
        if factors[bus]:
            room += float(factors @ problem.demand[:, limit.period])
            term = float(factors[bus]) * made[limit.period + 1]
            _add(model.line_limit, limit_key(problem, limit), term, None, room)


def _add_to_constraints_on_flows(
    model: Any, problem: Problem, bus: int, made: dict[int, Any]
) -> None:
    tallies = problem.tallies
    if not tallies.counts("flow"):
        return
    factors = tallies.injection[:, bus * problem.periods : (bus + 1) * problem.periods].toarray()
    for index in np.flatnonzero(factors.any(axis=1)).tolist():
        side = tallies.sides[index]
        total = pyo.quicksum(float(f) * made[t] for t, f in enumerate(factors[index], 1) if f)
        limit = side.limit - float(tallies.constant[index])
        key = side.constraint.name, side.name, side.key
        _add(model.constraint, key, -side.sign * total, None, -side.sign * limit)
