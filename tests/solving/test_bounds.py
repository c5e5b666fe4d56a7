"""On whose word a bound stands, and what a false one leads to."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

import ucgap
from support.cases import DATA, LITERATURE, SMALL, WIDER, case_of, run, small, unit, wider
from support.seeds import some
from ucgap.models.cuts import rounding
from ucgap.models.problem.fleet import Fleet
from ucgap.models.problem.network import Network

WITHOUT_SOLVERS = """
import sys
sys.modules.update(dict.fromkeys(["numba", "highspy", "pyomo"]))
from ucgap.cli.main import main
main()
"""


def checked_without_solvers(*arguments):
    command = [sys.executable, "-P", "-c", WITHOUT_SOLVERS, "check", *map(str, arguments), "--json"]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode in (0, 1) and ended.stdout, ended.stderr
    return ended.returncode, json.loads(ended.stdout)


@pytest.fixture(scope="module")
def with_cuts():
    return ucgap.solve("kazarlis-10", "cuts")


@pytest.mark.parametrize("name", some(["r.json", "r.xlsx"], ["r.json", "r.xlsx", "r"]))
def test_a_saved_proof_is_verified_with_no_solver(with_cuts, name, tmp_path):
    ucgap.save(with_cuts, tmp_path / name)
    status, said = checked_without_solvers("kazarlis-10", tmp_path / name)
    assert (status, said["bound"]) == (0, "verified")
    row = LITERATURE["kazarlis-10"]
    assert float(row["dual_optimum"]) < said["verified_bound"] <= float(row["optimum_at_most"])


def test_a_raised_bound_is_false(with_cuts, tmp_path):
    (path := tmp_path / "r.json").write_text(
        json.dumps(with_cuts.to_dict() | {"lower_bound": with_cuts.lower_bound + 5}),
        encoding="utf-8",
    )
    status, said = checked_without_solvers("kazarlis-10", path)
    assert (status, said["bound"], said["ok"]) == (1, "false", False)
    assert said["violations"][0]["amount"] == pytest.approx(5, abs=0.5)


def test_a_bound_with_no_proof_is_unverified_unless_it_is_above_the_cost(with_cuts):
    bare = with_cuts.to_dict() | {"proof": None}
    assert ucgap.check("kazarlis-10", bare).bound == "unverified"
    assert ucgap.check("kazarlis-10", bare | {"lower_bound": 566_000}).bound == "false"
    assert ucgap.check("kazarlis-10", bare | {"lower_bound": None}).bound is None


def test_a_proof_does_not_carry_over_to_a_cheaper_case(with_cuts):
    cheaper = ucgap.load("kazarlis-10").with_unit("G1", cost_factor=0.99)
    moved = with_cuts.to_dict() | {"cost": None, "lower_bound": with_cuts.lower_bound}
    verdict = ucgap.check(cheaper, moved)
    assert verdict.bound == "false"
    assert verdict.verified_bound <= verdict.cost < with_cuts.lower_bound


def test_a_table_says_on_whose_word_each_bound_stands():
    case = small("fixed-output")
    claim = ucgap.solve(case, "priority").to_dict() | {"lower_bound": 2000}
    entries = {"milp": "milp", "alr": "alr", "mine": claim, "priority": "priority"}
    table = ucgap.compare(case, entries).table
    assert table["bound_is"].fillna("-").tolist() == ["solver's", "verified", "claimed", "-"]


def test_hybrid_gives_what_is_verified_and_the_rest():
    result = ucgap.solve(case := small("falling-offer"), "hybrid")
    assert (result.bound_solver, ucgap.check(case, result).bound) == ("highs", "unverified")


def test_a_unit_constraint_is_outside_the_case():
    case = case_of([unit("a", 10), unit("b", 20)], [50])
    rule = {"a": lambda block, _: block.output[1] <= 30}
    result = ucgap.solve(case, "bundle", unit_constraints=rule)
    verdict = ucgap.check(case, result)
    assert (result.lower_bound, verdict.bound) == (pytest.approx(700), "unverified")
    assert verdict.verified_bound <= 500
    assert "outside the case" in result.notes[0]


def overcharge_starts(monkeypatch, factor=1.05):
    honest = Fleet.of

    def dearer(*arguments):
        fleet = honest(*arguments)
        return replace(fleet, first_start_cost=factor * fleet.first_start_cost)

    monkeypatch.setattr(Fleet, "of", dearer)


def overstate_cuts(monkeypatch):
    honest = rounding._as_cut
    monkeypatch.setattr(
        rounding, "_as_cut", lambda row, f, bound, *rest: honest(row, f, bound + 0.2, *rest)
    )


def tighten_lines(monkeypatch):
    honest = Network.room
    monkeypatch.setattr(Network, "room", lambda network, limit: honest(network, limit) - 0.5)


@pytest.mark.parametrize(
    ("plant", "name", "method"),
    [
        (overcharge_starts, "kazarlis-10", "bundle"),
        (overstate_cuts, "kazarlis-10", "cuts"),
        (tighten_lines, "paper-congested", "bundle"),
    ],
)
def test_a_fault_in_a_solver_is_caught_though_its_bound_is_below_the_cost(
    plant, name, method, monkeypatch
):
    plant(monkeypatch)
    result = ucgap.solve(name, method, gap=0.003 if method == "cuts" else 0.02)
    assert result.lower_bound < result.cost
    assert ucgap.check(name, result).bound == "false"


def test_a_bound_above_a_checked_cost_is_a_loud_failure(monkeypatch):
    overcharge_starts(monkeypatch, factor=2)
    case = case_of([unit("a", 10, initial_h=-3, startup_cost=500, must_run=True)], [50])
    with pytest.warns(RuntimeWarning, match="the stage 'dual' gave a bound of 1,500.00"):
        result = ucgap.solve(case, "bundle")
    assert (result.status, result.cost, result.gap) == ("failed", 1000, None)
    assert ucgap.check(case, result).bound == "false"


def test_the_duality_gap_is_that_of_the_case():
    row = LITERATURE["kazarlis-10"]
    true = 1 - float(row["dual_optimum"]) / float(row["optimum_at_most"])
    comparison = ucgap.compare("kazarlis-10", "milp,lr(max_iterations=5)", polish=False)
    least, most = comparison.to_dict()["duality_gap"]
    assert least - 1e-6 <= true <= most + 1e-6 <= least + 0.002
    parts = comparison.gap_parts.iloc[0]
    assert [parts["duality_gap_at_least"], parts["duality_gap_at_most"]] == [least, most]
    short = comparison.results[1]
    behind = (float(row["dual_optimum"]) - short.lower_bound) / comparison.optimum[1]
    assert parts["unfinished_dual_at_most"] == pytest.approx(behind, abs=1e-5)


@pytest.mark.long
def test_a_study_is_checked_by_its_folder_and_by_its_runs(tmp_path):
    plan = {"cases": [small("line-outage")], "methods": ["alr", "milp"], "folder": tmp_path}
    table = ucgap.study(plan).table
    assert table["bound_is"].tolist() == ["verified", "solver's"]
    status, said = checked_without_solvers(tmp_path)
    assert (status, sorted(r["bound"] for r in said["runs"])) == (0, ["unverified", "verified"])
    path = tmp_path / "runs" / f"{table['key'][0]}.json"
    assert ucgap.check(small("line-outage"), path).bound == "verified"
    stored = json.loads(path.read_text(encoding="utf-8"))
    stored["result"]["proof"] = {}
    path.write_text(json.dumps(stored), encoding="utf-8")
    assert run("check", tmp_path).returncode == 1


def test_a_rolling_run_has_a_proof():
    case = ucgap.load("kazarlis-10")
    case = case.with_fields(demand_mw=case.demand_mw * 2, reserve_mw=case.reserve_mw * 2)
    result = ucgap.solve(case, "bundle", gap=0.03, window_h=24)
    assert ucgap.check(case, result).bound == "verified"


def test_a_restart_may_reach_more_than_the_ramp():
    fields = {"p_min_mw": 40, "initial_mw": 40, "ramp_up_mw_per_h": 10}
    assert ucgap.solve(case_of([unit("g", 20, **fields)], [40, 0, 100])).cost == 2800


@pytest.mark.long
@pytest.mark.parametrize("method", ["alr", "bundle", "cuts"])
def test_every_feasible_sample_is_verified(method):
    cases = [ucgap.load(name) for name, row in LITERATURE.items() if row["status"] == "feasible"]
    cases += [wider(name) for name, row in WIDER.items() if row["status"] == "feasible"]
    cases += [
        ucgap.load(DATA / "small" / f"{n}.json")
        for n, r in SMALL.items()
        if r["status"] == "feasible"
    ]
    for case in [case for case in cases if case.name != "falling-offer"]:
        assert ucgap.check(case, ucgap.solve(case, method)).bound == "verified", case.name
