"""The accuracy targets on published cases, which take too long for every run: `pytest -m long`."""

import pytest

import ucgap
from support.cases import LITERATURE, shared

pytestmark = pytest.mark.long


@pytest.mark.parametrize(
    "name", [name for name, row in LITERATURE.items() if row["status"] == "feasible"]
)
def test_literature_cases(name):
    low, high = (float(LITERATURE[name][f"optimum_at_{end}"]) for end in ("least", "most"))
    for method in ("milp", "lr"):
        result = ucgap.solve(name, method, gap=1e-4, time_limit=60)
        assert ucgap.check(name, result).ok
        assert result.cost >= low - 0.01
        assert result.lower_bound <= high + 0.01
        assert method == "lr" or result.cost <= high * 1.0005


@pytest.mark.parametrize("method", ["milp", "alr", "lr"])
def test_the_printed_cap_is_infeasible(method):
    result = ucgap.solve("paper-printed-cap", method)
    # The rates are 0.8 times the running costs, and the optimum with no cap costs 742,103.
    assert 500_000 < result.diagnosis[0]["amount"] + 2280 < 0.8 * 742_104


def test_rts_gmlc_agrees_with_egrets_bracket():
    exact, relaxed = (
        ucgap.solve("pglib:rts_gmlc/2020-07-06", method) for method in ("milp", "alr")
    )
    assert exact.lower_bound <= 3_729_194.93
    assert 3_728_562.32 <= exact.cost <= 3_729_194.92 * 1.001
    assert relaxed.cost <= 3_729_194.92 * 1.01


@pytest.mark.parametrize(
    "name", ["or-lib_100_0_1_w", "tejada19_UC_24h_214g", "matpower_case118_2017-02-01"]
)
def test_ucjl_benchmarks(name):
    case = ucgap.load(shared(f"ucjl/{name}.json.gz"))
    comparison = ucgap.compare(case, ["milp", "bundle"], time_limit=60)
    assert all(ucgap.check(case, result).ok for result in comparison.results)
    assert comparison.optimum[0] <= comparison.optimum[1] * (1 + 1e-7)
