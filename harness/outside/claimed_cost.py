"""Whether a claimed cost is that of its schedule, and whether any schedule could have it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ...models.builtin import HOT_START, READINGS, builtin_case, known
from ...models.case.case import Case
from ...models.checker import Check
from ...models.common.display import money, span
from ...models.runs.options import Options
from ...solving.solve import solve

_SECONDS_FOR_A_BOUND = 30


class Claim(NamedTuple):
    claimed_cost: float
    is_the_cost: bool
    proven_bound: float | None
    is_below_bound: bool
    sentence: str


def judge_claim(case: Case, verdict: Check, claimed: float, rounding: float) -> Claim:
    """`rounding` is the error that the schedule's own last digits allow."""
    tolerance = _last_digit(claimed) + rounding
    error = claimed - verdict.cost
    start = f"The claimed cost, {money(claimed)},"
    if verdict and abs(error) <= tolerance:
        return Claim(claimed, True, None, False, f"{start} is the schedule's cost.")
    said = (
        f"{start} is not the schedule's cost: it is {money(abs(error))} "
        f"{'above' if error > 0 else 'below'}."
    )
    said = said if verdict else f"{start} is not the cost of a schedule that passes."
    if (verdict and error > 0) or (bound := _optimum(case)[0]) is None or bound == math.inf:
        return Claim(claimed, False, None, False, said)
    is_below = claimed < bound - tolerance
    said += (
        f" It is below the proven bound of {money(bound)}, so no schedule has it."
        if is_below
        else (
            f" It is not below the proven bound of {money(bound)}, so another schedule may have it."
        )
    )
    return Claim(claimed, False, bound, is_below, said)


class BareClaim(NamedTuple):
    claimed_cost: float
    at_least: float | None  # the optimum
    at_most: float | None
    is_below_bound: bool
    allowed_by: list[str]  # other readings of the same system
    sentence: str


def judge_bare_claim(case: Case, claimed: float) -> BareClaim:
    """A cost that comes with no schedule can only be held against the optimum."""
    low, high = _optimum(case)
    start = f"The claimed cost, {money(claimed)},"
    is_below = low is not None and claimed < low - _last_digit(claimed)
    if low == math.inf:
        return BareClaim(
            claimed, None, None, True, [], f"{start} is impossible: the case is infeasible."
        )
    if low is None:
        said = f"{start} cannot be judged: no bound was proven in {_SECONDS_FOR_A_BOUND} s."
    elif is_below:
        said = (
            f"{start} is impossible: it is {money(low - claimed)} below the proven bound of "
            f"{money(low)}."
        )
    elif high is not None and claimed > high + _last_digit(claimed):
        above = span((claimed - high) / (abs(high) or 1), (claimed - low) / (abs(low) or 1))
        said = (
            f"{start} is not ruled out. It is {above} above the optimum: a checked schedule costs "
            f"{money(high)}."
        )
    else:
        said = f"{start} is not ruled out: the optimum is at least {money(low)}"
        said += "." if high is None else f" and at most {money(high)}."
    allowed = []
    for name, hot, (least, most) in _other_readings(case):
        if claimed >= least - _last_digit(claimed):
            allowed.append(name)
        if is_below == (name in allowed) or abs(claimed - most) <= _last_digit(claimed):
            verdict = "rules it out" if name not in allowed else "allows it"
            said += (
                f" The reading {name}, where a start is hot while the time off is {hot}, "
                f"{verdict}: its optimum is {money(most)}."
            )
    if is_below and not allowed and any(_other_readings(case)):
        said += " No other reading of the hot start allows it either."
    return BareClaim(claimed, low, high, is_below, allowed, said)


def _other_readings(case: Case) -> Iterator[tuple[str, str, tuple[float, float]]]:
    readings = {
        e: name for name, (size, e) in READINGS.items() if size == f"kazarlis-{len(case.units)}"
    }
    cases = {ending: builtin_case(name) for ending, name in readings.items()}
    if any(other.hash == case.hash for other in cases.values()):
        for ending, other in cases.items():
            if other.hash != case.hash and (optimum := known(other)):
                yield readings[ending], HOT_START[ending], optimum


def _last_digit(claimed: float) -> float:
    """A claim may be cut off there."""
    decimals = next((d for d in range(2) if round(claimed, d) == claimed), 2)
    return 10.0**-decimals + 1e-7 * abs(claimed)


def _optimum(case: Case) -> tuple[float | None, float | None]:
    if optimum := known(case):
        return optimum
    result = solve(case, "hybrid", Options(gap=1e-5, time_limit=_SECONDS_FOR_A_BOUND))
    return math.inf if result.status == "infeasible" else result.lower_bound, result.cost
