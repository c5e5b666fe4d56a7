"""The tightest sum of limits, against a hand calculation and a search over a grid of multiples."""

import itertools

import numpy as np
import pytest

import ucgap
from ucgap.models.cuts.knapsacks import Knapsacks
from ucgap.models.cuts.line_sums import Rows, tightest_multiples
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.base_run import Stopped
from ucgap.models.runs.run import Run


def room_to_spare(rows, multiples):
    return multiples @ rows.spare + (multiples @ rows.weights).clip(min=0) @ rows.range_mw


def test_a_unit_behind_a_second_line_gets_no_weight():
    """Bus 0 exports 100 MW to bus 1, whose load is 250. Bus 2 sends it 60 MW, by a radial line.

    Bus 1 must then make 90 MW, which is all that it can. So the two limits leave no room.
    """
    weights = np.array([[1, 1, 1], [-1, 0, 0], [0, 0, -1]], float)
    rows = Rows(weights, spare=np.array([-250.0, 100, 60]), range_mw=np.array([500.0, 90, 80]))
    multiples = tightest_multiples(rows)
    assert multiples == pytest.approx([1, 1, 1])
    assert room_to_spare(rows, multiples) == pytest.approx(0)


@pytest.mark.parametrize("seed", range(20))
def test_the_sum_is_at_least_as_tight_as_the_leading_limit_with_any_multiple_of_the_balance(seed):
    rng = np.random.default_rng(seed)
    weights = np.vstack([np.ones(6), rng.uniform(-1, 1, 6), -1.0 * (np.arange(6) == 0)])
    range_mw = rng.uniform(50, 100, 6)
    supplied = range_mw * np.r_[0.5, 0.5, rng.integers(0, 2, 4)]
    rows = Rows(weights, spare=-weights @ supplied, range_mw=range_mw)
    multiples = tightest_multiples(rows)
    assert multiples[1] == 1 and multiples[2] >= 0
    alone = itertools.product(np.linspace(-2, 2, 81), [1], [0])
    least_alone = min(room_to_spare(rows, np.array(tried)) for tried in alone)
    assert -1e-9 <= room_to_spare(rows, multiples) <= least_alone + 1e-9


def test_a_stop_ends_the_search_through_the_lines_rows():
    case = ucgap.load("paper-congested")
    problem = Problem.of(case)
    knapsacks = Knapsacks(problem, Run(case, time_limit=1e-9).check_clock)
    share = np.full((4, len(case.units), case.periods), 0.25)
    with pytest.raises(Stopped):
        list(knapsacks.rows(share, problem.demand, problem.network.all_limits(1)))
