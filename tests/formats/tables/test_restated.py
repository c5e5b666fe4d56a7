"""One case in other units, headings and layouts: the same case or a refusal, and never another."""

import csv
import shlex

import numpy as np
import openpyxl
import pytest

import ucgap
from support.cases import case_of
from support.seeds import seeds

# For each field, its headings. Each has the number that stands for 1 MW, 1 h or 1 $. In that, h is
# the period's hours and size is the unit's maximum.
UNITS = {
    "p_max_mw": {
        "Pmax": "1",
        "Installed capacity [kW]": "1000",
        "maxOutputGW": "0.001",
        "MW_max": "1",
        "Leistung (kW)": "1000",
        "Pmaxx (GW)": "0.001",
    },
    "p_min_mw": {
        "P_min_MW": "1",
        "Minimum stable level (% of Pmax)": "100 / size",
        "pmin_pu": "1 / size",
        "power_min_kw": "1000",
        "Min load": "1 / size",
    },
    "linear": {
        "cost": "1",
        "cost_EUR_per_MWh": "1",
        "Variable cost (ct/kWh)": "0.1",
        "Price per kWh (€)": "0.001",
        "cost_marginal_keur_per_gwh": "1",
        "Kosten (EUR/kWh)": "0.001",
    },
    "constant": {"No-load cost (€/h)": "1", "Fixed cost [EUR/period]": "h", "cost_noload": "1"},
    "startup_cost": {
        "startup_cost_EUR": "1",
        "Start cost per MW": "1 / size",
        "Cost of starting (k€)": "0.001",
        "Start-up cost (€/kW)": "0.001 / size",
    },
    "min_up_h": {
        "Min up time (periods)": "1 / h",
        "min_up_minutes": "60",
        "t_up_min (h)": "1",
        "Minimum run time [s]": "3600",
    },
    "ramp_up_mw_per_h": {
        "Ramp up (MW)": "h",
        "ramp_up_MW_per_min": "1 / 60",
        "Steigung (MW/h)": "1",
        "Max ramp up (%/h)": "100 / size",
        "Ramp up (kW per 15 min)": "250",
        "Ramp up [%]": "100 * h / size",
    },
    "initial_h": {"Initial status (h)": "1", "initial state (days)": "1 / 24"},
}
LOAD = {
    "Load": "1",
    "load_MWh": "h",
    "Total demand (kWh)": "1000 * h",
    "Verbrauch (kWh)": "1000 * h",
    "SystemLoadGW": "0.001",
}
WIND = {"wind": "1", "Wind power (kW)": "1000", "wind_forecast_MWh": "h"}
TIME = {
    "Period ({minutes} min)": lambda t, minutes: t + 1,
    "Time (s)": lambda t, minutes: 60 * minutes * t,
    "time_min": lambda t, minutes: 480 + minutes * t,
    "Time": lambda t, minutes: f"{t * minutes // 60:02}:{t * minutes % 60:02}",
}


def pick(rng, choices):
    return list(choices.items())[rng.integers(len(choices))]


def restated(value, rule, hours, size=1):
    return float(f"{value * eval(rule, {'h': hours, 'size': size}):.14g}")


def random_tables(rng):
    """The case, and its units and its demand as they might be written."""
    minutes = int(rng.choice([15, 30, 60]))
    hours = minutes / 60
    kinds = [
        {
            "name": name,
            "count": int(rng.integers(1, 3)),
            "p_max_mw": 100 + 50 * k,
            "p_min_mw": 20 + 10 * k,
            "linear": 20 + 7.5 * k,
            "constant": 90 + k,
            "startup_cost": 1500 + 300 * k,
            "min_up_h": 3 * (k + 1),
            "ramp_up_mw_per_h": 60 * (k + 1),
            "initial_h": 6 - 12 * (k % 2),
        }
        for k, name in enumerate(["Base", "Mid", "Peak"])
    ]
    chosen = {field: pick(rng, UNITS[field]) for field in rng.permutation(list(UNITS))}
    units = [["Unit", *(heading for heading, _ in chosen.values()), "No. of units", "In service"]]
    for kind in [*kinds, kinds[0] | {"name": "Retired"}]:
        size = kind["p_max_mw"]
        figures = [restated(kind[f], rule, hours, size) for f, (_, rule) in chosen.items()]
        units.append([kind["name"], *figures, kind["count"], int(kind["name"] != "Retired")])

    load = rng.integers(150, 400, 6).tolist()
    wind = rng.integers(20, 90, 6).tolist()
    time, stamp = pick(rng, TIME)
    (load_heading, load_rule), (wind_heading, wind_rule) = pick(rng, LOAD), pick(rng, WIND)
    demand = [[time.format(minutes=minutes), load_heading, wind_heading]]
    for t in range(6):
        series = restated(load[t], load_rule, hours), restated(wind[t], wind_rule, hours)
        demand.append([stamp(t, minutes), *series])
    for kind in kinds:
        kind["cost"] = {term: kind.pop(term) for term in ("linear", "constant")}
    renewables = [{"name": "wind", "max_mw": wind}]
    return case_of(kinds, load, period_minutes=minutes, renewables=renewables), units, demand


def saved(rng, units, demand, folder):
    way = rng.integers(5)
    gap = [None] * int(rng.integers(2))
    if way == 0:  # side by side
        left = [*units, *[[None] * len(units[0])] * (len(demand) - len(units))]
        sheets = {"Sheet1": [own + gap + other for own, other in zip(left, demand, strict=True)]}
    elif way == 1:
        sheets = {"Data": [["The units"], *units, gap, ["The load"], *demand]}
    elif way == 2:
        turned = [units[0], *units[:0:-1]]
        more = [[row[0], *row[4:]] for row in turned]
        sheets = {"units": [row[:4] for row in units], "more": more, "demand": demand}
    elif way == 3:
        weather = [[row[0], row[2]] for row in demand]
        sheets = {"generators": units, "load": [row[:2] for row in demand], "weather": weather}
    else:
        sheets = {"gen_data": units, "hourly load": demand}
    if rng.integers(2):
        book = openpyxl.Workbook()
        for name, grid in sheets.items():
            page = book.create_sheet(name)
            for row in grid:
                page.append(row)
        book.save(folder / "case.xlsx")
        return folder / "case.xlsx"
    for name, grid in sheets.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(grid)
    return folder


def advised_columns(error):
    """Those of the refusal's command. Where that asks for a FIELD, its author knows which."""
    meant = {heading: field for field, headings in UNITS.items() for heading in headings}
    words = shlex.split(next(line for line in error.advice if line.startswith("  ucgap solve")))
    pairs = (word.rsplit("=", 1) for word in words[4::2])
    return {heading: meant[heading] if said == "FIELD" else said for heading, said in pairs}


def figures(case):
    plain = [field for field in UNITS if field not in ("linear", "constant", "startup_cost")]
    units = [[getattr(unit, field) for field in plain] for unit in case.units]
    units += [[u.cost.linear, u.cost.constant, u.startup_cost.alpha] for u in case.units]
    return np.hstack([*units, case.demand_mw, case.renewables[0].max_mw, case.period_minutes])


def outcome(seed, folder):
    """How many refusals came before the case was read."""
    rng = np.random.default_rng(seed)
    case, units, demand = random_tables(rng)
    source = saved(rng, units, demand, folder)
    columns = {}
    for refusals in range(3):
        try:
            read = ucgap.load(source, columns=columns)
        except ucgap.InputError as error:
            columns = advised_columns(error)
            continue
        names = [unit.name for unit in read.units]
        assert names == [unit.name for unit in case.units], (seed, units)
        assert figures(read) == pytest.approx(figures(case), rel=1e-8), (seed, units, demand)
        return refusals
    raise AssertionError(f"seed {seed} is stuck")


@pytest.mark.parametrize("batch", seeds((0,), 20))
def test_the_same_case_or_a_refusal_whose_advice_gives_it(batch, tmp_path):
    outcomes = []
    for seed in range(80 * batch, 80 * batch + 80):
        (folder := tmp_path / str(seed)).mkdir()
        outcomes.append(outcome(seed, folder))
    assert outcomes.count(0) > 10 and outcomes.count(1) > 20
