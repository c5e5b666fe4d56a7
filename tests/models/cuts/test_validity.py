"""No commitment that can be dispatched breaks a cut. Every kind of supply takes part."""

import itertools

import numpy as np
import pytest

import ucgap
from support import widen
from support.cases import LITERATURE
from ucgap.models.blocks.system import SystemModel
from ucgap.models.cuts.knapsacks import Knapsacks
from ucgap.models.cuts.rounding import deep_cuts
from ucgap.models.problem.problem import Problem
from ucgap.models.problem.restriction import Shortfalls
from ucgap.models.runs.run import Run
from ucgap.models.solvers.system_program import SystemProgram

ADDITIONS = [
    (),
    (widen.add_shortfalls, widen.add_trajectories),
    (widen.add_storage, widen.add_links, widen.add_nested_reserves),
    (widen.add_reserves, widen.add_series),
    (widen.add_series, widen.add_scenarios, widen.add_shortfalls),
    (widen.add_storage, widen.add_reserves, widen.add_constraints),
    (widen.add_nested_reserves, widen.add_priced_products),
    (widen.add_pockets, widen.add_shortfalls),  # its seeds are odd, and so have lines
]
UNITS, PERIODS = 3, 3


def many_cuts(problem, rng):
    """Those that random fractional points break, for the system's rows and every line's."""
    for row in Knapsacks(problem).rows(list(problem.network.all_limits(1))):
        for _ in range(4):
            share = rng.dirichlet([0.6, 0.6, 0.2, 0.2], UNITS).T
            yield from (cut for _, cut in deep_cuts(row, share, 0.0))


def least_slack(program, cut, on):
    """The least that the cut's left side exceeds its bound by, over the commitment's dispatches."""
    problem = program.problem
    t = cut.period % PERIODS
    starts, stops = problem.fleet.switches(on)
    slack = (
        cut.on @ on[:, t]
        + cut.start @ starts[:, t]
        + cut.stop @ np.roll(stops, -1, 1)[:, t]
        - cut.bound
    )
    if slack < 0 and cut.shortfalls != Shortfalls():
        program.minimise(program.system.sum_of(cut.shortfalls, cut.period))
        slack += program.solve_lp().objective
    return slack


def check_every_commitment(seed):
    case = widen.wide_case(seed, ADDITIONS[seed % len(ADDITIONS)], units=UNITS, periods=PERIODS)
    case = case.with_fields(caps=[]).with_demand_scaled(1 + 0.2 * (seed % 5))
    problem, run = Problem.of(case), Run(case)
    cuts = list(many_cuts(problem, np.random.default_rng(seed)))
    system = SystemModel(problem, run, 1e-2)
    system.add_limits(problem.network.all_limits(problem.periods))
    program, tested = SystemProgram(system, run), 0
    for bits in itertools.product((False, True), repeat=UNITS * PERIODS):
        on = np.reshape(bits, (UNITS, PERIODS))
        if (on < program.lower[program.on]).any() or (on > program.upper[program.on]).any():
            continue
        program.set_column_bounds(program.on, 1.0 * on, 1.0 * on)
        if program.solve_lp():
            tested += len(cuts)
            assert min((least_slack(program, cut, on) for cut in cuts), default=0) >= -1e-7, seed
    return tested


@pytest.mark.parametrize(
    "seeds", [pytest.param(24, marks=pytest.mark.slow), pytest.param(200, marks=pytest.mark.long)]
)
@pytest.mark.parametrize("first", range(len(ADDITIONS)))
def test_no_feasible_commitment_breaks_a_cut(first, seeds):
    assert sum(check_every_commitment(seed) for seed in range(first, seeds, len(ADDITIONS))) > 20


@pytest.mark.parametrize("name", ["kazarlis-10", "kazarlis-20"])
def test_cuts_close_most_of_the_duality_gap_and_leave_the_hull_prices(name):
    row = LITERATURE[name]
    dual, optimum = float(row["dual_optimum"]), float(row["optimum_at_most"])
    result = ucgap.solve(name, "cuts", gap=5e-4)
    assert dual + 0.85 * (optimum - dual) <= result.lower_bound <= optimum
    assert ucgap.dual_value(name, result.multipliers) == pytest.approx(dual, rel=1e-5)
