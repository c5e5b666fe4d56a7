"""A split is an entry like a case: in tables, files, plots, studies and commands."""

import json

import pytest
from matplotlib.figure import Figure

import ucgap
from support.cases import DATA, ROOT
from support.command import run_here
from support.models import assignment, assignment_enumerated, lot_sizing, optimum_of
from ucgap.models.split.stored import split_from_dict

MODEL = {"seed": 7, "maximises": True}
FILE = f"""
import sys
sys.path.append({str(ROOT / "tests")!r})
from support.models import assignment

def build(jobs=10):
    print("building")
    return assignment(jobs=jobs, **{MODEL})
"""


@pytest.fixture(scope="module")
def split():
    model = assignment(**MODEL)
    return ucgap.decompose(model, [model.assign])


@pytest.fixture(scope="module")
def both(split):
    return ucgap.compare(split, {"milp": "milp", "lr": ("lr", {"max_iterations": 10})})


def test_every_table_says_that_a_maximised_cost_is_minus_the_objective(both):
    best = both.best
    assert (
        best.objective
        == -best.cost
        == pytest.approx(-assignment_enumerated(**MODEL).best(whole=True))
    )
    for text in (
        both.to_markdown(),
        both.to_latex(),
        both._repr_html_(),
        best._repr_html_(),
        repr(best),
    ):
        assert "objective" in text
    assert set(both.table["cost_is"]) == {"minus the objective"}
    assert "objective" in both.bounds.index.name
    assert (
        ucgap.plot.convergence(both, ax=Figure().add_subplot()).get_ylabel() == "cost (−objective)"
    )


@pytest.mark.parametrize("name", ["result.json", "result.xlsx", "folder"])
def test_a_saved_result_opens_whole(split, both, name, tmp_path):
    ucgap.save(both["lr"], tmp_path / name)
    opened = ucgap.load_result(tmp_path / name)
    assert opened.values == both["lr"].values and opened.objective == both["lr"].objective
    assert opened.multipliers["assign"] == pytest.approx(both["lr"].multipliers["assign"])
    assert ucgap.check(split, tmp_path / name).ok
    with pytest.raises(ucgap.InputError, match="of a Pyomo model"):
        ucgap.check("kazarlis-10", opened)


def test_what_needs_a_case_refuses_a_split(split, both):
    for use in (ucgap.plot.dispatch, ucgap.plot.commitment, ucgap.evaluate, ucgap.uplift):
        with pytest.raises(ucgap.InputError, match="split"):
            use(split, both.best)


def test_two_choices_of_rows_are_compared(split):
    model = assignment(**MODEL)
    choices = ucgap.compare([split, ucgap.decompose(model, [model.capacity])], ["milp"])
    table = choices.table
    assert table["blocks"].to_dict() == {"assign": 4, "capacity": 10}
    # A job's block has whole vertices, so that dual is no higher than the LP (Geoffrion, 1974).
    assert table.loc["capacity", "dual_at_most"] == pytest.approx(table.loc["capacity", "lp_bound"])
    dual = assignment_enumerated(**MODEL).best(whole=False)
    assert table.loc["assign", "dual_at_least"] == pytest.approx(dual)
    assert choices.verdict.startswith("Relaxing assign gives the strongest bound")
    with pytest.raises(ucgap.InputError, match="of one model"):
        ucgap.compare([split, ucgap.decompose(assignment(), ["assign"])])


def test_an_entry_from_elsewhere_is_checked(split, both):
    def solved(model):
        import pyomo.environ as pyo

        pyo.SolverFactory("appsi_highs").solve(model)

    nothing = dict.fromkeys(both.best.values, 0)
    boastful = both.best.to_dict() | {"lower_bound": both.best.cost + 5}
    race = ucgap.compare(split, {"mine": solved, "idle": nothing, "boastful": boastful})
    assert race["mine"].cost == pytest.approx(both.best.cost)
    assert race["idle"].cost is None and "assign[0]" in race["idle"].notes[0]
    assert [found.bound_from for found in race.contradictions] == ["boastful"]


@pytest.mark.slow
def test_the_commands_and_a_study(tmp_path, monkeypatch):
    (tmp_path / "model.py").write_text(FILE, encoding="utf-8")
    optimum = optimum_of(assignment(**MODEL))

    monkeypatch.chdir(tmp_path)
    model = ("model.py:build", "--relax", "assign")
    said = run_here("compare", *model, "--methods", "milp,polyak", "--json", "--report", "r.html")
    assert json.loads(said.stdout)["table"][0]["cost"] == pytest.approx(optimum)
    assert (tmp_path / "r.html").read_text("utf-8").count("<img") == 4
    assert (
        "strongest"
        in run_here("compare", *model, "--versus", "capacity", "--methods", "milp").stdout
    )
    assert "falls into 4 blocks" in run_here("solve", *model, "--out", "r.json").stdout
    assert run_here("check", *model, "r.json").stdout.startswith("Passed")
    refused = run_here("solve", "model.py:build(jobs=5)")
    assert refused.returncode == 2 and "assign, capacity" in refused.stderr

    plan = 'cases = [{model = "model.py:build", relax = "assign"}]\nmethods = ["bundle"]'
    (tmp_path / "study.toml").write_text(plan, encoding="utf-8")
    table = ucgap.study(tmp_path / "study.toml").table
    assert table["objective"].tolist()[0] == pytest.approx(-optimum)
    assert table["bound_is"].tolist() == ["solver's"]
    assert "1 passed" in run_here("check", "study-runs").stdout


def test_the_samples_of_a_stored_split_and_of_its_result_still_open_whole():
    split = split_from_dict(
        json.loads((DATA / "samples" / "split-1.json").read_text(encoding="utf-8"))
    )
    result = ucgap.load_result(DATA / "samples" / "result-1-of-a-split.json")
    model = lot_sizing(items=2, periods=2)
    assert split.hash == result.case_hash == ucgap.decompose(model, [model.capacity]).hash
    assert ucgap.check(split, result).cost == pytest.approx(optimum_of(model))
