"""No commitment that can be dispatched breaks a cut. Every kind of supply takes part."""

import itertools

import numpy as np
import pytest

import ucgap
from support import widen
from support.cases import LITERATURE, case_of, unit
from ucgap.models.blocks.system import SystemModel
from ucgap.models.common.tolerances import ample_allowance
from ucgap.models.cuts.knapsacks import Knapsacks
from ucgap.models.cuts.rounding import deep_cuts
from ucgap.models.problem.problem import Problem
from ucgap.models.problem.restriction import Shortfalls
from ucgap.models.runs.run import Run
from ucgap.models.solvers.system_program import SystemProgram
from ucgap.models.verifier.lagrangian import Lagrangian
from ucgap.models.verifier.network import Network
from ucgap.models.verifier.proof import Proof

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
    """Those that random fractional points break, for the system's rows and some lines'."""
    knapsacks = Knapsacks(problem)
    limits = problem.network.all_limits(1)
    for _ in range(4):
        share = rng.dirichlet([0.6, 0.6, 0.2, 0.2], (UNITS, PERIODS)).transpose(2, 0, 1)
        output = rng.random((UNITS, problem.periods)) * problem.fleet.capacity[:, None]
        injection = problem.by_bus(problem.unit_bus, output)
        shuffled = [limits[k] for k in rng.permutation(len(limits))]
        for row in knapsacks.rows(share, injection, shuffled):
            yield from (cut for _, cut in deep_cuts(row, share[:, :, row.period % PERIODS], 0.0))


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
    if cut.injection or (slack < 0 and cut.shortfalls != Shortfalls()):
        program.minimise(program.system.continuous_part(cut))
        slack += program.solve_lp().objective
    return slack


def case_and_cuts(seed):
    case = widen.wide_case(seed, ADDITIONS[seed % len(ADDITIONS)], units=UNITS, periods=PERIODS)
    case = case.with_fields(caps=[]).with_demand_scaled(1 + 0.2 * (seed % 5))
    return case, list(many_cuts(Problem.of(case), np.random.default_rng(seed)))


def check_every_commitment(seed):
    case, cuts = case_and_cuts(seed)
    # Each of these takes an LP for every commitment.
    with_injections = [cut for cut in cuts if cut.injection]
    cuts = [cut for cut in cuts if not cut.injection][:150] + with_injections[::5][:12]
    problem, run = Problem.of(case), Run(case)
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


def derived(case, cut):
    """The verifier's own row, from the cut's origin alone."""
    proof = Proof.model_validate({"cuts": {"0": dict(cut.origin)}})
    return Lagrangian(case, Network(case), proof.cuts, ample_allowance)._derive("0")[1]


def test_the_verifier_derives_the_same_cuts_of_every_kind():
    kinds = set()
    for seed in (2, 5, 7, 10, 15, 23):
        case, cuts = case_and_cuts(seed)
        for cut in cuts[::5]:
            kinds |= cut.origin.keys()
            row = derived(case, cut)
            off, steady, starting, _ = row.size
            injection = np.zeros(len(case.bus_names)) if row.injection is None else row.injection
            demand = injection @ case.bus_demand()[:, row.t]
            assert steady - off == pytest.approx(cut.on, abs=0.01)
            assert starting - steady == pytest.approx(cut.start, abs=0.01)
            assert row.amount - off.sum() + demand == pytest.approx(cut.bound, abs=0.01)
            assert row.unserved == pytest.approx(cut.shortfalls.unserved, abs=1e-6)
            assert injection[[bus for bus, _ in cut.injection]] == pytest.approx(
                [factor for _, factor in cut.injection]
            )
    assert kinds >= {"plus", "slack_at", "shares_room", "keeps_shortfalls"}


def optimum_and_bounds(case):
    cut = ucgap.solve(case, "cuts", gap=1e-6)
    checked = ucgap.check(case, cut)
    assert checked.bound == "verified"
    return cut.cost, ucgap.dual_value(case, cut.multipliers), checked.verified_bound


def test_reserve_that_wind_could_hold_still_counts_toward_the_capacity_needed():
    """190 MW of demand and 30 of reserve, less 100 of wind, need both units: 2 × 50 + 90 × 10.

    The dual runs 1.2 units, and saves 0.8 × 50.
    """
    units = [unit(name, 10, p_min_mw=0, p_max_mw=100) for name in "ab"]
    for own in units:
        own["cost"] = {"linear": 10, "constant": 50}
    spinning = {"name": "spinning", "requirement_mw": 30, "units": ["a", "b", "wind"]}
    case = case_of(units, [190], renewables=[{"name": "wind", "max_mw": 100}], reserves=[spinning])
    assert optimum_and_bounds(case) == pytest.approx((1000, 960, 1000), abs=0.05)


def test_a_third_unit_behind_a_line_adds_only_what_the_line_has_room_for():
    """The line carries 260 MW. Three cheap units cost 3 × 300 + 260 × 10, and 140 MW more cost 30.

    The dual runs 2.6 of them, and saves 0.4 × 300.
    """
    cheap = {"bus": "north", "p_max_mw": 100, "cost": {"linear": 10, "constant": 300}}
    units = [{"name": name, "initial_h": 1} | cheap for name in "abc"]
    units.append({"name": "dear", "bus": "south", "p_max_mw": 500, "cost": {"linear": 30}})
    line = {"name": "tie", "from_bus": "north", "to_bus": "south", "reactance_pu": 0.1}
    buses = [{"name": "north", "load_share": 0}, {"name": "south", "load_share": 1}]
    case = case_of(units, [400], buses=buses, lines=[line | {"limit_mw": 260}])
    assert optimum_and_bounds(case) == pytest.approx((7700, 7580, 7700), abs=0.05)


@pytest.mark.parametrize("name", ["kazarlis-10", "kazarlis-20"])
def test_cuts_close_most_of_the_duality_gap_and_leave_the_hull_prices(name):
    row = LITERATURE[name]
    dual, optimum = float(row["dual_optimum"]), float(row["optimum_at_most"])
    result = ucgap.solve(name, "cuts", gap=5e-4)
    assert dual + 0.85 * (optimum - dual) <= result.lower_bound <= optimum
    assert ucgap.dual_value(name, result.multipliers) == pytest.approx(dual, rel=1e-5)
