import numpy as np
import pytest

from support.cases import case_of, unit
from ucgap.decomposition.local_search.moves import neighbours
from ucgap.decomposition.stages.parts import decomposed
from ucgap.decomposition.stages.settings import Settings
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.account import Account
from ucgap.models.runs.run import Run


def rows(*texts):
    return np.array([[state == "1" for state in text] for text in texts])


def test_a_run_is_dropped_trimmed_stretched_split_and_shifted():
    listed = {"".join(map(str, row.astype(int))) for row in neighbours(rows("0111100")[0], 1, 2)}
    assert {"0000000", "0011100", "0111110", "0100100", "0011110"} <= listed
    assert "0101100" not in listed  # a gap shorter than the minimum down time
    assert "0011101" not in listed  # two changes


def searched(units, demand, start):
    case = case_of(units, demand)
    with decomposed(Problem.of(case), Settings(), Account(Run(case))) as parts:
        search = parts.search_from(start)
        assert search.repair()
        search.improve(0)
        return search, search.offer()


def test_repair_adds_the_unit_that_is_missing():
    units = [unit("a", 10), unit("b", 30, p_min_mw=10)]
    search, cost = searched(units, [80, 150], rows("11", "00"))
    assert search.first_missed_mw == pytest.approx(50) and search.repair_moves == 1
    assert cost == pytest.approx(180 * 10 + 50 * 30)


def test_a_pair_of_moves_swaps_units_where_no_single_move_can():
    units = [unit("dear", 30, p_min_mw=60), unit("cheap", 10, p_min_mw=60)]
    search, cost = searched(units, [80], rows("1", "0"))
    assert search.on.tolist() == [[False], [True]] and cost == pytest.approx(800)
