"""The accuracy targets on generated cases. CI runs the first few cases of two families."""

import itertools
import statistics
from functools import partial

import pytest

import ucgap
from support import widen
from support.cases import bound_of
from support.generate import random_case
from ucgap.models.runs.options import METHODS

RIVALS = ("polyak", "volume", "surrogate", "admm")
FAMILIES = {
    "plain": random_case,
    "ramps": partial(random_case, extended=True),
    "constraints": partial(widen.wide_case, additions=(widen.add_constraints,)),
    "mixed": widen.wide_case,
    "scenarios": partial(widen.wide_case, additions=(widen.add_scenarios,)),
}
# By method, the median and the worst excess over `milp`; None asks only for a schedule.
RELEASED = {"alr": (2.5e-3, 0.02), "bundle": (5e-4, 0.01), "cuts": (3e-4, 0.01)}
WIDER = {"alr": (5e-3, 0.05), "bundle": (1e-3, 0.02)}
TARGETS = {
    "plain": RELEASED,
    "ramps": RELEASED | dict.fromkeys(RIVALS),
    "constraints": WIDER,
    "mixed": dict.fromkeys(set(METHODS) - {"milp"}) | WIDER,
    "scenarios": {"bundle": (1e-3, 0.02)},
}


def solved_exactly(family):
    for seed in itertools.count(100):
        case = FAMILIES[family](seed, periods=12)
        exact = ucgap.solve(case, "milp", gap=2e-4, time_limit=20, threads=1)
        if exact.has_schedule:
            yield case, exact


@pytest.mark.parametrize(
    ("family", "count"),
    [
        *(pytest.param(family, 2, marks=pytest.mark.slow) for family in ("plain", "constraints")),
        *(pytest.param(family, 32, marks=pytest.mark.long) for family in FAMILIES),
    ],
)
def test_excess_over_the_milp(family, count):
    excess, own, empty = {method: [] for method in TARGETS[family]}, [], []
    for case, exact in itertools.islice(solved_exactly(family), count):
        for method, above in excess.items():
            options = {"gap": 2e-4} if method == "cuts" else {}
            options |= {} if TARGETS[family][method] else {"polish": False, "gap": 0.02}
            result = ucgap.solve(case, method, threads=1, time_limit=60, **options)
            assert bound_of(result) <= exact.cost * (1 + 1e-7)
            if not result.has_schedule:
                empty.append((case.name, method))
                continue
            above.append(result.cost / exact.cost - 1)
            if method == "alr" and result.own_cost:
                own.append(result.own_cost / exact.cost - 1)
    figures = {method: (statistics.median(above), max(above)) for method, above in excess.items()}
    print(family, {m: f"{median:.3%} {most:.3%}" for m, (median, most) in figures.items()})
    if own:
        print(f"alr has {len(own)} own costs of {count}: {statistics.median(own):.3%}")
    assert empty == []
    for method, target in TARGETS[family].items():
        assert target is None or figures[method][0] <= target[0], method
        assert target is None or figures[method][1] <= target[1], method
    if family == "plain":
        assert len(own) >= 0.8 * count
        assert statistics.median(own) <= 0.01
