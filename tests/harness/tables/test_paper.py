"""The paper's table and its claims, on a stand-in for its system where that is enough."""

import json
import threading

import pytest

import ucgap
from support.cases import case_of, unit
from support.command import run_here
from ucgap.cli import terminal
from ucgap.harness.tables import paper_runs
from ucgap.harness.tables.open_choices import IS_DISPATCHED, STAYS, steps_to_settle

# The block's 50 MW do not fit, so the optimum is 30 × 50. The dual runs 3/5 of it, for 30 × 8.
BLOCK = case_of([unit("block", 8, p_min_mw=50, p_max_mw=50), unit("dear", 50)], [30])


@pytest.fixture
def stand_in(monkeypatch):
    monkeypatch.setattr(paper_runs, "builtin_case", lambda name: BLOCK)
    monkeypatch.setattr("ucgap.solving.rules.MOST_STEPS", 0)


@pytest.mark.slow
def test_each_row_is_one_problem_with_its_duality_gap(stand_in):
    paper = ucgap.paper(threads=1)
    for row in paper.table.itertuples():
        comparison = paper.comparison(row.system, row.run)
        assert {result.case_hash for result in comparison.results} == {comparison.case.hash}
        assert (row.milp_cost, row.published_cost) == pytest.approx((1500, 1500))
        gap = row.duality_gap_at_least, row.duality_gap_at_most
        assert gap == pytest.approx((1 - 240 / 1500,) * 2, abs=1e-5)
    assert paper.to_markdown().count("| run |") == 2
    assert json.dumps(paper.to_dict())


@pytest.mark.long
def test_the_papers_own_table_is_printed_before_our_rows_are_solved(stand_in, monkeypatch):
    """The rows that are ours wait here for that table, and would fail without it."""
    is_printed = threading.Event()
    print_table = terminal.print_table
    solve_row = paper_runs.PaperRuns._solve_row

    def printing(grid):
        print_table(grid)
        is_printed.set()

    def waiting(self, row, method):
        assert row in paper_runs.THEIRS or is_printed.wait(60)
        return solve_row(self, row, method)

    monkeypatch.setattr(terminal, "print_table", printing)
    monkeypatch.setattr(paper_runs.PaperRuns, "_solve_row", waiting)
    said = " ".join(run_here("paper", "--threads", 1).stdout.split())
    assert "single node 843,629 1,500 1,500" in said
    assert said.index("paper reports") < said.index("Duality gap:") < said.index("our alr")
    assert "solved by dynamic programming" in said


def test_a_repaired_cost_is_marked(stand_in, monkeypatch):
    solve = paper_runs.solve

    def from_too_high_a_price(case, method, options, *more):
        own = {"max_iterations": 1, "start_multipliers": {"balance": 20}}
        return solve(case, method, options.overridden(own if method == "published" else {}), *more)

    monkeypatch.setattr(paper_runs, "solve", from_too_high_a_price)
    paper = ucgap.paper(threads=1)
    assert paper.table["published_own_cost"].isna().all()
    assert "†1,500 (+0.00%)" in paper.to_markdown()
    assert any(note.startswith("† After our repair") for note in paper.notes)


@pytest.mark.parametrize(
    ("worst", "dispatchable", "counted"),
    [
        ([9, 1, 9, 1, 1, 1], (), (4, STAYS)),
        ([9, 1, 9, 1, 1, 1], (2,), (2, IS_DISPATCHED)),
        ([9, 1, 9, 1, 1, 9], (), (None, None)),
        ([9, 9, 9, 9, 9, 1], (1, 6), (None, None)),
    ],
)
def test_a_dip_into_the_tolerance_is_no_convergence(worst, dispatchable, counted):
    assert steps_to_settle(worst, 2, 5, lambda step: step in dispatchable) == counted
