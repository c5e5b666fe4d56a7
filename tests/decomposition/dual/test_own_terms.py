"""Step 2 of one's own: `Rule.subproblem_terms`, through the public interface alone."""

import numpy as np
import pyomo.environ as pyo
import pytest

import ucgap
from support import widen
from support.cases import LITERATURE, case_of, unit


class Proximal(ucgap.Rule):
    def subproblem_terms(self, state):  # Step 2 of the next iteration: 0.1 (P - last P)^2
        return -0.2 * state.output_mw, 0.1

    def step(self, state):  # Step 4
        return state.multipliers + 0.004 * state.violation


class Fixed(ucgap.Rule):
    def __init__(self, terms):
        self.terms = terms

    def subproblem_terms(self, state):
        return self.terms(state) if callable(self.terms) else self.terms

    def step(self, state):
        return state.multipliers


TWO = case_of([unit("a", 10, must_run=True), unit("b", 14, must_run=True)], [30, 30])
AT_20 = {"start_multipliers": {"balance": 20}, "max_iterations": 2}


@pytest.mark.parametrize("subproblem", ["dp", "pyomo"])
@pytest.mark.parametrize("minutes", [60, 15])
def test_each_unit_pays_the_terms_from_the_second_pass_on(subproblem, minutes):
    case = TWO.with_fields(period_minutes=minutes)
    first, second = ucgap.iterate(case, Fixed((2, 0.1)), subproblem=subproblem, **AT_20)
    assert first.output_mw.to_numpy().tolist() == [[100, 100]] * 2
    # The marginal cost 10 + 2 + 0.2 P meets the price of 20 at 40 MW, and b's at 20 MW.
    assert second.output_mw.to_numpy() == pytest.approx(np.array([[40, 20]] * 2), abs=0.3)
    assert second.dual_value == pytest.approx(first.dual_value)


def test_a_table_gives_each_period_and_unit_its_own_term():
    def terms(state):
        linear = 0 * state.output_mw + np.array([[2, 0], [0, 4]])
        return linear[["b", "a"]], np.array([[0.1, 0.1], [0.5, 0.1]])

    _, second = ucgap.iterate(TWO, Fixed(terms), **AT_20)
    assert second.output_mw.to_numpy() == pytest.approx(np.array([[40, 30], [10, 10]]))


def test_the_terms_stand_in_the_units_pyomo_objective():
    _, second = ucgap.iterate(TWO, Fixed((2, 0.1)), **AT_20)
    model = second.subproblem("a")
    model.P[1].value = 40
    assert pyo.value(model.own_terms[1]) == pytest.approx(2 * 40 + 0.1 * 40**2)


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        (0.1, "must return a pair"),
        ((0, -0.1), "quadratic term: must not be negative"),
        ((np.nan, 0), "linear term: must be a finite number"),
        (("a lot", 0), "linear term: must be a finite number"),
        ((np.ones((3, 2)), 0), r"2 rows, one for each period.*its shape is \(3, 2\)"),
        (lambda state: (state.output_mw[["a"]], 0), "no column for the unit 'b'"),
    ],
)
def test_bad_terms_are_refused_by_name(terms, said):
    with pytest.raises(ucgap.InputError, match=f"Fixed.subproblem_terms.*{said}"):
        ucgap.solve(TWO, Fixed(terms), **AT_20)


@pytest.mark.parametrize("most", [2, 41, 100])
def test_proximal_keeps_to_max_sweeps_and_its_bound_is_verified(most):
    result = ucgap.solve("kazarlis-10", Proximal(), polish=False, max_sweeps=most)
    assert most - 2 <= result.stages["sweeps"][0] <= most
    assert result.own_bound <= float(LITERATURE["kazarlis-10"]["dual_optimum"]) + 0.01
    assert ucgap.check("kazarlis-10", result).bound == "verified"


def test_proximal_is_an_entry_in_a_comparison_and_in_a_study(tmp_path, no_duals):
    alone = ucgap.solve("wood-wollenberg", Proximal(), max_sweeps=30)
    compared = ucgap.compare("wood-wollenberg", [Proximal()], max_sweeps=30)
    assert compared["Proximal"].own_bound == alone.own_bound
    plan = {"cases": "wood-wollenberg", "methods": [Proximal()], "options": {"max_sweeps": 30}}
    (row,) = ucgap.study(plan | {"folder": tmp_path}).table.to_dict("records")
    assert (row["own_bound"], row["cost"]) == pytest.approx((alone.own_bound, alone.cost))
    assert row["bound_is"] == "verified"


@pytest.mark.parametrize("seed", [3, 7])
def test_proximal_works_with_every_feature(seed):
    case = widen.wide_case(seed, widen.EVERYTHING, units=5, periods=4)
    result = ucgap.solve(case, Proximal(), max_sweeps=20)
    verdict = ucgap.check(case, result)
    assert verdict.ok and verdict.bound == "verified"


class ThePapers(ucgap.Rule):
    """Eq. 12 is the priced cost plus c P (Σ Pᵏ − P_D) + (P − Pᵏ)² / 2ε."""

    def __init__(self, case, c, epsilon):
        self.demand = np.array(case.demand_mw)
        self.c = c
        self.epsilon = epsilon

    def subproblem_terms(self, state):
        last = state.output_mw.to_numpy()
        surplus = last.sum(axis=1) - self.demand
        return self.c * surplus[:, None] - last / self.epsilon, 0.5 / self.epsilon

    def step(self, state):
        # The first pass only finds the outputs Pᵏ that the paper's Step 1 starts from.
        length = self.c if state.number > 1 else 0.0
        return state.multipliers + length * state.violation


@pytest.mark.parametrize("name", ["paper-single-node", "paper-congested"])
def test_the_published_method_can_be_written_as_a_users_rule(name):
    case = ucgap.load(name)
    published = list(ucgap.iterate(case, "published", max_iterations=40))
    rule = ThePapers(case, c=0.009, epsilon=1 / (2 * 0.009 * 26))
    _, *ours = ucgap.iterate(case, rule, max_iterations=41)
    assert len(published) == 40
    for state, twin in zip(published, ours, strict=True):
        assert twin.commitment.equals(state.commitment)
        assert twin.output_mw.to_numpy() == pytest.approx(state.output_mw.to_numpy(), abs=1e-6)
        assert twin.dual_value == pytest.approx(state.dual_value)
