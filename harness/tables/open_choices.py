"""The method as published, across what the paper leaves open. The ranges were fixed beforehand."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from ...decomposition.dispatch.array_dispatch import ArrayDispatch
from ...decomposition.dual.iterate import Iterate
from ...decomposition.relaxation.lagrangian import Relaxation
from ...decomposition.rules.open_choices import STIFFNESS
from ...models.builtin import builtin_case
from ...models.case.case import Case
from ...models.problem.problem import Problem
from ...models.runs.options import Options
from ...models.runs.run import Run
from ...solving.multipliers import iterate
from ...solving.solve import solve

# The fleet can hold 8.9% at the peak, and above 6.1% it needs turbines that the paper did not run.
RESERVES = (0.0, 0.05)
# 1/ε as a multiple of c N. The first two are unstable in theory.
STIFFNESSES = (0.35, 0.5, 1.0, STIFFNESS, 4.0, 8.0)
TOLERANCES = (0.05, 0.02, 0.005)
PRIORITY_LIST, DAY_BEFORE = STARTS = ("priority list", "a day with 5% less demand")
STEPS_WATCHED = 30  # after the last that may count, to see whether the violation stays low
STAYS = "the violation stays within the tolerance"
IS_DISPATCHED = "the commitment can be dispatched"


class Trial(NamedTuple):
    reserve: float
    start: str
    stiffness: float | None  # None without a penalty
    tolerance: float
    steps: int | None  # until every constraint is met within the tolerance, and not by a mere dip
    because: str | None  # why that step counts

    def __str__(self) -> str:
        epsilon = "" if self.stiffness is None else f"1/ε = {self.stiffness:g} cN, "
        return (
            f"{epsilon}tolerance {self.tolerance:.1%}, reserve {self.reserve:.0%}, prices from "
            f"{self.start}"
        )


def with_reserve(name: str, share: float) -> Case:
    case = builtin_case(name)
    return case if share == RESERVES[-1] else case.with_reserve_share(share)


@cache
def _prices_of_the_day_before(name: str, reserve: float) -> dict[str, Any]:
    earlier = with_reserve(name, reserve).with_demand_scaled(0.95)
    return solve(earlier, "bundle", Options(gap=0.05, dual_tolerance=1e-3, threads=1)).multipliers


def trials(name: str, penalty: float | None, most_steps: int) -> Iterator[Trial]:
    """With no `penalty`, it is classical Lagrangian relaxation."""
    for reserve, start, stiffness in product(RESERVES, STARTS, STIFFNESSES if penalty else [None]):
        case = with_reserve(name, reserve)
        options = Options(
            threads=1,
            penalty=penalty,
            epsilon=1 / (stiffness * penalty * len(case.units)) if stiffness and penalty else None,
            tolerance=0,
            max_iterations=most_steps + STEPS_WATCHED,
            start_multipliers=_prices_of_the_day_before(name, reserve)
            if start == DAY_BEFORE
            else None,
        )
        states = list(iterate(case, "published" if penalty else "lr", options, dispatches=False))
        worst = [state.worst_violation for state in states]
        can_be_dispatched = _dispatcher(case, states)
        for tolerance in TOLERANCES:
            steps, because = steps_to_settle(worst, tolerance, most_steps, can_be_dispatched)
            yield Trial(reserve, start, stiffness, tolerance, steps, because)


def steps_to_settle(
    worst: Sequence[float],
    tolerance: float,
    most_steps: int,
    can_be_dispatched: Callable[[int], bool],
) -> tuple[int | None, str | None]:
    """An oscillating iteration can pass through the tolerance by chance, which does not count."""
    for step, violation in enumerate(worst[:most_steps], start=1):
        if violation > tolerance:
            continue
        if max(worst[step - 1 :]) <= tolerance:
            return step, STAYS
        if can_be_dispatched(step):
            return step, IS_DISPATCHED
    return None, None


def _dispatcher(case: Case, states: Sequence[Iterate]) -> Callable[[int], bool]:
    run = Run(case)
    dispatch = ArrayDispatch(Relaxation(Problem.of(case)), run)

    @cache
    def can_be_dispatched(step: int) -> bool:
        on = states[step - 1].commitment.to_numpy(bool).T
        return run.offer(dispatch.finish(on)) is not None

    return can_be_dispatched
