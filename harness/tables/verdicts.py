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
        is_checked = verified is not None and percent(share(high - verified, high)) == percent(
            share(high - low, high)
        )
        word = "by a proof that was checked" if is_checked else "on a solver's word"
        yield (
            "No schedule can be more than "
            f"{percent(share(high - low, high)) if high else f'${money(high - low)}'} cheaper, "
            f"{word}."
        )
    relaxations = sorted(
        filter(iterates, results), key=lambda r: math.inf if r.own_cost is None else r.own_cost
    )
    for result in relaxations[:1]:
        above = None if result.own_cost is None else share(result.own_cost - high, high)
        found = (
            "found no schedule"
            if result.own_cost is None
            else f"found one that costs {percent(above)} more"
        )
        yield (
            f"By itself, the {'best ' * (len(relaxations) > 1)}relaxation, {result.method}, "
            f"{found}."
        )


def cheapest(results: Sequence[Result], best: Result, low: float | None) -> str:
    high = best.cost or 0.0

    def name(result: Result) -> str:
        is_polished = result.has_own_figures and result.cost != result.own_cost
        later = "polishing" if result.options.get("polish", True) else "repair"
        return f"{result.method} after {later}" if is_polished else result.method

    said = f"The cheapest schedule costs ${money(high)} and comes from {name(best)}"
    if low is not None and high:
        said += f"; it is proven within {percent(share(high - low, high))} of the optimum"
    others = [
        f"{name(r)} is {percent(share(r.cost - high, high))}"
        for r in results
        if r is not best and r.cost is not None
    ]
    return said + (f", and {listed(others)} above it." if others else ".")


def by_themselves(
    results: Sequence[Result], best: float, best_is: str = "cheapest schedule"
) -> Iterator[str]:
    """What each iteration earns alone, and which are clearly worse than the best of them."""
    widths = {}
    for result in filter(iterates, results):
        below = share(best - (result.own_bound or 0), best)
        above = None if result.own_cost is None else share(result.own_cost - best, best)
        cost = (
            "has no own cost"
            if result.own_cost is None
            else f"is {percent(above)} above the {best_is}"
        )
        under = f"the {best_is}" if result.own_cost is None else "it"
        yield (
            f"By itself, {result.method} {cost}, and its own bound is {percent(below)} below "
            f"{under}."
        )
        widths[result.method] = (math.inf if result.own_cost is None else above or 0) + (below or 0)
    leader = min(widths, key=widths.__getitem__, default="")
    worse = [m for m, width in widths.items() if width > _CLEARLY * widths[leader] + _NOTICEABLE]
    if worse:
        yield f"So {listed(worse)} {'are' if worse[1:] else 'is'} clearly worse than {leader}."


def over_the_control(results: Sequence[Result], control: Result) -> Iterator[str]:
    def added(cost: float | None, plain: float | None) -> str:
        if cost is None or plain is None:
            return "nothing" if cost is None else "a schedule"
        saved = (plain - cost) / (abs(plain) or 1)
        return (
            f"a saving of {percent(saved)}"
            if saved > _NOTHING
            else "nothing" + f" (it is {percent(-saved)} dearer)" * (saved < -_NOTHING)
        )

    parts = [
        f"{r.method}'s iteration adds {added(r.own_cost, control.own_cost)} by itself"
        + (f" and {added(r.cost, control.cost)} after polishing" if r.options.get("polish") else "")
        for r in filter(iterates, results)
    ]
    if parts:
        yield f"In cost, over a priority list with no multipliers, {'; '.join(parts)}."
