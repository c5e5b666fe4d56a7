"""Every method against brute force, on tiny cases whose values sit on the edges."""

import contextlib
import functools
import itertools
import math

import pytest

import ucgap
from support.awkward import awkward_case
from support.brute_force import best_for_system
from support.cases import bound_of
from support.seeds import seeds
from ucgap.models.common.tolerances import CHECKED_MW
from ucgap.models.runs.options import METHODS, Options
from ucgap.solving.solve import problem_of

EXACT = ("milp", "hybrid")
CASES_IN_A_BATCH = 10
BATCHES = 1000


def cases_of(batch):
    """Nearly half are infeasible, and one in eight of those is enough."""
    for seed in itertools.count(1000 * batch):
        with contextlib.suppress(ucgap.InputError):
            problem_of(case := awkward_case(seed), Options())  # refuses costs that are too small
            if seed % 8 == 0 or best_for_system(case) < math.inf:
                yield case


def options_of(method, is_thorough):
    """A case with a duality gap takes every stage to its end, so only some are given that time."""
    if is_thorough or method == "milp":
        return {"gap": 1e-7}
    return {"gap": 0.9, "polish": False, "dual_tolerance": 0.01}


def faults_of(case, is_thorough=True):
    optimum = best_for_system(case)
    largest = max(abs(unit.full_load_price) * unit.p_max_mw for unit in case.units)
    # The checker lets a limit be missed by a hair, which is worth about this much.
    room = 1e-6 * ((abs(optimum) if optimum < math.inf else 0) + largest)
    room += 2e-5 * max(abs(unit.full_load_price) for unit in case.units)
    # Such a hair can also admit another commitment.
    least = functools.cache(lambda: best_for_system(case, slack=CHECKED_MW))
    for method in METHODS:
        options = options_of(method, is_thorough)
        result = ucgap.solve(case, method, max_iterations=3, threads=1, **options)
        said = f"{case.name}, {method}: {result.status} {result.lower_bound} {result.cost}"
        if result.has_schedule:
            is_right = ucgap.check(case, result).cost == pytest.approx(result.cost)
            is_right &= result.cost >= optimum - room or result.cost >= least() - room
            is_right &= result.status != "failed" and bound_of(result) <= optimum + room
            is_right &= method not in EXACT or result.cost <= optimum + room + options["gap"] * abs(
                result.cost
            )
        elif result.status == "infeasible":
            is_right = optimum == math.inf
        else:
            is_right = method not in EXACT and (optimum < math.inf or least() < math.inf)
        if not is_right:
            yield f"{said}, against {optimum}"


@pytest.mark.parametrize("batch", seeds((0,), BATCHES))
def test_no_infeasible_schedule_wrong_cost_or_invalid_bound(batch):
    cases = itertools.islice(cases_of(batch), CASES_IN_A_BATCH)
    assert [fault for k, case in enumerate(cases) for fault in faults_of(case, k == 0)] == []


@pytest.mark.parametrize("seed", [8015, 12008, 12016, 198008, 207000, 343008])
@pytest.mark.slow
def test_cases_that_a_tolerance_can_mislead(seed):
    assert list(faults_of(awkward_case(seed))) == []
