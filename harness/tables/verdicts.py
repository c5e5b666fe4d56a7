"""A comparison in words. Every sentence follows from the figures."""

import math
from collections.abc import Iterator, Sequence

from ...models.common.display import money, percent
from ...models.runs.result import Result
from .gap_parts import share

# One method is clearly worse than another if its own gap is this many times as wide, and by more
# than this share of the cost.
_CLEARLY = 2.0
_NOTICEABLE = 1e-3
_NOTHING = 5e-6


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def iterates(result: Result) -> bool:
    return result.has_own_figures and result.own_bound is not None


def in_plain_words(
    results: Sequence[Result], best: Result, low: float | None, verified: float | None
) -> Iterator[str]:
    """The best cost, how sure it is, and how the relaxation did."""
    high = best.cost or 0.0
    yield f"The best schedule found costs ${money(high)}."
    if low is None:
        yield "Nothing here proves how much a better one could save."
    else:
        gap = percent(share(high - low, high))
        is_checked = verified is not None and percent(share(high - verified, high)) == gap
        grounds = "The proof of that was checked" if is_checked else "A MILP solver says so"
        yield f"No schedule can be more than {gap if high else f'${money(-low)}'} cheaper."
        yield f"{grounds}."
    relaxations = sorted(
        filter(iterates, results), key=lambda r: math.inf if r.own_cost is None else r.own_cost
    )
    for result in relaxations[:1]:
        who = f"{result.method}, the best of the relaxations," if relaxations[1:] else result.method
        found = "no schedule"
        if result.own_cost is not None:
            found = f"a schedule that costs {_against_the_best(result.own_cost, high)}"
        yield f"By itself, {who} found {found}."


def _against_the_best(cost: float, best: float) -> str:
    above = share(cost - best, best) or 0
    return "the same" if above < _NOTHING else f"{percent(above)} more"


def cheapest(results: Sequence[Result], best: Result) -> Iterator[str]:
    """Where the cheapest schedule comes from, and how far the others are above it."""
    high = best.cost or 0.0

    def name(result: Result) -> str:
        is_polished = result.has_own_figures and result.cost != result.own_cost
        later = "polishing" if result.options.get("polish", True) else "repair"
        return f"{result.method} after {later}" if is_polished else result.method

    others = [result for result in results if result is not best and result.cost is not None]
    if others or name(best) != best.method:
        yield f"The cheapest schedule comes from {name(best)}, and costs ${money(high)}."
    for result in others:
        yield f"That of {name(result)} costs {_against_the_best(result.cost or 0, high)}."


def by_themselves(results: Sequence[Result], best: float, noun: str = "schedule") -> Iterator[str]:
    """What each method's iterations earn alone, and which are clearly worse than the best."""
    widths = {}
    for result in filter(iterates, results):
        below = share(best - (result.own_bound or 0), best)
        above = None if result.own_cost is None else share(result.own_cost - best, best)
        found = f"no {noun}"
        if result.own_cost is not None:
            found = f"a {noun} that is {percent(above)} above the best cost"
        bound = (
            f"a bound that is {percent(below)} below {'the best cost' if above is None else 'it'}"
        )
        yield f"By itself, {result.method} finds {found}, and {bound}."
        widths[result.method] = (math.inf if result.own_cost is None else above or 0) + (below or 0)
    leader = min(widths, key=widths.__getitem__, default="")
    worse = [m for m, width in widths.items() if width > _CLEARLY * widths[leader] + _NOTICEABLE]
    if worse:
        yield f"So {listed(worse)} {'are' if worse[1:] else 'is'} clearly worse than {leader}."


def over_the_control(results: Sequence[Result], control: Result) -> Iterator[str]:
    """What the multipliers add to the cost, against a method that has none."""
    if relaxations := list(filter(iterates, results)):
        yield "A priority list, which uses no prices, serves as a control."
    for result in relaxations:
        yield f"By itself, {_against(result.method, result.own_cost, control.own_cost)}."
        if result.options.get("polish"):
            yield f"After polishing both, {_against(result.method, result.cost, control.cost)}."


def _against(method: str, cost: float | None, control: float | None) -> str:
    if cost is None and control is None:
        return f"neither {method} nor the list has a schedule"
    if cost is None:
        return f"the list has a schedule, and {method} has none"
    if control is None:
        return f"{method} has a schedule, and the list has none"
    saved = (control - cost) / (abs(control) or 1)
    if abs(saved) <= _NOTHING:
        return f"{method} and the list cost the same"
    return f"{method} costs {percent(abs(saved))} {'less' if saved > 0 else 'more'} than the list"
