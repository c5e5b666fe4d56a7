"""One unit's subproblem at given prices, laid open."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..decomposition.stages.state import Setup, State
from ..decomposition.subproblem.reduced_costs import reduced_costs
from ..models.case.case import Case
from ..models.case.components import Unit
from ..models.common.errors import InputError, suggestion
from ..models.common.frames import by_period
from ..models.problem.problem import Problem
from ..models.runs.base_run import Infeasible
from ..models.runs.run import Run

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class UnitResponse:
    """A unit's best answer to prices.

    Attributes:
        unit: The unit's data.
        value: Its cost less its earnings, in $: its term in the dual function.
        table: By period: the `price`, whether it is `on`, its `output_mw`, and `to_switch`, by how
            much the value would rise if it had to do the opposite in that period.
        hours: The length of a period.
    """

    unit: Unit
    value: float
    table: "pd.DataFrame"
    hours: float


def solve_unit(case: Case, name: str, prices: ArrayLike, reserve_prices: ArrayLike) -> UnitResponse:
    units = {unit["name"]: unit for unit in case.to_dict()["units"]}
    if (name := str(name)) not in units:
        raise InputError(f"{case.name}: there is no unit '{name}'{suggestion(name, units)}")
    try:
        energy, reserve = (
            np.broadcast_to(np.asarray(p, float), case.periods) for p in (prices, reserve_prices)
        )
    except (TypeError, ValueError):
        raise InputError(f"prices: expected one number, or {case.periods}") from None
    # A case of this unit alone. Its demand and reserve only make the rows that carry the prices.
    fields = {
        "period_minutes": case.period_minutes,
        "reserve_rule": case.reserve_rule,
        "units": [units[name] | {"bus": None}],
    }
    alone = Case.from_dict(fields | {"demand_mw": [1] * case.periods, "reserve_mw": 1})
    problem = Problem.of(alone)
    start = {"balance": problem.hours * energy, "reserve": problem.hours * reserve}
    try:
        dual = State(problem, Run(alone), Setup(start_multipliers=start)).dual
    except Infeasible as infeasible:
        raise InputError(f"{case.name}: {infeasible}") from None
    point = dual.best
    forced = reduced_costs(dual.subproblems, point.signal, point.unit_values)
    table = {
        "price": energy,
        "on": point.responses.on[0].astype(int),
        "output_mw": point.responses.output[0],
        "to_switch": np.maximum(forced.on, forced.off)[0],
    }
    return UnitResponse(
        alone.units[0], float(point.unit_values[0]), by_period(table), problem.hours
    )
