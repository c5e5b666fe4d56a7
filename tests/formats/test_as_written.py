"""Inputs in the shapes that people write. expected.csv has each one's cost, or its cause."""

import csv
import shlex
import warnings

import pytest

import ucgap
from support.cases import DATA


def _rows(folder):
    with (DATA / folder / "expected.csv").open(encoding="utf-8") as file:
        return [row | {"folder": folder} for row in csv.DictReader(file)]


ROWS = _rows("as-written") + _rows("misread") + _rows("first-try")
# One file's tables cover different hours, PyPSA finds the second infeasible, and the third is code.
MAY_NAME_THE_CAUSE = ("wind-in-utc", "crossed-limits", "arrays.dat")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['input']}{row['flags'][-4:]}")
def test_it_gives_its_cost_or_names_the_cause(row):
    path = DATA / row["folder"] / row["input"]
    path = path if path.exists() else next(path.parent.glob(f"{path.name}.*"))
    words = shlex.split(row["flags"])
    flags = dict(zip(words[::2], words[1::2], strict=True))
    profile = [float(x) for x in flags["--profile"].split(",")] if "--profile" in flags else None
    days = int(flags["--days"]) if "--days" in flags else None
    columns = dict([flags["--column"].split("=")]) if "--column" in flags else None
    windows = {name[2:].replace("-", "_"): float(v) for name, v in flags.items() if "-h" in name}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            start = flags.get("--start")
            case = ucgap.load(path, profile=profile, columns=columns, start=start, days=days)
            said = ""
        except ucgap.InputError as error:
            case, said = None, str(error)
    said = " ".join([said, *(str(warning.message) for warning in caught)]).replace(str(path), "")
    cost = case and ucgap.solve(case, flags.get("--method", "hybrid"), gap=1e-6, **windows).cost
    is_right = row["cost"][-1:].isdigit() and cost == pytest.approx(float(row["cost"]), abs=0.01)
    may_name = row["folder"] == "as-written" or row["input"] in MAY_NAME_THE_CAUSE
    assert is_right or (may_name and row["or_names"] and row["or_names"] in said), (cost, said)
