import itertools
import signal

import numpy as np
import pyomo.environ as pyo
import pytest

import ucgap
from support.cases import LITERATURE, case_of, small, unit
from support.seeds import some
from ucgap.models.solvers.highs import Program

FEASIBLE = [name for name, row in LITERATURE.items() if row["status"] == "feasible"]


def test_one_augmented_step_follows_eq_12_by_hand():
    case = case_of([unit("a", 0, cost={"quadratic": 0.1, "linear": 10}, must_run=True)], [80])
    first, second = itertools.islice(
        ucgap.iterate(case, penalty=0.05, epsilon=5, start_multipliers={"balance": 20}), 2
    )
    # At λ = 20 the unit makes 50 MW, so 0.2 P + 10 + (P − 50) / 5 = 20 + 0.05 × 30.
    assert first.output_mw.loc[1, "a"] == pytest.approx(53.75)
    assert second.multipliers[0] == pytest.approx(20 + 0.05 * (80 - 53.75))


def test_only_the_augmented_iteration_with_the_right_sign_converges():
    def converges(method, **options):
        return list(ucgap.iterate("paper-single-node", method, **options))[-1].converged

    assert converges("alr")
    assert not converges("lr")
    assert not converges("alr", misprinted_sign=True)


@pytest.mark.parametrize("name", some(("kazarlis-10",), FEASIBLE))
def test_alr_meets_its_targets_without_a_milp(name, monkeypatch):
    monkeypatch.delattr(Program, "solve_mip")
    result, row = ucgap.solve(name, "alr"), LITERATURE[name]
    above = 2.5e-3 if name in ("paper-congested", "paper-co2") else 1e-3
    assert ucgap.check(name, result).ok
    assert (
        float(row["optimum_at_least"]) - 0.01
        <= result.cost
        <= float(row["optimum_at_most"]) * (1 + above)
    )
    assert 0.999 <= result.lower_bound / float(row["dual_optimum"]) <= 1.00001
    assert (
        result.details["cost_after_repair"]
        >= result.details["cost_after_improvement"]
        == result.cost
    )
    assert (result.details["cost_before_repair"] is None) == (result.details["repair_moves"] > 0)


@pytest.mark.parametrize("name", FEASIBLE)
def test_bundle_reaches_the_dual_optimum(name):
    result = ucgap.solve(name, "bundle", gap=0.02)
    assert result.lower_bound == pytest.approx(float(LITERATURE[name]["dual_optimum"]), rel=2e-5)
    assert ucgap.dual_value(name, result.multipliers) == pytest.approx(result.lower_bound, rel=1e-9)


def test_bundle_ends_by_itself_on_a_duality_gap_and_reports_convex_hull_prices():
    result = ucgap.solve(small("fixed-output"), "bundle")
    # The 50 MW block at 8 $/MWh sets the hull price where it is too large to run.
    assert (result.status, result.cost, result.lower_bound) == (
        "feasible",
        2900,
        pytest.approx(1640),
    )
    assert list(result.convex_hull_prices["system"]) == pytest.approx([8, 50])
    assert "duality gap" in result.notes[-1]


def test_results_do_not_depend_on_the_threads():
    one, two = (ucgap.solve("pglib:rts_gmlc/2020-08-12", "bundle", threads=n) for n in (1, 2))
    assert (one.cost, one.lower_bound) == (two.cost, two.lower_bound)
    assert one.output_mw.equals(two.output_mw)


def test_pyomo_subproblems_solve_a_case():
    result = ucgap.solve(small("first-hour-stop"), "alr", subproblem="pyomo", max_iterations=10)
    assert (result.cost, result.lower_bound) == pytest.approx((6200, 6200), rel=1e-3)


def test_a_curve_that_is_not_convex_is_refused_by_name():
    with pytest.raises(ucgap.InputError, match=r"unit 'odd'.*not convex"):
        ucgap.solve(small("falling-offer"), "alr")


def test_a_users_multiplier_rule_is_followed():
    def halfway_to_30(state):
        return (state.multipliers + 30) / 2

    options = {
        "multiplier_rule": halfway_to_30,
        "start_multipliers": {"balance": 14},
        "max_iterations": 3,
    }
    states = list(ucgap.iterate(small("maintenance"), "lr", **options))
    assert [state.multipliers[0] for state in states] == [14, 22, 26]
    with pytest.raises(ucgap.InputError, match="must return 4 finite numbers"):
        ucgap.solve(small("maintenance"), "lr", multiplier_rule=lambda state: np.nan)


def one_start(block, unit):
    block.one_start = pyo.Constraint(expr=sum(block.start.values()) <= 1)


def little_energy(block, unit):
    block.energy = pyo.Constraint(expr=sum(block.output.values()) <= 100)


@pytest.mark.parametrize("method", ["milp", "alr", "lr", "bundle", "hybrid"])
@pytest.mark.parametrize(
    ("rule", "cost"), [(one_start, 80 * 10 + 80 * 50), (little_energy, 100 * 10 + 60 * 50)]
)
def test_a_users_constraint_is_honoured(method, rule, cost):
    case = case_of([unit("cheap", 10, p_min_mw=40, initial_h=-1), unit("dear", 50)], [80, 10, 70])
    result = ucgap.solve(case, method, unit_constraints={"cheap": rule})
    assert result.cost == pytest.approx(cost)
    assert result.lower_bound <= cost + 1e-6


@pytest.mark.parametrize("name", ["paper-co2", "paper-congested", "kazarlis-10"])
def test_uplift_at_the_duals_multipliers_adds_up_to_the_gap(name):
    result = ucgap.solve(name, "bundle", gap=0.02)
    uplift = ucgap.uplift(name, result)
    assert uplift["convex_hull"].sum() == pytest.approx(result.cost - result.lower_bound, rel=1e-6)
    assert uplift.min().min() > -1e-3
    assert uplift["fixed_commitment"].sum() > uplift["convex_hull"].sum()


def test_uplift_by_hand():
    case = small("fixed-output")
    uplift = ucgap.uplift(case, ucgap.solve(case, "milp"))
    # In period 1 the block misses 50 × (50 − 8) at a price of 50; dear loses 30 × (50 − 8) at 8.
    assert uplift.loc["block"].tolist() == pytest.approx([2100, 0], abs=1e-2)
    assert uplift.loc["dear"].tolist() == pytest.approx([0, 1260], abs=1e-2)


def test_a_run_that_is_stopped_before_its_first_schedule_still_gives_one():
    def interrupt(record):
        if record["iteration"] == 2:
            signal.raise_signal(signal.SIGINT)

    result = ucgap.solve("kazarlis-10", "bundle", progress=interrupt)
    assert (result.stopped_by, result.history["stage"].iloc[-1]) == ("interrupt", "fallback")
    assert ucgap.check("kazarlis-10", result).cost == pytest.approx(result.cost)
    assert result.lower_bound <= 563_937.69 <= result.cost
