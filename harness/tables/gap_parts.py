"""The duality gap of a case, and a relaxation's gap in three parts.

From the top down: its cost, the optimum, the plain dual's optimum, its own dual value. Each of the
middle two is known only to lie in a range, so each part is a range too.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...formats.tables.sheet import Grid
from ...models.common.display import percent, span
from ...models.runs.result import Result

Parts = dict[str, dict[str, float | None]]
# A dual that an entry took this near its optimum need not be solved again.
_SOLVED_WITHIN = 2e-5


class Range(NamedTuple):
    low: float
    high: float

    def above(self, other: "Range", of: float) -> tuple[float | None, float | None]:
        """The least and the most by which this is above `other`, as shares `of` a cost."""
        return share(self.low - other.high, of), share(self.high - other.low, of)

    @property
    def is_sharp(self) -> bool:
        return self.high - self.low <= _SOLVED_WITHIN * abs(self.low) < math.inf


def share(amount: float, of: float) -> float | None:
    return max(amount, 0.0) / abs(of) if of else None


def _dual_value(result: Result) -> float | None:
    """Of the plain dual, at the result's multipliers. Cuts and branches may prove more."""
    if not result.multipliers or result.lower_bound is None:
        return None
    proof = result.proof or {}
    is_tightened = "cuts" in proof or "tree" in proof or "export" in proof.get("multipliers", ())
    value: float | None = result.details.get("dual_value", None if is_tightened else math.inf)
    return None if value is None else min(value, result.lower_bound)


def dual_optimum_from(results: Sequence[Result]) -> Range:
    lows = [value for value in map(_dual_value, results) if value is not None]
    lows += [r.details["dual_at_least"] for r in results if "dual_at_least" in r.details]
    highs = [high for r in results if (high := r.details.get("dual_at_most")) is not None]
    return Range(max(lows, default=-math.inf), min(highs, default=math.inf))


def gap_parts(results: Sequence[Result], optimum: Range, dual: Range) -> Parts:
    """As shares of the best cost. Cuts are told apart only where a method made some."""
    with_cuts = [r.details["bound_with_cuts"] for r in results if "bound_with_cuts" in r.details]
    parts: Parts = {}
    for result in results:
        cost = result.cost
        value = _dual_value(result)
        if cost is None or value is None or result.details.get("method", result.method) == "hybrid":
            continue
        own = parts[result.method] = {}
        spans = {"distance": (Range(cost, cost), optimum), "duality_gap": (optimum, dual)}
        if with_cuts:
            lifted = min(max(*with_cuts, dual.low), optimum.high)
            spans["rest"] = optimum, Range(lifted, lifted)
        spans["unfinished_dual"] = dual, Range(value, value)
        for name, (upper, lower) in spans.items():
            if name == "rest":
                own["closed_by_cuts"] = share(lifted - dual.low, optimum.high)
            own[f"{name}_at_least"], own[f"{name}_at_most"] = upper.above(lower, optimum.high)
    return parts


def shown_gap_parts(parts: Parts) -> Grid:
    headings = {
        "distance": "schedule above the optimum",
        "duality_gap": "duality gap",
        "unfinished_dual": "unfinished dual",
    }
    has_cuts = any("closed_by_cuts" in own for own in parts.values())
    rows = [
        [
            method,
            *(span(own[f"{name}_at_least"], own[f"{name}_at_most"]) for name in headings),
            *([percent(own["closed_by_cuts"])] if has_cuts else []),
        ]
        for method, own in parts.items()
    ]
    return [["gap of", *headings.values(), *["closed by cuts"] * has_cuts], *rows] if rows else []
