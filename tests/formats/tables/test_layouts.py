"""Random cases in random layouts come back equal, and what is guessed or wrong is said once."""

import csv
import datetime

import numpy as np
import openpyxl
import pytest

import ucgap
from support.cases import case_of, unit
from support.seeds import seeds

HEADINGS = {
    "name": [("Unit", 1), ("Generator", 1), ("name", 1)],
    "p_min_mw": [("Pmin (MW)", 1), ("P_min [kW]", 1000), ("Minimum output", 1)],
    "p_max_mw": [("Pmax", 1), ("Capacity, GW", 0.001), ("p_max_mw", 1)],
    "linear": [("b ($/MWh)", 1), ("Marginal cost (EUR/MWh)", 1), ("cost.linear", 1)],
    "constant": [("a ($/h)", 1), ("No-load cost", 1)],
    "startup_cost": [("Start-up cost (k$)", 0.001), ("c_start_up", 1)],
    "min_up_h": [("Min up (h)", 1), ("min_on", 1), ("MUT (min)", 60)],
    "ramp_up_mw_per_h": [("Ramp up (MW/min)", 1 / 60), ("RU", 1)],
    "initial_h": [("Initial state (h)", 1), ("initial_h", 1)],
}


def laid_out(rng, header, rows):
    way, half = rng.integers(4), (len(rows) + 1) // 2
    if way == 1:
        return [list(column) for column in zip(header, *rows, strict=True)]
    if way == 2:
        return [
            list(line)
            for part in (rows[:half], rows[half:])
            for line in zip(header, *part, strict=True)
        ]
    if way == 3:
        return [
            header * 2,
            *(left + right for left, right in zip(rows[:half], [*rows[half:], []], strict=False)),
        ]
    return [header, *rows]


def timing(rng, count, minutes):
    times = [
        datetime.datetime(2024, 2, 29, 21) + datetime.timedelta(minutes=minutes * t)
        for t in range(count)
    ]
    ways = [
        (["Timestamp"], [[t.isoformat()] for t in times]),
        (["Time"], [[t.strftime("%H:%M")] for t in times]),
        (["Date", "Time"], [[t.strftime("%d/%m/%Y"), t.strftime("%I:%M %p")] for t in times]),
        (["Year", "Month", "Day", "Hour", "Minute"], [list(t.timetuple()[:5]) for t in times]),
    ]
    return (ways + [(["Hour"], [[t + 1] for t in range(count)])] * (minutes == 60))[
        rng.integers(4 + (minutes == 60))
    ]


@pytest.mark.parametrize("seed", seeds(range(50), 150))
def test_a_random_case_in_a_random_layout(seed, tmp_path):
    rng = np.random.default_rng(seed)
    count, periods, minutes = (
        int(rng.integers(3, 8)),
        int(rng.integers(4, 9)),
        int(rng.choice([60, 30])),
    )
    values = [
        dict(
            zip(
                HEADINGS,
                (f"G{k}", 10 + k, 200 + 50 * k, 20.25 + k, 90 + k, 1500, k, 30 * (k + 1), k - 2.5),
                strict=True,
            )
        )
        for k in range(count)
    ]
    demand = rng.integers(100, 400, periods).tolist()
    chosen = {
        field: HEADINGS[field][rng.integers(len(HEADINGS[field]))]
        for field in ["name", *rng.permutation(list(HEADINGS)[1:])]
    }
    rows = [
        [own[f] if f == "name" else round(own[f] * scale, 9) for f, (_, scale) in chosen.items()]
        for own in values
    ]
    keys, times = timing(rng, periods, minutes)
    tables = {
        "units": laid_out(rng, [heading for heading, _ in chosen.values()], rows),
        "demand": laid_out(
            rng,
            [*keys, "Load (MW)", "Reserve (%)"],
            [[*t, mw, 10] for t, mw in zip(times, demand, strict=True)],
        ),
    }
    delimiter, book = str(rng.choice([",", ";", "\t"])), openpyxl.Workbook()
    for name, grid in tables.items():
        grid = [*[[f"Table of {name}"], []] * int(rng.integers(2)), *grid]
        page = book.create_sheet(name)
        with (tmp_path / f"{name}.csv").open(
            "w", newline="", encoding=str(rng.choice(["utf-8", "utf-16"]))
        ) as file:
            for row in grid:
                page.append(row)
                cells = [
                    str(c).replace(".", ",") if isinstance(c, float) and delimiter == ";" else c
                    for c in row
                ]
                csv.writer(file, delimiter=delimiter).writerow(cells)
    book.save(tmp_path / "book.xlsx")
    for own in values:
        own["cost"] = {term: own.pop(term) for term in ("linear", "constant")}
    clean = case_of(values, demand, reserve_mw=[mw / 10 for mw in demand], period_minutes=minutes)
    for source in (tmp_path, tmp_path / "book.xlsx"):
        assert ucgap.load(source).with_fields(name="test") == clean


def loaded(path, units, demand="demand\n50\n", **options):
    (path / "units.csv").write_text(units, "utf-8")
    (path / "demand.csv").write_text(demand, "utf-8")
    return ucgap.load(path, **options)


def test_the_user_says_what_a_column_means(tmp_path):
    units = "name,Size (kW),a,b,weight,initial_h\nx,100000,1,10,7,5\n"
    columns = {
        "Size (kW)": "p_max_mw",
        "a": "cost.constant",
        "units:b": "linear",
        "weight": "ignore",
    }
    assert (
        loaded(tmp_path, units, columns=columns).units
        == case_of([unit("x", 0, cost={"linear": 10, "constant": 1})], [50]).units
    )
    with pytest.raises(ucgap.InputError, match="has no column 'hue'"):
        loaded(tmp_path, units, columns=columns | {"hue": "ignore"})


def test_hot_and_cold_starts_as_kazarlis_counts_them(tmp_path):
    units = (
        "name,pmax,linear,Min down,Hot start cost,Cold start cost,Cold start "
        "hours\nG1,455,1,8,4500,9000,5\n"
    )
    with pytest.warns(ucgap.CaseWarning, match="plus the minimum down time"):
        cost = loaded(tmp_path, units).units[0].startup_cost
    off = np.arange(8, 20)
    assert list(cost.after(off)) == list(ucgap.load("kazarlis-10").units[0].startup_cost.after(off))


@pytest.mark.parametrize(
    ("units", "demand", "cause"),
    [
        (
            "name,pmaxx,linear\n" + "".join(f"g{k},9,1\n" for k in range(9)),
            "demand\n5",
            "did you mean 'p_max_mw'",
        ),
        (
            "name,linear\n" + "".join(f"g{k},1\n" for k in range(9)),
            "demand\n5",
            "the column p_max_mw is required",
        ),
        (
            "name,pmax,linear\n" + "".join(f"g{k},x{k},1\n" for k in range(9)),
            "demand\n5",
            "and so in 8 more rows",
        ),
        ("name,pmax,linear\na,9,1", "Zeit,Last\n1,5", "'Zeit': unknown field"),
        ("name,pmax,linear,Owned\na,9,1,no", "demand\n5", "'Owned': unknown field"),
        ("name,pmax,linear\na,9,10%", "demand\n5", "10% is a share"),
        (
            "name,pmax,linear\na,9,1",
            "time,demand\n0:00,5\n1:00,5\n2:00,5\n4:00,5",
            "120 minutes after",
        ),
    ],
)
def test_one_cause_gives_one_message(units, demand, cause, tmp_path):
    with pytest.raises(ucgap.InputError, match=cause) as caught:
        loaded(tmp_path, units, demand)
    assert len(caught.value.faults) == 1 + ("Zeit" in demand)


@pytest.mark.parametrize(
    ("units", "demand"),
    [
        ("Unit,Pmax (MW),linear,initial_h\n,MW,-,h\na,50,10,-2", "Hour,Demand\n-,-\n1,20\n2,30"),
        (
            "```csv\nUnit,Pmax,linear,initial_h\na,５０,10,2-\n```",
            "Hour,Demand\n1E+00,20\n2E+00,30",
        ),
    ],
)
def test_rows_of_units_fences_and_other_spellings_of_numbers(units, demand, tmp_path):
    (tmp_path / "units.csv").write_text(units, "utf-8")
    (tmp_path / "demand.csv").write_text(demand, "utf-8")
    expected = case_of([unit("a", 10, p_max_mw=50, initial_h=-2)], [20, 30])
    assert ucgap.load(tmp_path).with_fields(name="test") == expected
