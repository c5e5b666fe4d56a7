"""Sample cases, their expected results, and the command line."""

import csv
import math
import subprocess
import sys
from pathlib import Path

import pytest

import ucgap

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, "-P", "-m", "ucgap"]
HOSTILE = ["=1+1", "<script>alert(1)</script>", "$\\frac{$", "[bold]x[/]|_&%#", "@é, 中; 'q' \"d\""]


def expected(file):
    with (DATA / file).open(encoding="utf-8") as rows:
        return {row["case"]: row for row in csv.DictReader(rows)}


SMALL, LITERATURE = expected("small/expected.csv"), expected("literature-expected.csv")


WIDER = expected("wider/expected.csv")


def wider(name):
    return ucgap.load(DATA / "wider" / f"{name}.json")


def small_path(name):
    return DATA / "small" / f"{name}.json"


def small(name):
    return ucgap.load(small_path(name))


def shared(relative):
    """A file of other people's, kept beside the checkout and not in it."""
    path = ROOT.parent / "shared" / "cases" / relative
    if not path.exists():
        pytest.skip(f"the third-party file ../shared/cases/{relative} is absent")
    return path


def unit(name, price, **fields):
    return {"name": name, "p_max_mw": 100, "cost": {"linear": price}, "initial_h": 5} | fields


def case_of(units, demand, **fields):
    return ucgap.Case.from_dict({"name": "test", "units": units, "demand_mw": demand} | fields)


def hostile_case():
    units = [
        unit(name, 10 + 5 * k, p_min_mw=10, bus=HOSTILE[k % 2]) for k, name in enumerate(HOSTILE)
    ]
    line = {"name": HOSTILE[2], "from_bus": HOSTILE[0], "to_bus": HOSTILE[1], "reactance_pu": 0.1}
    buses = [{"name": HOSTILE[0]}, {"name": HOSTILE[1], "load_share": 1}]
    return case_of(
        units, [150, 240, 120], name=HOSTILE[1], buses=buses, lines=[line | {"limit_mw": 90}]
    )


def run(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options
    )


def bound_of(result):
    """Only the control has none. Any other method that lacks its bound fails the test."""
    return -math.inf if result.method == "priority" else result.lower_bound
