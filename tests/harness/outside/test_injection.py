"""A plant that is added to a case's model is the same as a unit of the case."""

import pyomo.environ as pyo
import pytest

import ucgap
from support.cases import case_of, unit
from support.models import optimum_of

LINES = [
    {"name": name, "from_bus": name[0], "to_bus": name[1], "reactance_pu": 1, "limit_mw": limit}
    for name, limit in (("ab", 500), ("bc", 45), ("ac", 60), ("cd", 25))
]
BUSES = [{"name": name, "load_share": float(name == "c")} for name in "abcd"]
UNITS = [unit("cheap", 10, bus="a"), unit("dear", 50, bus="c", p_max_mw=150)]
INTERFACE = {"name": "into c", "flow": {"bc": 1, "ac": 1}, "max": 80}


def _with_own_plant(case, bus):
    model = ucgap.build_model(case)
    model.mine = pyo.Var(model.periods, bounds=(0, 100))
    cost = 5 * sum(model.mine.values())
    ucgap.add_injection(model, model.mine, bus=bus, cost=cost, available_mw=lambda t: 100)
    return model


@pytest.mark.parametrize("bus", ["a", "b", "d"])
@pytest.mark.parametrize("more", [{}, {"constraints": [INTERFACE]}, {"reserve_mw": [190, 100]}])
def test_it_counts_in_the_balance_the_reserve_the_lines_and_an_interface(bus, more):
    fields = {"buses": BUSES, "lines": LINES} | more
    as_a_unit = case_of([*UNITS, unit("mine", 5, bus=bus)], [120, 40], **fields)
    model = _with_own_plant(case_of(UNITS, [120, 40], **fields), bus)
    assert optimum_of(model) == pytest.approx(ucgap.solve(as_a_unit, "milp", gap=0).cost)


def test_bad_input_is_named():
    case = case_of(UNITS, [120, 40], buses=BUSES, lines=LINES)
    model = ucgap.build_model(case)
    for given, said in (
        ({"mw": [1, 2]}, "name the one to inject at"),
        ({"mw": [1, 2], "bus": "e"}, "no bus 'e'"),
        ({"mw": {1: 5}, "bus": "a"}, "each of model.periods"),
    ):
        with pytest.raises(ucgap.InputError, match=said):
            ucgap.add_injection(model, **given)
    with pytest.raises(ucgap.InputError, match="injection that its case lacks"):
        ucgap.result_from_model(_with_own_plant(case, "a"))
