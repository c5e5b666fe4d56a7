"""Multipliers follow their rows as others join and leave."""

import numpy as np
import pytest

from support.cases import small
from ucgap.decomposition.relaxation.lagrangian import Relaxation
from ucgap.models.problem.problem import Problem


@pytest.fixture
def relaxation():
    return Relaxation(Problem.of(small("loop-prices")))


def test_a_row_that_joins_has_no_price(relaxation):
    before = relaxation.by_row(np.array([7.0]))
    relaxation.add_limits()
    assert before.on(relaxation).tolist() == [7] + [0] * (len(relaxation.rows) - 1)


def test_a_price_stays_with_its_row_when_an_earlier_row_leaves(relaxation):
    relaxation.add_limits()
    prices = np.zeros(len(relaxation.rows))
    prices[[0, 2]] = 7, 3
    multipliers = relaxation.by_row(prices)
    smaller = relaxation.for_cuts(np.arange(len(prices)) != 1)
    assert multipliers.on(smaller)[:2].tolist() == [7, 3]
    assert smaller.named(multipliers) == relaxation.named(multipliers)


def test_a_price_is_never_lost_or_misplaced_in_silence(relaxation):
    relaxation.add_limits()
    multipliers = relaxation.by_row(np.arange(1.0, len(relaxation.rows) + 1))
    smaller = relaxation.for_cuts(np.arange(len(relaxation.rows)) != 1)
    stranger = Relaxation(relaxation.problem)
    for other in (smaller, stranger):
        with pytest.raises(ValueError, match="does not have"):
            multipliers.on(other)
    assert multipliers.restricted_to(smaller).on(smaller)[:2].tolist() == [1, 3]
    with pytest.raises(ValueError, match="numbers were given"):
        smaller.by_row(multipliers.on(relaxation))
