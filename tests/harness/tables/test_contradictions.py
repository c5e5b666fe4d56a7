"""False bounds are planted on a case whose best schedule costs 500, and whose worst 1,000."""

import json

import pytest

import ucgap
from support.cases import case_of, unit
from support.command import run_here
from ucgap.harness.outside import referee
from ucgap.harness.report import page
from ucgap.harness.study.plan import read_plan, runs_of
from ucgap.harness.study.store import Store
from ucgap.harness.tables import paper_runs
from ucgap.harness.tables.contradictions import bound_passes_cost
from ucgap.models.runs.result import ResultData, changed

CASE = case_of([unit("a", 10), unit("b", 20)], [50])
SAID = (
    "Contradiction on test. The bound of priority is false: it is $900.00, but the checked "
    "schedule of milp costs $500.00."
)


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr(page, "_figures", lambda drawings: [])
    monkeypatch.setattr(page, "save_study_figures", lambda study: None)


@pytest.fixture(scope="module")
def honest():
    return ucgap.solve(CASE, "milp")


@pytest.fixture(scope="module")
def overstated():
    """Its bound is below its own cost, so that nothing is amiss while it stands alone."""
    dear = ucgap.evaluate(CASE, {"a": [0], "b": [50]})
    return changed(dear, method="priority", lower_bound=900.0, bound_solver="HiGHS")


@pytest.fixture(scope="module")
def infeasible():
    data = {"method": "priority", "status": "infeasible", "case_hash": CASE.hash}
    return ucgap.Result(ResultData(**data))


def plant(monkeypatch, *results):
    by_method = {result.method: result for result in results}
    monkeypatch.setattr(referee, "solve", lambda case, method, *_: by_method[method])


def without_a(block, *_):
    block.on[1].fix(0)


def test_a_bound_may_touch_a_cost(honest):
    assert not bound_passes_cost(changed(honest, lower_bound=500.0001), honest)
    assert bound_passes_cost(changed(honest, lower_bound=500.01), honest)


def test_a_comparison_says_so_first_in_every_form(honest, overstated, monkeypatch):
    plant(monkeypatch, honest, overstated)
    compared = ucgap.compare(CASE, ["milp", "priority"])
    assert compared.verdict.startswith(SAID)
    assert str(compared).startswith(f"<Comparison: {SAID}")
    assert compared._repr_html_().startswith("<p>Contradiction on test.")
    assert compared.to_markdown().startswith("Table: Contradiction")
    report = compared.to_html()
    assert report.index(SAID) < report.index('class="verdict"') < report.index("<table")
    assert compared.table["bound_is"].tolist() == ["solver's", "false"]
    assert compared.optimum == pytest.approx((500, 500))


def test_the_command_says_so_first_and_fails(honest, overstated, monkeypatch, tmp_path):
    ucgap.save(CASE, case := tmp_path / "case.json")
    plant(monkeypatch, honest, overstated)
    shown = run_here("compare", case, "--methods", "milp,priority")
    assert (shown.returncode, " ".join(shown.stdout.split())[: len(SAID)]) == (1, SAID)
    as_json = run_here("compare", case, "--methods", "milp,priority", "--json")
    (found,) = json.loads(as_json.stdout)["contradictions"]
    assert (as_json.returncode, found["kind"], found["bound_from"]) == (1, "bound", "priority")
    assert (found["bound"], found["cost_from"], found["cost"]) == (900, "milp", 500)
    alone = run_here("compare", case, "--methods", "milp", "--json")
    assert (alone.returncode, json.loads(alone.stdout)["contradictions"]) == (0, [])


def test_a_schedule_refutes_infeasible(honest, infeasible, monkeypatch):
    plant(monkeypatch, honest, infeasible)
    for entry in ("priority", infeasible):
        compared = ucgap.compare(CASE, ["milp", entry])
        assert [found.kind for found in compared.contradictions] == ["infeasible"]
        assert "The case is infeasible" not in compared.verdict
    assert not ucgap.compare(CASE, ["milp", {"a": [0], "b": [0]}]).contradictions


def test_a_claim_is_held_against_every_cost(honest, overstated):
    (found,) = ucgap.compare(CASE, ["milp", overstated]).contradictions
    assert (found.kind, found.bound, found.cost_from) == ("claimed_bound", 900, "milp")
    (found,) = ucgap.compare(CASE, [changed(honest, lower_bound=501.0)]).contradictions
    assert "its own checked schedule costs $500.00" in found.message
    assert not ucgap.compare(CASE, [changed(honest, lower_bound=500.004)]).contradictions


def test_other_unit_constraints_make_another_problem():
    restricted = ("milp", {"unit_constraints": {"a": without_a}})
    entries = {
        "plain": "milp",
        "restricted": restricted,
        "namesake": ("milp", {"unit_constraints": {"b": without_a}}),
        "none left": ("milp", {"unit_constraints": without_a}),
        "outside": lambda case: ucgap.solve(case, restricted[0], **restricted[1]),
        "outside, none left": lambda case: ucgap.solve(case, "milp", unit_constraints=without_a),
    }
    compared = ucgap.compare(CASE, entries)
    assert compared["restricted"].lower_bound == pytest.approx(1000)
    assert (compared.contradictions, compared.optimum) == ([], pytest.approx((500, 500)))
    assert "The case is infeasible" not in compared.verdict
    ignoring = ucgap.compare(CASE, ["milp", {"a": [50], "b": [0]}], **restricted[1])
    assert not ignoring.contradictions


def test_the_same_unit_constraints_make_the_same_problem(honest, overstated, monkeypatch):
    named = {"unit_constraints": "function without_a"}
    plant(monkeypatch, changed(honest, options=named), changed(overstated, options=named))
    assert ucgap.compare(CASE, ["milp", "priority"], unit_constraints=without_a).contradictions


def stored_study(folder, results, more=""):
    """A study that has ended with these results, in the order of its runs."""
    ucgap.save(CASE, folder / "case.json")
    text = f'cases = "case.json"\nmethods = ["milp", "priority"]\n{more}'
    (path := folder / "s.toml").write_text(text, encoding="utf-8")
    store = Store(folder / "s-runs")
    for (_, job), result in zip(runs_of(*read_plan(path)), results, strict=True):
        store.put(job.key, {"result": result.to_dict()})
        store.put_case(job.case_hash, job.case_json)
        store.put_dual(job.case_hash, {})
    return path


def test_a_study_and_the_check_of_its_folder_say_so_first(honest, overstated, tmp_path):
    plan = stored_study(tmp_path, [honest, overstated])
    for command in (["study", plan], ["check", tmp_path / "s-runs"]):
        shown = run_here(*command)
        assert shown.returncode == 1
        assert shown.stdout.startswith("Contradiction on test. The bound of priority (run ")
        as_json = run_here(*command, "--json")
        (found,) = json.loads(as_json.stdout)["contradictions"]
        assert (as_json.returncode, found["bound"], found["cost"]) == (1, 900, 500)
    report = (tmp_path / "s-runs" / "report.html").read_text(encoding="utf-8")
    assert report.index("Contradiction on test") < report.index("<table")
    study = ucgap.study(plan)
    assert study.table["key"].tolist() == [found["cost_run"], found["bound_run"]]
    assert study.summary.set_index("method").loc["priority", "own_bound_median"] == 1


def test_a_schedule_that_fails_the_check_refutes_nothing(honest, overstated, tmp_path):
    stored_study(tmp_path, [changed(honest, output_mw={"a": [5], "b": [0]}), overstated])
    assert not json.loads(run_here("check", tmp_path / "s-runs", "--json").stdout)["contradictions"]


def test_variations_make_other_problems(honest, tmp_path):
    doubled = ucgap.solve(CASE.with_demand_scaled(2), "milp")
    results = [honest, honest, doubled, doubled]
    plan = stored_study(tmp_path, results, "variations = {demand_scale = [1, 2]}")
    assert doubled.lower_bound == pytest.approx(1000)
    assert run_here("study", plan).returncode == 0
    assert run_here("check", tmp_path / "s-runs").returncode == 0


@pytest.mark.parametrize(
    ("status", "stopped_by", "exit_status"),
    [("failed", "fault", 1), ("feasible", "solver_error", 1), ("feasible", "time_limit", 0)],
)
def test_a_study_with_a_fault_does_not_pass(status, stopped_by, exit_status, honest, tmp_path):
    stopped = changed(honest, status=status, stopped_by=stopped_by)
    ended = run_here("study", stored_study(tmp_path, [honest, stopped]))
    assert ended.returncode == exit_status
    assert f"{status} ({stopped_by.replace('_', ' ')})" in ended.stdout


@pytest.mark.parametrize("is_planted", [False, True])
def test_the_papers_table(is_planted, honest, overstated, monkeypatch):
    def solve(case, method, *_):
        is_high = method == "branch" and is_planted
        result = overstated if method == "branch" else honest
        return changed(
            result,
            method=method,
            case_hash=case.hash,
            lower_bound=900.0 if is_high else 450.0,
            notes=["A note."],
        )

    monkeypatch.setattr(paper_runs, "builtin_case", lambda name: CASE)
    monkeypatch.setattr(paper_runs, "solve", solve)
    ended = run_here("paper", "--threads", 1)
    assert (ended.returncode, ended.stdout.startswith("Contradiction")) == (is_planted, is_planted)
    listed = ucgap.paper(threads=1).to_dict()["contradictions"]
    assert [found["bound_from"] for found in listed] == ["branch"] * 6 * is_planted
