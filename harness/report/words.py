"""What the report says to a first reader: the terms that it uses, and what each figure shows."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...models.case.case import Case
from ...models.common.display import counted, money, percent
from ...models.runs.result import Result

TERMS = {
    "bound": "A cost that no schedule can go below.",
    "gap": "How far a cost is above a bound, as a share of the cost.",
    "optimum": "The least cost of any schedule.",
    "own": "What a method's iterations found by themselves, before any polishing.",
    "polished": "After a local search has lowered the cost, and better prices raised the bound.",
    "verified": "Derived again from the result's proof, by code that shares nothing with a solver.",
    "solver's": "A MILP solver says so, and gives no proof that could be verified.",
    "claimed": "Stated, with no proof that could be verified.",
    "milp": "The whole problem as one mixed-integer linear program.",
    "published": (
        "The paper's augmented Lagrangian relaxation. Prices steer each unit, and a penalty on "
        "imbalance calms them."
    ),
    "alr": "Our variant of the paper's augmented Lagrangian relaxation.",
    "lr": "Lagrangian relaxation, in which prices alone steer each unit.",
    "duality gap": "How far the optimum is above the best bound that prices alone can give.",
    "unfinished dual": "How far a method's bound is below that best one.",
    "iterations": "How often a method asked the units and then moved its prices.",
    "sweeps": "How often every unit answered a set of prices. An iteration takes one or two.",
    "dispatches": "How often the cheapest outputs were found for a given choice of units.",
}


def terms_in(texts: Iterable[object], explained: set[str]) -> list[tuple[str, str]]:
    """Those that stand in `texts` for the first time. They join `explained`."""
    text = " ".join(map(str, texts)).lower()
    new = [
        t for t in TERMS if t not in explained and re.search(rf"(?<!\w){re.escape(t)}(?!\w)", text)
    ]
    explained.update(new)
    return [(term, TERMS[term]) for term in new]


def on_time(results: Sequence[Result]) -> str:
    proving = [
        result for result in results if result.gap is not None and result.seconds is not None
    ]
    said = "The best cost falls and the bound rises. The optimum always lies between them."
    if not proving:
        return said
    best = min(proving, key=lambda result: result.gap or 0)
    whose = "The gap ends at" if len(results) == 1 else f"{best.method} has the narrowest gap:"
    return f"{said} {whose} {percent(best.gap)}, after {best.seconds:.1f} s."


def on_iterations(results: Sequence[Result]) -> str:
    ends = [
        f"After {counted(result.iterations or 0, 'iteration')}, the own bound of {result.method} "
        f"is {money(result.own_bound)}."
        for result in results[:3]
        if result.own_bound is not None
    ]
    return " ".join(["What the iterations found by themselves.", *ends])


def on_violation(results: Sequence[Result]) -> str:
    worst = {r.method: r.history["violation"].dropna() for r in results if "violation" in r.history}
    ends = [f"{name} goes from {v.iloc[0]:.1%} to {v.iloc[-1]:.1%}" for name, v in worst.items()]
    said = "The most by which the units' answers miss any constraint, in each iteration"
    return f"{said}: {'; '.join(ends[:4])}."


def on_multipliers(result: Result) -> str:
    first, last = (np.array(p) for p in result.history["energy_price"].dropna().iloc[[0, -1]])
    period = int(np.abs(last - first).argmax())
    return (
        f"The price that {result.method} offers the units, with later iterations darker. It moves "
        f"most in period {period + 1}, from {money(first[period])} to {money(last[period])} $/MWh."
    )


def on_tree(result: Result) -> str:
    return (
        f"{result.method} split the schedules among {result.details.get('leaves', 0):,} leaves, "
        "each with a bound. No schedule costs less than the lowest of those, "
        f"which is {money(result.proof_bound)}."
    )


def on_commitment(result: Result) -> str:
    on = result.commitment
    running = on.sum(axis=1)
    return (
        f"Which units are on under {result.method}: from {running.min()} to {running.max()} at a "
        f"time, with {counted(int((on.diff() > 0).sum().sum()), 'start')} after the first period."
    )


def on_difference(best: Result, other: Result) -> str:
    differing = int((best.commitment != other.commitment).sum().sum())
    return (
        f"{best.method} and {other.method} differ in {counted(differing, 'unit-period')}, and by "
        f"{money((other.cost or 0) - (best.cost or 0))} $."
    )


def on_dispatch(result: Result) -> str:
    output = result.output_mw
    share = output.sum().max() / (output.sum().sum() or 1)
    return (
        f"Each unit's output under {result.method}, with the cheapest units at the bottom. "
        f"{output.sum().idxmax()} makes most, {share:.0%}, and the peak is in period "
        f"{output.sum(axis=1).idxmax()}."
    )


def on_levels(result: Result) -> str:
    held = result.stored_mwh.sum(axis=1)
    return (
        f"The energy in store under {result.method}. It is highest in period {held.idxmax()}, at "
        f"{held.max():,.0f} MWh."
    )


def on_reserves(result: Result) -> str:
    held = {name: table.sum(axis=1).mean() for name, table in result.reserve_held_mw.items()}
    name = max(held, key=held.__getitem__)
    return (
        f"The reserve held under {result.method}. The largest product is {name}, with "
        f"{held[name]:,.0f} MW on average."
    )


def on_lines(case: Case, result: Result) -> str:
    flows = result.flow_mw
    loading = {
        line.name: (flows[line.name].abs() / np.maximum(line.limit_mw, 1e-9)).max()
        for line in case.lines
        if line.limit_mw is not None
    }
    name = max(loading, key=loading.__getitem__)
    return (
        f"Flows as a share of their limits under {result.method}. The fullest line is {name}, at "
        f"{loading[name]:.0%}."
    )


def on_prices(result: Result) -> str:
    prices = result.prices
    return (
        f"What one more MWh would cost under {result.method}: from {money(prices.min().min())} to "
        f"{money(prices.max().max())} $, and most in period {prices.max(axis=1).idxmax()}."
    )
