"""A case that was built around a schedule has one, and no bound is above its cost."""

import pytest

import ucgap
from support.planted import planted_case
from support.seeds import seeds
from ucgap.models.runs.options import METHODS

CASES_IN_A_BATCH = 5
BATCHES = 300
QUICK = {"gap": 0.02, "max_iterations": 5, "polish": False}
ALWAYS = ("milp", "cuts")
IN_TURN = [method for method in METHODS if method not in ALWAYS]


def faults_of(seed):
    case, planted = planted_case(seed)
    for method in (*ALWAYS, IN_TURN[seed % len(IN_TURN)]):
        result = ucgap.solve(
            case, method, threads=1, **(QUICK if method != "cuts" else {"gap": 5e-3})
        )
        said = f"{case.name}, {method}"
        if result.status in ("infeasible", "failed"):
            yield f"{said}: {result.notes}"
        elif method != "priority" and result.lower_bound > planted + 1e-6 * max(abs(planted), 1):
            yield f"{said}: the bound {result.lower_bound} is above {planted}"
        elif result.proof and result.has_schedule:
            check = ucgap.check(case, result)
            if check.bound != "verified" and not result.bound_solver:
                yield f"{said}: {result.lower_bound} is {check.bound}, at {check.verified_bound}"
            if check.verified_bound > planted + 1e-9 * max(abs(planted), 1):
                yield f"{said}: the verifier's {check.verified_bound} is above {planted}"


@pytest.mark.parametrize("batch", seeds((0,), BATCHES))
def test_no_false_infeasible_and_no_bound_above_the_planted_cost(batch):
    seeds = range(batch * CASES_IN_A_BATCH, (batch + 1) * CASES_IN_A_BATCH)
    assert [fault for seed in seeds for fault in faults_of(seed)] == []
