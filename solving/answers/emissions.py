"""What a schedule emits, and what one more MWh of demand would add."""

import numpy as np
import pandas as pd

from ...decomposition.dispatch.sensitivity.marginal_rates import marginal_rates
from ...models.case.emissions import emitted, require_quantity
from ...models.common.errors import InputError, Refused
from ...models.common.frames import by_period
from .solved_case import SolvedCase


def emissions(solved: SolvedCase, quantity: str) -> pd.DataFrame:
    case = solved.case
    require_quantity(case, quantity)
    expected = sum(
        probability * emitted(case, solved.schedule.of_scenario(index), quantity)
        for index, probability in enumerate(case.probabilities())
    )
    names = [unit.name for unit in case.units]
    return by_period(dict(zip(names, np.asarray(expected), strict=True)))


def marginal_emissions(solved: SolvedCase, quantity: str) -> pd.DataFrame:
    case = solved.case
    require_quantity(case, quantity)
    solved.refuse_a_long_horizon("finding marginal emissions")
    if case.scenarios:
        raise Refused(
            f"{case.name}: marginal emissions and scenarios do not go together; give one of them, "
            "as case.scenario(name) and result.scenarios[name]"
        )
    for name, is_there in (
        ("unit_constraints", solved.has_unit_constraints),
        ("a range for regulation", solved.problem.needs_blocks),
    ):
        if is_there:
            raise Refused(f"{case.name}: marginal emissions and {name} do not go together")
    rates = marginal_rates(solved.problem, solved.schedule, quantity, solved.run)
    if rates is None:
        raise InputError("result: its commitment has no dispatch that keeps the limits exactly")
    return by_period(dict(zip(case.bus_names, rates, strict=True)))
