import pytest

from support.cases import case_of, unit
from support.states import at_the_dual_optimum
from ucgap.decomposition.heuristics.diving import Dive
from ucgap.decomposition.master.column_generation import Goal
from ucgap.decomposition.master.rounding import quantiles, rounded


def block(name, mw, price):
    return unit(name, price, p_min_mw=mw, p_max_mw=mw, initial_h=-1)


@pytest.fixture
def generation():
    """30 MW are asked. The dual takes 30% of the large unit, at 10 $/MWh."""
    units = [block("large", 100, 10), *(block(f"small {k}", 10, 10.2 + k / 10) for k in range(4))]
    return at_the_dual_optimum(case_of(units, [30])).plain


def test_the_cheapest_small_units_make_up_for_a_large_one_that_is_rounded_off(generation):
    middle = quantiles(generation.master.group)
    assert not rounded(generation.combination(), middle).any()
    assert Dive().round(generation, middle).ravel().tolist() == [0, 1, 1, 1, 0]


def test_its_fixings_bind_no_later_bound(generation):
    Dive().round(generation, quantiles(generation.master.group))
    generation.take_in_new_rows(Goal(tolerance=1e-9))
    assert generation.solution.objective == pytest.approx(300)
    assert generation.dual.run.bound == pytest.approx(300)
