"""No cost is counted twice, and the advice in a refusal leads to the right case."""

import pytest

from support.tables import read, refusal, written

UNITS = "name,Pmax,marginal cost\na,60,12\nb,80,40\n"
LOAD = "hour,load\n1,45\n2,95\n3,70\n"
FUEL = "Heat rate (MMBtu/MWh),Fuel price ($/MMBtu)"


def folder(path, **tables):
    return written(path, {"units": UNITS, "demand": LOAD}, **tables)


def price(case):
    return case.units[0].cost.linear + case.units[0].energy_cost_per_mwh


@pytest.mark.parametrize(
    ("headings", "cells", "columns", "expected"),
    [
        ("vom_usd_per_mwh,varcost_usd_per_mwh", "3,23", None, 23),
        ("O&M cost,Marginal cost", "3,23", None, 23),
        ("vom,varcost,F", "3,23,20", {"F": "energy_cost_per_mwh"}, 23),
        ("vom,varcost,F", "3,23,20", {"F": "fuel_price"}, 23),
        ("vom,Fuel cost,X", "3,20,23", {"X": "energy_cost_per_mwh"}, 23),
        (f"{FUEL},Variable cost", "10,2,23", None, 23),
        (f"{FUEL},vom,Cost", "10,2,3,23", None, 23),
        (f"{FUEL},Variable cost", "10,2,3", None, 23),  # too small to hold 10 * 2
    ],
)
def test_a_whole_is_not_added_to_its_parts(headings, cells, columns, expected, tmp_path):
    folder(tmp_path, units=f"name,Pmax,{headings}\na,100,{cells}\n")
    error = refusal(tmp_path, columns)
    assert "this reads the case" in str(error)
    assert price(read(tmp_path, error.columns)[0]) == expected


def test_our_own_extra_cost_is_added_to_a_whole(tmp_path):
    folder(tmp_path, units="name,Pmax,marginal_cost,energy_cost_per_mwh\na,100,20,3\n")
    assert price(read(tmp_path)[0]) == 23


def test_the_user_may_have_a_whole_added(tmp_path):
    folder(tmp_path, units="name,Pmax,vom,varcost\na,100,3,20\n")
    assert "--column varcost=energy_cost_per_mwh" in str(refusal(tmp_path))
    case, said = read(tmp_path, {"varcost": "energy_cost_per_mwh"})
    assert price(case) == 23
    assert "are added up" in said


@pytest.mark.parametrize(
    ("headings", "cells", "words"),
    [
        ("Fuel cost,vom", "20,3", "'Fuel cost' and 'vom' are added up"),
        (f"{FUEL},vom", "10,2,3", "'vom' and the fuel by 'Heat rate (MMBtu/MWh)'"),
        ("cost.linear,Start cost,startup_cost.alpha", "23,5,7", "the cost of a start"),
        ("cost.linear,Ramp,Ramp up", "23,50,70", "used only for a ramp"),
        ("cost.linear,Pmin (p.u.)", "23,0.3", "share of the unit's own maximum"),
        ("cost.linear,u0,initial_h", "23,0,5", "whatever the sign"),
        ("c0,c1", "5,23", "c1 as cost.linear"),
        ("cost.linear,plant_code", "23,765", "'plant_code': is no part"),
        ("cost_usd_mwh,note", "23,x", "'note': is no part"),
    ],
)
def test_what_is_made_of_a_column_is_said(headings, cells, words, tmp_path):
    case, said = read(folder(tmp_path, units=f"name,Pmax,{headings}\na,100,{cells}\n"))
    assert price(case) == 23
    assert words in said


def test_our_own_fields_are_added_in_silence(tmp_path):
    units = "name,p_max_mw,cost.linear,energy_cost_per_mwh\na,100,4,4\n"
    case, said = read(folder(tmp_path, units=units))
    assert price(case) == 8
    assert "added up" not in said


def test_a_heading_with_a_line_break_can_be_typed(tmp_path):
    folder(tmp_path, units='name,Pmax,"Dispatch cost \nlinear a\n($/MWh)"\na,100,23\n')
    error = refusal(tmp_path)
    assert error.columns == {"Dispatch cost linear a ($/MWh)": "cost.linear"}
    assert price(read(tmp_path, error.columns)[0]) == 23


def test_q_in_mw_is_not_reactive(tmp_path):
    folder(tmp_path, units="name,Qmin_MW,Qmax_MW,cost\na,10,100,23\n")
    unit = read(tmp_path, refusal(tmp_path).columns)[0].units[0]
    assert (unit.p_min_mw, unit.p_max_mw) == (10, 100)


@pytest.mark.parametrize(
    ("demand", "wrong"),
    [
        ("hour,when\n1,2030-01-01 00:00\n2,2030-01-01 01:00\n", "=demand_mw"),
        ("Load#,Share\n1,30\n2,70\n", "Load#  ->  demand_mw"),
        ("hour,load,load_north_mw,south_mw\n1,45,40,5\n", "may be reserve_mw"),
    ],
)
def test_no_wrong_advice_on_the_load(demand, wrong, tmp_path):
    assert wrong not in str(refusal(folder(tmp_path, demand=demand)))


def test_lists_that_are_only_numbered_alike_are_not_joined(tmp_path):
    units = "unit,Pmax,cost\n1,60,12\n2,80,40\n"
    case, said = read(folder(tmp_path, units=units, wind="unit,Pmax,Pmin\n1,20,5\n2,20,5\n"))
    assert [unit.p_min_mw for unit in case.units] == [0, 0]
    assert "not joined" in said


def test_the_buses_of_a_network_are_not_its_lines(tmp_path):
    _, said = read(folder(tmp_path, network_buses="bus,latitude,longitude\nx,1.5,2.5\n"))
    assert "rename it to buses" in said


@pytest.mark.parametrize("columns", [None, {"Nodo": "bus"}])
def test_a_load_by_bus_is_sent_to_the_buses(columns, tmp_path):
    folder(tmp_path, units="Nodo,Pmax,cost\n1,100,23\n", demand="Nodo,PD\n1,40\n2,30\n")
    error = refusal(tmp_path, columns)
    assert "rename this table to buses" in str(error)
    assert "period" not in error.columns.values()
    (tmp_path / "demand.csv").unlink()
    (tmp_path / "buses.csv").write_text("name,demand_mw\n1,40\n2,30\n", "utf-8")
    (tmp_path / "lines.csv").write_text("branch_id,from,to,x\n7,1,2,0.1\nEND\n", "utf-8")
    case, _ = read(tmp_path, {"Nodo": "bus"})
    assert [bus.demand_mw for bus in case.buses] == [40, 30]
    assert [line.name for line in case.lines] == ["7"]


def test_per_unit_needs_the_base(tmp_path):
    folder(tmp_path, units="name,Pmax(p.u.),cost\na,1.5,23\n")
    assert "MVA base" in str(refusal(tmp_path))


def test_a_row_of_units_with_odd_cells(tmp_path):
    units = "name,Pmax,cost,u0\n,(kW),($/MWh),(0/1)\na,100000,23,1\n"
    assert read(folder(tmp_path, units=units))[0].units[0].p_max_mw == 100


def test_stamps_beside_a_count_give_the_length(tmp_path):
    demand = "period,datetime,load\n1,2030-01-01 00:00,45\n2,2030-01-01 00:30,50\n"
    assert read(folder(tmp_path, demand=demand))[0].period_minutes == 30


def test_a_net_load_beside_wind_is_doubted(tmp_path):
    assert "count twice" in read(folder(tmp_path, demand="hour,net load,wind\n1,45,10\n"))[1]
