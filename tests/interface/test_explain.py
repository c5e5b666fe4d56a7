"""The commands that follow a solve, on a case that is worked by hand."""

import json

import pandas as pd
import pytest

import ucgap
from support.cases import case_of, unit
from support.command import run_here


@pytest.fixture
def files(tmp_path):
    """Coal at 10 $/MWh can send 60 MW. Gas at 30 $/MWh, and $200 an hour, makes the other 30."""
    coal = unit("coal", 10, bus="far", rates={"co2": {"linear": 1}})
    gas = unit("gas", 0, bus="town", rates={"co2": {"linear": 0.4}})
    line = {"name": "x", "from_bus": "far", "to_bus": "town", "reactance_pu": 1, "limit_mw": 60}
    case = case_of(
        [coal, gas | {"cost": {"linear": 30, "constant": 200}}],
        [90, 40],
        buses=[{"name": "town", "load_share": 1}, {"name": "far"}],
        lines=[line],
    )
    paths = tmp_path / "case.json", tmp_path / "result.json"
    ucgap.save(case, paths[0])
    solved = run_here("solve", paths[0], "--dual-tolerance", "1e-8", "--out", paths[1])
    assert "co2 in all 112" in " ".join(solved.stdout.split())
    return paths


def test_explain_prints_the_limits_the_gap_and_the_money(files, tmp_path):
    ended = run_here("explain", *files, "--marginal", "co2", "--out", tmp_path / "all.xlsx")
    assert ended.returncode == 0
    printed = " ".join(ended.stdout.split())
    assert "line x (forward) 1 20 yes" in printed
    assert "gas 140.00 100% 1" in printed  # the dual pays 30% of its $200
    assert "the load pays 3,100.00 3,280.00" in printed
    assert "congestion rent 1,200.00 1,320.00" in printed
    book = pd.read_excel(tmp_path / "all.xlsx", sheet_name=None)
    assert book["marginal_emissions"].town.tolist() == pytest.approx([0.4, 1])
    assert book["settlement_lmp"].make_whole.tolist() == pytest.approx([0, 200])
    as_json = json.loads(run_here("explain", *files, "--json", "--prices", "relaxed").stdout)
    assert as_json["totals"][0] == {"total": "load_payment", "relaxed": pytest.approx(3280)}


def test_explain_with_a_unit_is_why(files, tmp_path):
    out = tmp_path / "other.json"
    ended = run_here("explain", *files, "--unit", "gas", "--period", 2, "--out", out)
    assert "would add $200.00" in ended.stdout
    assert run_here("check", files[0], out).returncode == 0
    answer = json.loads(run_here("explain", *files, "--unit=gas", "--period=1", "--json").stdout)
    assert (answer["is_impossible"], answer["at_least"]) == (True, None)
    assert "because of the limit on line x" in answer["reason"]


def test_check_brackets_the_dual_optimum(files):
    verdict = json.loads(run_here("check", *files, "--json").stdout)
    ends = verdict["dual_at_least"], verdict["dual_at_most"]
    assert ends == pytest.approx((1960, 1960), abs=0.01)


def test_a_tax_and_a_frontier(files, tmp_path):
    taxed = json.loads(run_here("solve", files[0], "--tax", "co2=5", "--json").stdout)
    assert taxed["cost"] == pytest.approx(2100 + 5 * 112)
    out = tmp_path / "frontier.csv"
    assert run_here("frontier", files[0], "co2", "--points", 2, "--out", out).returncode == 0
    assert pd.read_csv(out).cost.tolist() == pytest.approx([130 * 30 + 400, 2100])


def test_the_report_has_prices_money_and_emissions(files):
    page = ucgap.compare(files[0], [files[1]]).to_html()
    for cells in (
        "line x (forward)</td><td>1</td><td>20",
        "rent</td><td>1,200.00",
        "co2</td><td>112",
    ):
        assert cells in page


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--unit", "gas"], "give both"),
        (["--unit", "gsa", "--period", 1], "no unit 'gsa'"),
        (["--prices", "lnp"], "unknown"),
        (["--marginal", "so2"], "no unit has a rate of 'so2'"),
        (["--tax", "co2"], "QUANTITY=PRICE"),
        (["--tax", "co2=5"], "fails the check"),
        (["--out", "x.csv"], "must end in"),
    ],
)
def test_bad_input_is_named(files, flags, said):
    ended = run_here("explain", *files, *flags)
    assert ended.returncode == 2
    assert said in ended.stderr
