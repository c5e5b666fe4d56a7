"""A user's own entries in a study, its summary, and claims against known optima."""

import json
import math

import numpy as np
import pytest

import ucgap
from support.cases import case_of, run, unit
from ucgap.harness.study.sets import members
from ucgap.harness.study.summary import Entrant, Trace, races, shown_standings, standings
from ucgap.harness.study.worker import _solved_dual
from ucgap.models.builtin.generated import perturbed
from ucgap.models.runs.options import Options

IDEA = """
import ucgap
from parts.knobs import STEP

class Plain(ucgap.Rule):
    def __init__(self, scale=1.0):
        self.scale = scale

    def step(self, state):
        return state.multipliers + self.scale * STEP / state.number * state.violation
"""


@pytest.mark.long
def test_an_edit_in_an_imported_module_runs_only_its_rows_again(tmp_path, no_duals):
    (tmp_path / "idea.py").write_text(IDEA, encoding="utf-8")
    (tmp_path / "parts").mkdir()
    (knobs := tmp_path / "parts" / "knobs.py").write_text("STEP = 0.00\n", encoding="utf-8")
    (plan := tmp_path / "race.toml").write_text(
        'cases = "kazarlis-10"\nmethods = ["idea.py:Plain(scale=2)", "lr"]\n'
        "options = {max_sweeps = 20, polish = false}\n",
        encoding="utf-8",
    )
    idle = ucgap.study(plan)
    assert idle.table["sweeps"].max() <= 20 and set(idle.table["version"]) == {ucgap.__version__}
    assert idle.summary["method"].tolist() == ["lr", "idea.py:Plain(scale=2)"]
    knobs.write_text("STEP = 0.01\n", encoding="utf-8")
    again = ucgap.study(plan).table
    assert again["own_bound"][0] > idle.table["own_bound"][0]
    assert again["seconds"][1] == idle.table["seconds"][1]
    assert ucgap.study(plan).table.equals(again)


def test_a_formulation_is_raced_on_its_lp_bound_and_its_schedule_is_checked():
    units = [unit("a", 10, p_min_mw=40, cost={"linear": 10, "constant": 300}), unit("b", 20)]

    def without_a(model):
        model.unit["a"].on[1].fix(0)

    def without_balance(model):
        model.balance.deactivate()

    same, tight, loose = ucgap.compare(
        case_of(units, [60]), [ucgap.build_model, without_a, without_balance]
    ).results
    assert (same.cost, same.details["lp_bound"]) == pytest.approx((900, 780))
    assert (tight.details["claimed_bound"], tight.lower_bound) == (pytest.approx(1200), None)
    assert loose.cost is None and "violations" in loose.details


def test_the_summary_by_hand_with_a_failure():
    def entrant(method, sweeps, costs, bounds):
        trace = Trace(*(np.array(side, float) for side in (sweeps, sweeps, costs, bounds)))
        return Entrant("p", method, 100.0, None, 98.0, trace)

    quick = entrant("quick", [2, 10], [math.inf, 101], [90, 98])
    failed = Entrant("p", "failed", 100.0, None, 98.0, Trace.of({}))
    first, last = standings(races([failed, quick], target=0.01))
    assert (first["method"], first["wins"], last["losses"], last["own_schedules"]) == (
        "quick",
        1,
        1,
        0,
    )
    assert (first["own_cost_median"], first["own_bound_median"]) == pytest.approx((0.01, 0.02))
    assert (first["sweeps_to_target"], last["sweeps_to_target"]) == pytest.approx((10, 20))
    assert first["primal_dual_integral"] == pytest.approx((2 * 2 + 8 * 1.1) / 10)
    assert last["primal_dual_integral"] == pytest.approx(2)


def test_the_target_is_measured_from_the_dual_optimum_whoever_enters(tmp_path):
    """The dual runs `a` for 60% of the hour, at 0.6 (300 + 1000). One sweep is far from that."""
    units = [unit("a", 10, p_min_mw=40, cost={"linear": 10, "constant": 300}), unit("b", 20)]
    options = {"max_iterations": 1, "polish": False, "start_multipliers": {"balance": 5}}
    plan = {"cases": case_of(units, [60]), "methods": "lr", "options": options, "folder": tmp_path}
    study = ucgap.study(plan)
    (dual,) = (tmp_path / "duals").iterdir()
    assert json.loads(dual.read_text(encoding="utf-8"))["dual_at_least"] == pytest.approx(780)
    assert study.table["own_bound"][0] == pytest.approx(5 * 60)
    assert study.summary.loc[0, ["runs_with_target", "reached_target"]].tolist() == [1, 0]
    written = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*/*.json")}
    assert ucgap.study(plan | {"target": 0.62}).summary["reached_target"][0] == 1
    assert ucgap.study(plan | {"target": 0.61}).summary["reached_target"][0] == 0
    assert {path: path.stat().st_mtime_ns for path in written} == written


def test_a_case_that_is_short_of_power_has_no_dual_optimum():
    solved = _solved_dual(case_of([unit("a", 10)], [130]), Options())
    assert solved == {"dual_at_least": None, "dual_at_most": None}


def test_a_case_whose_dual_is_unknown_is_left_out_of_the_target():
    trace = Trace(*(np.array([side], float) for side in (5, 5, 100, 99)))
    solved = Entrant("p", "lr", None, 100.0, 99.0, trace)
    unsolved = Entrant("q", "lr", None, 100.0, None, trace)
    (row,) = standings(races([solved, unsolved], target=0.01))
    assert (row["runs"], row["runs_with_target"], row["reached_target"]) == (2, 1, 1)
    assert row["sweeps_to_target"] == pytest.approx(5)
    assert shown_standings(standings(races([unsolved], 0.01)))[1][4:7] == ["0/0", "-", "-"]


def test_sets_and_seeds(tmp_path):
    assert members("set:kazarlis", tmp_path)[-1] == "kazarlis-100"
    (tmp_path / "mine").mkdir()
    ucgap.save(case := ucgap.load("generated:15:3"), tmp_path / "mine" / "a.json")
    assert [ucgap.load(tmp_path / path) for path in members("set:mine", tmp_path)] == [case]
    with pytest.raises(ucgap.InputError, match="did you mean 'literature'"):
        members("set:literatur", tmp_path)
    assert perturbed(case, 1) == perturbed(case, 1) != perturbed(case, 2)
    moved = [
        b.cost.linear / a.cost.linear
        for a, b in zip(case.units, perturbed(case, 1).units, strict=True)
    ]
    assert 0.995 <= min(moved) < max(moved) <= 1.005


# Each from a model that was written apart from this code.
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("kazarlis-10", 563_937.69),
        ("kazarlis-10-strict", 564_915.72),
        ("kazarlis-10-short", 565_827.69),
        ("kazarlis-80", 4_480_324.00),
        ("kazarlis-100", 5_597_770.34),
        ("wood-wollenberg", 20_162.75),
    ],
)
def test_known_optima(name, optimum):
    low, high = ucgap.known(name)
    assert low - 0.01 <= optimum <= high + 0.01 and high - low < 2e-5 * high


def test_a_changed_case_is_not_known():
    assert ucgap.known(ucgap.load("kazarlis-10").with_demand_scaled(0.99)) is None


@pytest.mark.parametrize(
    ("case", "claim", "status", "allowed_by"),
    [
        ("kazarlis-100", "5,597,000", 1, []),
        ("kazarlis-100", "5605678", 0, ["kazarlis-100-strict"]),
        ("kazarlis-10-short", "563938", 1, ["kazarlis-10"]),
    ],
)
def test_a_claim_with_no_schedule(case, claim, status, allowed_by):
    ended = run("check", case, "--claimed-cost", claim, "--json")
    assert (ended.returncode, json.loads(ended.stdout)["claim"]["allowed_by"]) == (
        status,
        allowed_by,
    )
