"""Hints, guesses and the way out of a refusal."""

import shlex

import pytest

import ucgap
from support.cases import DATA, case_of, unit
from support.command import run_here
from ucgap.formats.tables.headings.hints import hint
from ucgap.formats.tables.headings.spellings import meaning_of

UNITS = "name,Pmax,marginal cost\nbase,60,12\nspare,80,40\n"
LOAD = "hour,load\n1,45\n2,95\n3,70\n"


def folder(path, units=UNITS, demand=LOAD):
    (path / "units.csv").write_text(units, "utf-8")
    (path / "demand.csv").write_text(demand, "utf-8")
    return path


@pytest.mark.parametrize(
    ("heading", "field", "factor"),
    [
        ("Heat_rate_MMBTU_per_MWh", "heat.linear", 1),
        ("Var_OM_cost_per_MWh", "other_cost_per_mwh", 1),
        ("Fuel price (€/GJ)", "fuel_price", 1 / 0.947817),
        ("Quadratic cost ($/kW²h)", "cost.quadratic", 1e6),
        ("Start cost (10³ $)", "startup_cost", 1000),
        ("Ramp (% of Pmax per min)", "ramp_mw_per_h", 0.6),
        ("CO2 (kg CO2/MWh)", "rates.co2.linear", 0.001),
        ("pminkw", "p_min_mw", 0.001),
        ("t_min_down", "min_down_h", 1),
    ],
)
def test_a_heading_gives_its_field_and_its_factor(heading, field, factor):
    meaning = meaning_of("units", heading)
    assert (meaning.field, meaning.conversion.factor) == (field, pytest.approx(factor))


@pytest.mark.parametrize(
    "heading",
    [
        "Cost ($/MW-yr)",
        "Cost (2020 $/MWh)",
        "Pmax (MWh)",
        "Total cost",
        "Max down time",
        "Qmax",
        "Capacity cost",
        "Min cost",
        "Start time",
        "p_max_mw (kW)",
        "Pmax 2 MW",
        "Max starts",
    ],
)
def test_what_means_something_else_gets_neither_a_field_nor_a_wrong_hint(heading):
    assert meaning_of("units", heading) is None
    assert "did you mean" not in hint("units", heading).cause


@pytest.mark.parametrize(
    ("heading", "field"), [("Marginl cost", "cost.linear"), ("Min up tiem (h)", "min_up_h")]
)
def test_a_slip_of_the_keyboard_gets_a_hint(heading, field):
    assert hint("units", heading).field == field


def test_the_users_word_does_not_drop_a_unit(tmp_path):
    source = folder(tmp_path, UNITS.replace("Pmax", "Size (MWh)"))
    with pytest.raises(ucgap.InputError, match="p_max_mw cannot be given in 'MWh'"):
        ucgap.load(source, columns={"Size (MWh)": "p_max_mw"})
    assert ucgap.load(source, columns={"Size (MWh)": "p_max_mw (kW)"}).units[0].p_max_mw == 0.06


def test_a_guess_is_said_and_can_be_overruled():
    source = DATA / "first-try" / "ramp-as-share"
    with pytest.warns(ucgap.CaseWarning, match="share of the unit's maximum"):
        assert ucgap.load(source).units[0].ramp_up_mw_per_h == 0.25 * 120
    overruled = ucgap.load(source, columns={"Ramp up": "ramp_up_mw_per_h (MW/h)"})
    assert overruled.units[0].ramp_up_mw_per_h == 0.25


def test_a_unit_in_a_title_or_over_a_series_is_converted(tmp_path):
    folder(tmp_path, demand="Load in kW\nhour,load\n1,45000\n2,95000\n")
    (tmp_path / "unit_p_max_mw.csv").write_text("period,base (GW)\n1,0.05\n2,0.06\n", "utf-8")
    (tmp_path / "units.csv").write_text("name,Pmax,marginal cost\nbase,,12\nspare,80,40", "utf-8")
    case = ucgap.load(tmp_path)
    assert (case.demand_mw, case.units[0].p_max_mw) == ((45, 95), (50, 60))


def test_a_refusal_shows_the_reading_and_a_command_that_works(tmp_path):
    source = folder(tmp_path, demand="Stunde,Last (kW)\n1,45000\n2,95000\n3,70000\n")
    refused = run_here("solve", source)
    assert refused.returncode == 2
    assert "marginal cost  ->  cost.linear" in refused.stderr
    assert "still needed: demand_mw" in refused.stderr
    command = next(line for line in refused.stderr.splitlines() if line.startswith("  ucgap"))
    assert "3,780" in run_here(*shlex.split(command)[1:]).stdout


def test_an_unknown_column_is_never_advised_away(tmp_path):
    source = folder(tmp_path, "name,Pmax,marginal cost,Anfahrkosten\nbase,60,12,300\n")
    with pytest.raises(ucgap.InputError, match=r"--column .?Anfahrkosten=FIELD"):
        ucgap.load(source)


@pytest.mark.parametrize("columns", ["Cg [€],cost", "Beta,cost"])
def test_a_lone_symbol_is_asked_about(columns, tmp_path):
    with pytest.raises(ucgap.InputError, match="papers differ"):
        ucgap.load(folder(tmp_path, f"name,Pmax,{columns}\nbase,100,3,12\n"))


def test_a_file_for_each_field_is_joined_by_the_order_of_its_rows(tmp_path):
    folder(tmp_path, "pmax\n60\n80\n")
    (tmp_path / "Production cost.csv").write_text("c_op\n12\n40\n", "utf-8")
    assert ucgap.solve(tmp_path).cost == pytest.approx(3780)
    (tmp_path / "sunshine.csv").write_text("0\n30\n5\n", "utf-8")
    with pytest.raises(ucgap.InputError, match=r"sunshine.csv: .* only by a guess"):
        ucgap.load(tmp_path)


def test_a_unit_that_depends_on_the_weather_is_pointed_out(tmp_path):
    with pytest.warns(ucgap.CaseWarning, match="names wind or sun"):
        ucgap.load(folder(tmp_path, "name,type,Pmax,cost\na,coal,100,9\nb,solar,50,0\n"))


def test_wind_as_a_unit_and_as_a_series_is_not_counted_twice(tmp_path):
    load = "hour,load,wind\n1,80,30\n2,90,20\n"
    units = "name,Pmax,cost\nWindsor,100,10\n"
    with pytest.raises(ucgap.InputError, match=r"column wind: .* would count twice"):
        ucgap.load(folder(tmp_path, f"{units}Wind_Farm,50,0\n", load))
    assert ucgap.solve(folder(tmp_path, units, load)).cost == pytest.approx(10 * (50 + 70))


def test_loads_by_region_are_not_taken_as_periods(tmp_path):
    with pytest.raises(ucgap.InputError, match="seem to be places"):
        ucgap.load(folder(tmp_path, demand="region,demand\nNorth,50\nSouth,70\n"))


def test_convert_shows_the_reading_without_solving():
    shown = run_here("convert", DATA / "first-try" / "load-in-mwh")
    assert shown.returncode == 0 and "Load (MWh)  ->  demand_mw, in MWh" in shown.stdout


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"%PDF-1.7 \0", "a PDF"),
        (b"param T := 24;", "AMPL"),
        (b"import pyomo\n", "a Python script"),
        (b"Pmax = [60, 80];", "arrays"),
        (b"1 60 12\n2 80 40\n", "a table"),
        (b'{"plants": []}', "layout of no project"),
    ],
)
def test_a_file_that_holds_no_case_is_named_for_what_it_is(content, what, tmp_path):
    (path := tmp_path / "data").write_bytes(content)
    with pytest.raises(ucgap.InputError, match=rf"(?s){what}.*ucgap convert kazarlis-10"):
        ucgap.load(path)


def test_a_wish_in_json_is_told_its_way():
    with pytest.raises(ucgap.InputError, match="constraints with earlier terms"):
        case_of([unit("a", 10, max_up_h=3)], [10])


def test_a_maximum_up_time_counts_the_hours_before_period_1(tmp_path):
    units = "name,Pmin,Pmax,cost,Max up time,initial_h\nbase,10,100,12,3,2\nspare,0,100,40,,1\n"
    source = folder(tmp_path, units, "hour,load\n1,90\n2,20\n3,90\n4,90\n5,90\n6,20\n")
    assert ucgap.solve(source, "milp", gap=0).commitment["base"].tolist() == [1, 0, 1, 1, 1, 0]


def test_a_count_stands_for_its_copies_wherever_the_unit_is_named():
    engines = unit("e", 10, count=3, rates={"co2": {"linear": 1}})
    limit = {"name": "two at once", "on": {"e": 1}, "max": 2}
    cap = {"name": "air", "quantity": "co2", "max": 350, "units": ["e"]}
    case = case_of([engines, unit("x", 50)], [280, 200], constraints=[limit], caps=[cap])
    result = ucgap.solve(case, gap=1e-6)
    assert list(result.commitment) == ["e#1", "e#2", "e#3", "x"]
    assert result.cost == pytest.approx(350 * 10 + 130 * 50)
    assert result.commitment.iloc[:, :3].sum(axis=1).max() == 2
