"""What each stage earned, and whether a comparison tells a good iteration from a bad one."""

import itertools

import pandas as pd
import pytest

import ucgap
from support.cases import DATA, LITERATURE, small
from ucgap.decomposition.local_search.descent import LocalSearch
from ucgap.decomposition.master.case_generation import CaseGeneration
from ucgap.models.runs.options import METHODS

FEASIBLE = [name for name, row in LITERATURE.items() if row["status"] == "feasible"]


@pytest.mark.parametrize("method", METHODS)
def test_the_stages_add_up_to_the_result(method):
    result = ucgap.solve(small("fixed-output"), method, max_iterations=30)
    stages = result.stages
    assert list(stages) == ["stage", "cost", "lower_bound", "seconds", "sweeps", "dispatches"]
    assert stages["cost"].iloc[-1] == result.cost
    assert stages["cost"].dropna().is_monotonic_decreasing
    assert stages["lower_bound"].dropna().is_monotonic_increasing
    assert stages["seconds"].sum() <= result.seconds
    assert (stages["sweeps"].sum() == 0) == (method == "milp")


def test_a_result_of_the_first_release_has_no_stages():
    result = ucgap.load_result(DATA / "samples" / "result-1.json")
    assert (len(result.stages), result.own_cost) == (0, None)


@pytest.mark.parametrize("name", FEASIBLE)
@pytest.mark.long
def test_alr_reaches_a_schedule_by_itself(name, monkeypatch):
    monkeypatch.delattr(LocalSearch, "__init__")
    monkeypatch.delattr(CaseGeneration, "__init__")
    result, row = ucgap.solve(name, "alr", polish=False), LITERATURE[name]
    assert list(result.stages["stage"]) == ["iteration"]
    assert (
        float(row["optimum_at_least"]) <= result.own_cost <= 1.005 * float(row["optimum_at_most"])
    )
    assert (result.cost, result.lower_bound) == (result.own_cost, result.own_bound)
    assert result.own_bound <= float(row["dual_optimum"]) + 0.01


def test_the_own_figures_are_those_of_the_iterates():
    result, states = ucgap.solve("paper", "alr", polish=False), list(ucgap.iterate("paper"))
    own = states[result.details["own_step"] - 1].commitment
    assert own.equals(result.commitment)
    assert ucgap.evaluate("paper", own).cost == pytest.approx(result.own_cost)
    assert max(state.dual_value for state in states) == pytest.approx(result.own_bound)
    assert states[-1].converged
    assert ucgap.evaluate("paper", states[-1].commitment).status == "feasible"


@pytest.mark.slow
def test_a_frozen_rule_and_a_single_step_come_out_clearly_worse():
    frozen = ("alr", {"multiplier_rule": lambda state: state.multipliers})
    entries = {"alr": "alr", "frozen": frozen, "once": "alr(max_iterations=1)"}
    comparison = ucgap.compare("kazarlis-10", entries)
    table = comparison.table
    for poor in ("frozen", "once"):
        assert table.loc[poor, "own_bound"] < 0.99 * table.loc["alr", "own_bound"]
        assert not table.loc[poor, "own_cost"] < 1.01 * table.loc["alr", "own_cost"]
    assert "frozen and once are clearly worse than alr" in comparison.verdict
    assert "A priority list, which uses no prices, serves as a control" in comparison.verdict
    assert list(table.index) == list(entries)


def test_the_verdict_says_when_the_iteration_adds_nothing():
    comparison = ucgap.compare(small("maintenance"), ["alr"])
    assert comparison.control.cost == comparison["alr"].cost == 7400
    assert "After polishing both, alr and the list cost the same" in comparison.verdict


def test_a_method_without_an_own_cost_says_so():
    comparison = ucgap.compare("paper-single-node", ["lr"], polish=False, max_iterations=20)
    assert pd.isna(comparison.table.loc["lr", "own_cost"])
    assert list(comparison["lr"].stages["stage"]) == ["iteration", "repair"]
    assert "By itself, lr finds no schedule" in comparison.verdict
    assert "| lr | none |" in comparison.to_markdown()


def test_the_published_method_moves_every_multiplier_by_c():
    states = list(itertools.islice(ucgap.iterate("paper-single-node", penalty=0.009), 12))
    for state, following in itertools.pairwise(states):
        moved = state.multipliers + 0.009 * state.violation
        is_balance = state.constraints["kind"] == "balance"
        assert following.multipliers == pytest.approx(moved * (is_balance | (moved > 0)))


@pytest.mark.parametrize("method", ["polyak", "volume", "surrogate", "admm"])
@pytest.mark.long
def test_a_rivals_own_bound_nears_the_dual_optimum_from_below(method):
    result = ucgap.solve("kazarlis-10", method, polish=False)
    assert 0.997 <= result.own_bound / float(LITERATURE["kazarlis-10"]["dual_optimum"]) <= 1 + 1e-8
    assert ucgap.check("kazarlis-10", result).ok


def test_the_gap_has_three_parts_where_cuts_are_made():
    parts = ucgap.compare("kazarlis-10", ["bundle", "cuts", "milp"], gap=1e-5).gap_parts.loc[
        "bundle"
    ]
    whole = (563_937.69 - 559_405.97) / 563_937.69
    assert parts["closed_by_cuts"] + parts["rest_at_most"] == pytest.approx(whole, rel=1e-3)
    assert parts["closed_by_cuts"] > 0.95 * whole


@pytest.mark.long
def test_the_papers_claims_get_computed_verdicts():
    claims = ucgap.paper(claims=True)
    table = claims.table.set_index("claim")
    assert set(table["verdict"]) == {"reproduced", "not reproduced", "refuted"}
    refuted = table.loc[table["verdict"] == "refuted", "grounds"]
    assert len(refuted) == 4 and refuted.str.match("A checked schedule|A verified bound").all()
    assert "803,048.87" in refuted["The cost, single node"]
    assert table.loc["A single node needs no combustion turbine", "verdict"] == "reproduced"
    # The default dips under 5% at step 19, as measured with the first release, and leaves again.
    states = ucgap.iterate("paper-single-node", "published", max_iterations=90, tolerance=0)
    is_within = {state.number: state.worst_violation <= 0.05 for state in states}
    assert min(step for step in is_within if is_within[step]) == 19
    last_miss = max(step for step in is_within if not is_within[step])
    cell = "claim == 'Steps at c = 0.009' and start == 'priority list' and stiffness == 2"
    counted = claims.grid.query(cell + " and reserve > 0 and tolerance == 0.05")["steps"]
    assert counted.tolist() == [last_miss + 1]


def test_hybrid_keeps_its_details_where_cuts_spare_it_the_milp():
    details = ucgap.solve("kazarlis-10", "hybrid", gap=5e-3).details
    assert [details[key] for key in ("open_commitments", "build_seconds", "milp_rounds")] == [0] * 3
