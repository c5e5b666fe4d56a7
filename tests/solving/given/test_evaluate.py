import json

import numpy as np
import pandas as pd
import pytest

import ucgap
from support.cases import case_of, run, small, unit, wider
from ucgap.models.runs.result import data_of


@pytest.fixture(scope="module")
def optimum():
    return ucgap.solve("kazarlis-10", gap=1e-5)


@pytest.mark.slow
def test_a_schedule_in_any_layout_has_the_optimums_cost(optimum, tmp_path):
    on, mw = optimum.commitment, optimum.output_mw
    on.to_csv(tmp_path / "across.csv")
    on.T.to_csv(tmp_path / "down.csv", sep=";")
    mw.to_excel(tmp_path / "mw.xlsx")
    mw.T.to_csv(tmp_path / "comma.csv", sep=";", decimal=",")
    np.savetxt(tmp_path / "bare.csv", on, fmt="%d", delimiter=",")
    printed = (
        mw.round(2).rename(columns=lambda name: f"Unit {name[1:]}").assign(Load=mw.sum(axis=1))
    )
    (tmp_path / "paper.csv").write_text(
        f"Table 4\n\n{printed.replace(0, '-').to_csv()}Total,1,2\n", encoding="utf-8"
    )
    (tmp_path / "digits.csv").write_text(
        "".join(f"{name},{''.join(map(str, on[name]))}\n" for name in on), encoding="utf-8"
    )
    for name in ("r.json", "r.xlsx", "r"):
        ucgap.save(optimum, tmp_path / name)
    tables = [
        on,
        on.T,
        on.to_numpy(),
        mw.T.to_numpy(),
        on.astype(bool),
        on.to_dict("list"),
        on[on.columns[::-1]],
    ]
    for given in [*tables, *tmp_path.iterdir(), optimum]:
        assert ucgap.evaluate("kazarlis-10", given).cost == pytest.approx(563_937.69, abs=0.01), (
            given
        )
    saved = ucgap.load_result(tmp_path / "r.xlsx")
    assert saved.stages.equals(optimum.stages)
    assert (saved.notes, saved.multipliers) == (optimum.notes, optimum.multipliers)


def test_the_command_names_a_broken_rule_and_an_impossible_claim(optimum, tmp_path):
    on = optimum.commitment
    on.to_csv(good := tmp_path / "good.csv")
    assert run("check", "kazarlis-10", good, "--claimed-cost", "563,938").returncode == 0
    low = run("check", "kazarlis-10", good, "--claimed-cost", 555_000, "--json")
    answer = json.loads(low.stdout)
    assert (low.returncode, answer["ok"], answer["claim"]["is_below_bound"]) == (1, True, True)
    on.loc[on.index[on["G3"] == 1][2], "G3"] = 0
    on.to_csv(tmp_path / "bad.csv")
    bad = run("check", "kazarlis-10", tmp_path / "bad.csv")
    assert bad.returncode == 1
    assert "minimum up time: unit G3, period 8" in bad.stdout


def test_rounding_is_said_and_a_true_miss_is_not_put_down_to_it():
    case = case_of([unit(name, 10 * k) for k, name in enumerate("abc", 1)], [100])
    rounded = ucgap.evaluate(case, {"a": [33.3], "b": [33.3], "c": [33.3]})
    assert rounded.cost == pytest.approx(33.35 * 10 + 33.35 * 20 + 33.3 * 30)
    assert "Put down to rounding" in rounded.notes[-1]
    assert ucgap.check(case, rounded).ok
    short = ucgap.evaluate(case, {"a": [33.3], "b": [33.3], "c": [33.1]})
    assert (short.status, short.cost) == ("infeasible", None)
    assert short.diagnosis[0]["amount"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    "name", ["store-least-pump", "reserve-two-products", "link-with-losses", "rule-interface"]
)
def test_what_a_table_leaves_out_is_completed(name):
    exact = ucgap.solve(wider(name), "milp")
    for table in (exact.commitment, exact.output_mw):
        assert ucgap.evaluate(wider(name), table).cost == pytest.approx(exact.cost)


def test_a_commitment_is_dispatched_in_each_scenario():
    assert ucgap.evaluate(
        wider("scenario-wind"), {"cheap": [1, 1], "peaker": [0, 1]}
    ).cost == pytest.approx(2495)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"cheap": [1, 1]}, "the unit 'dear' is missing"),
        ({"cheap": [1, 1, 1], "dear": [1, 1, 1]}, "has 3 periods, and the case has 2"),
        ({"cheap": [1, "maybe"], "dear": [1, 1]}, "'cheap', period 2: expected a number"),
        (np.ones((5, 4)), "expected 2 units by 2 periods"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(table, cause):
    with pytest.raises(ucgap.InputError, match=cause):
        ucgap.evaluate(small("cannot-start"), table)


def test_functions_results_and_tables_stand_beside_methods(optimum, tmp_path):
    def all_off(case):
        return pd.DataFrame(0, range(case.periods), [u.name for u in case.units])

    def broken(case):
        raise RuntimeError("no idea")

    relaxed = ucgap.solve("kazarlis-10", "polyak", polish=False)
    lying = ucgap.Result(
        data_of(optimum).model_copy(
            update={
                "method": "liar",
                "cost": 1.0,
                "lower_bound": 6e5,
                "multipliers": None,
                "proof": None,
            }
        )
    )
    entries = ["bundle", lambda case: optimum.commitment, relaxed, lying, broken, all_off]
    comparison = ucgap.compare("kazarlis-10", entries)
    table = comparison.table
    assert list(table["status"]) == [*["feasible"] * 4, "failed", "infeasible"]
    assert table.loc[["lambda", "liar"], "cost"].tolist() == pytest.approx([563_937.69] * 2)
    assert table.loc["polyak", "lower_bound"] == pytest.approx(relaxed.lower_bound)
    assert pd.isna(table.loc["liar", "lower_bound"])
    assert comparison.optimum[0] == pytest.approx(559_405.97, abs=1)
    for said in ("liar claims is false", "broken failed", "all_off fails the check"):
        assert said in comparison.verdict
    assert "RuntimeError: no idea" in comparison.to_html()


@pytest.mark.long
def test_files_and_functions_on_the_command_line_and_in_a_study(tmp_path, no_duals):
    ucgap.save(small("maintenance"), tmp_path / "case.json")
    ucgap.solve(small("maintenance")).commitment.to_csv(tmp_path / "mine.csv")
    (tmp_path / "idea.py").write_text(
        "import ucgap\ndef solve(case):\n    print('hi')\n    return ucgap.solve(case, 'milp')\n",
        encoding="utf-8",
    )
    methods = ["MILP", "mine.csv", "idea.py:solve", "short=alr(max_iterations=2, gap=1%)"]
    compared = run("compare", "case.json", "--methods", ",".join(methods), "--json", cwd=tmp_path)
    rows = [(row["method"], row["cost"]) for row in json.loads(compared.stdout)["table"]]
    assert rows == [(name, 7400) for name in ("milp", "mine.csv", "idea.py:solve", "short")]
    (tmp_path / "s.toml").write_text(
        f"cases = ['case.json']\nmethods = {methods[1:]}", encoding="utf-8"
    )
    assert list(ucgap.study(tmp_path / "s.toml").table["cost"]) == [7400] * 3
