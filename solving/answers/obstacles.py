"""In words: what stands in the way of reversing one decision."""

import numpy as np

from ...decomposition.heuristics.base import nearest_allowed
from ...decomposition.stages.state import State
from ...models.case.case import Case
from ...models.case.fields import Rows
from ...models.checker import Check, Violation, check_schedule
from ...models.common.arrays import Commitment
from ...models.common.display import money, periods_in_words
from ...models.problem.fleet import FREE
from ...models.problem.problem import Problem
from ...models.runs.run import Run
from ..given.completion import dispatched
from .solved_case import SolvedCase

_MOST_SAID = 2
_OF_LIMITS = ("line", "cap", "constraint")


def fixed_by(solved: SolvedCase, index: int, t: int) -> str | None:
    """The rule of its own that leaves a unit no choice in this period, if there is one."""
    unit = solved.case.units[index]
    if solved.problem.fleet.status[index, t] == FREE:
        return None
    if unit.status and unit.status[t] is not None:
        return "The case fixes its status in that period."
    if unit.must_run:
        return "The case says that it must run."
    hours = solved.problem.hours
    if unit.hours_before < 0:
        return (
            f"It has been off for only {-unit.hours_before:g} h before period 1, and its minimum "
            f"down time is {unit.down_h(hours):g} h."
        )
    if unit.hours_before + t * hours < unit.min_up_h:
        return (
            f"It has been on for only {unit.hours_before:g} h before period 1, and its minimum up "
            f"time is {unit.min_up_h:g} h."
        )
    return f"It cannot stop from its initial output of {unit.initial_mw:g} MW."


def why_impossible(solved: SolvedCase, index: int, t: int) -> str:
    """For a decision whose opposite is proven to leave no schedule."""
    if not solved.problem.fleet.is_convex().all():
        return "Its own limits rule that out, or the rest of the system cannot make up for it."
    wish = np.where(solved.schedule.on, 1.0, -1.0)
    wish[index, t] *= -2 * solved.case.periods
    nearest = nearest_allowed(State(solved.problem, solved.run).dual, wish)[index]
    if nearest[t] == solved.schedule.on[index, t]:
        return "Its own minimum times, ramps and fixed statuses together rule that out."
    obstacle = what_stands_in_the_way(solved, index, t, nearest)
    return f"{obstacle} No other commitment can make up for that."


def what_stands_in_the_way(solved: SolvedCase, index: int, t: int, its_row: Commitment) -> str:
    """First this one decision is reversed. If the unit cannot do that, it follows `its_row`."""
    on = solved.schedule.on.copy()
    on[index, t] = its_row[t]
    verdict = _verdict_on(solved, on)
    sentences = []
    own = [found for found in verdict.violations if found.where == solved.case.units[index].title]
    if own:
        on[index] = its_row
        verdict = _verdict_on(solved, on)
        moved = periods_in_words(np.flatnonzero(on[index] != solved.schedule.on[index]))
        rule = _own_rule(solved, index, own)
        sentences.append(
            f"Its {rule} rules out that change by itself, so it would change in {moved}."
        )
    sentences.append(_of_the_system(solved, on, verdict))
    return " ".join(sentences)


def _verdict_on(solved: SolvedCase, on: Commitment) -> Check:
    return check_schedule(solved.case, dispatched(solved.problem, on, solved.run))


def _own_rule(solved: SolvedCase, index: int, broken: list[Violation]) -> str:
    unit = solved.case.units[index]
    hours = {
        "minimum up time": unit.min_up_h,
        "minimum down time": unit.down_h(solved.problem.hours),
    }
    for found in broken:
        if found.constraint in hours:
            return f"{found.constraint} of {hours[found.constraint]:g} h"
    return "limit on ramping"


def _of_the_system(solved: SolvedCase, on: Commitment, verdict: Check) -> str:
    opening = "With the other units' commitment as it is,"
    worst: dict[str, Violation] = {}
    for found in sorted(verdict.violations, key=lambda own: -own.amount):
        worst.setdefault(found.constraint, found)
    if worst:
        broken = ", and ".join(map(_in_words, list(worst.values())[:_MOST_SAID]))
        is_short = any("too little" in constraint for constraint in worst)
        cause = is_short and _what_holds_supply_back(solved.case, on)
        return f"{opening} {broken}{f', because of the limit on {cause}' if cause else ''}."
    before = solved.verdict
    paid = verdict.cost_parts["penalties"] - before.cost_parts["penalties"]
    if paid > max(verdict.cost - before.cost, 0.01) / 2:
        dearest = max(verdict.shortfalls, key=lambda shortfall: shortfall.cost)
        return (
            f"{opening} priced shortfalls would cost ${money(paid)} more, above all that of "
            f"{dearest.kind} at {dearest.where}."
        )
    parts = [
        f"{part} costs would {'rise' if change > 0 else 'fall'} by ${money(abs(change))}"
        for part, cost in verdict.cost_parts.items()
        if abs(change := cost - before.cost_parts[part]) >= 0.005
    ]
    changes = " and ".join(parts) or "no cost would change"
    return f"No limit of the system is in the way, only plain cost. {opening} {changes}."


def _what_holds_supply_back(case: Case, on: Commitment) -> str | None:
    """The line, cap or constraint without which this commitment could serve the demand."""
    unlimited = {"limit_mw": None, "emergency_limit_mw": None}
    lines = Rows(line.model_copy(update=unlimited) for line in case.lines)
    free = case.model_copy(update={"lines": lines, "caps": Rows(), "constraints": Rows()})
    schedule = dispatched(Problem.of(free), on, Run(free))
    if any("too little" in found.constraint for found in check_schedule(free, schedule).violations):
        return None
    broken = check_schedule(case, schedule).violations
    limits = [found for found in broken if found.constraint.startswith(_OF_LIMITS)]
    return max(limits, key=lambda found: found.amount).where if limits else None


def _in_words(found: Violation) -> str:
    when = "" if found.period is None else f" in period {found.period}"
    amount = f"{found.amount:,.4g} {found.measure}".strip()
    if found.constraint == "reserve":
        what = "the reserve" if found.where.startswith("system") else f"the reserve {found.where}"
        return f"{what} would be {amount} short{when}"
    if found.constraint == "line limit":
        return f"{found.where} would be {amount} over its limit{when}"
    if "too little" in found.constraint:
        return f"{amount} of demand could not be served{when}"
    if "too much" in found.constraint:
        return f"the units' minimums would be {amount} above the demand{when}"
    return f"{found.where} would be missed by {amount}{when}"
