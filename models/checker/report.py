"""What the checker finds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ..common.arrays import Array
from ..common.display import counted, html_table, money
from ..common.tolerances import TOUCHING_MW, allowance

COST_PARTS = ("running", "start-up", "shut-down", "other supply", "penalties")
BoundVerdict = Literal["verified", "unverified", "false"]


@dataclass(frozen=True)
class Violation:
    """A broken constraint. Periods count from 1; a cap has none."""

    constraint: str
    where: str
    period: int | None
    amount: float
    measure: str = "MW"

    def __str__(self) -> str:
        when = "" if self.period is None else f", period {self.period}"
        size = f"{self.amount:,.6g} {self.measure}".strip()
        return f"{self.constraint}: {self.where}{when}, by {size}"


@dataclass(frozen=True)
class Shortfall:
    """What a schedule lacks, and pays the case's price for."""

    kind: str
    where: str
    period: int | None
    mw: float
    cost: float


@dataclass(frozen=True, eq=False)
class Check:
    """The verdict on a schedule. It is true when the schedule passed."""

    cost: float
    violations: tuple[Violation, ...]
    shortfalls: tuple[Shortfall, ...] = field(repr=False)
    flow_mw: Array = field(repr=False)
    reserve_mw: Array = field(repr=False)
    cap_totals: dict[str, float] = field(repr=False)
    cost_parts: dict[str, float] = field(repr=False)
    # What would be violations, but for the rounding of a printed schedule.
    rounded: tuple[Violation, ...] = field(repr=False)
    constraint_sums: dict[str, Array] = field(repr=False, default_factory=dict)
    supply_mw: dict[str, Array] = field(repr=False, default_factory=dict)  # by resource's table
    scenarios: dict[str, "Check"] = field(repr=False, default_factory=dict)
    # Limits that are missed, but by less than the tolerance.
    tolerated: tuple[Violation, ...] = field(repr=False, default=())
    # For a result: the bound that the verifier derived, and what that makes of the stated one.
    verified_bound: float | None = None
    bound: BoundVerdict | None = None
    bound_notes: tuple[str, ...] = field(repr=False, default=())
    # For a run with a `dual_tolerance`: between which two its proof puts the plain dual's optimum.
    dual_at_least: float | None = field(repr=False, default=None)
    dual_at_most: float | None = field(repr=False, default=None)

    @property
    def ok(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def _repr_html_(self) -> str:
        verdict = "Passed" if self.ok else f"Failed: {counted(len(self.violations), 'violation')}"
        rows = [("cost ($)", money(self.cost))]
        if self.bound:
            rows += [
                ("stated bound", self.bound),
                ("verified bound ($)", money(self.verified_bound)),
            ]
        return html_table(verdict, rows, map(str, self.violations[:20]))


@dataclass
class Findings:
    hours: float
    rounding_mw: float = 0.0
    figures: Array | int = 2  # how many rounded figures the present checks combine, by period
    costs: dict[str, float] = field(default_factory=lambda: dict.fromkeys(COST_PARTS, 0.0))
    violations: list[Violation] = field(default_factory=list)
    rounded: list[Violation] = field(default_factory=list)
    tolerated: list[Violation] = field(default_factory=list)
    shortfalls: list[Shortfall] = field(default_factory=list)

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    def at_most(
        self,
        constraint: str,
        places: Sequence[str],
        value: Array | float,
        limit: Array | float,
        measure: str = "MW",
    ) -> None:
        """Record each place and period where `value` passes `limit`, or is not a number."""
        excess = np.atleast_2d(np.subtract(value, limit))
        if (excess <= TOUCHING_MW).all():
            return
        room = allowance(np.minimum(np.abs(value), np.abs(limit)))
        is_tolerated = excess <= room
        is_rounding = excess <= room + self.rounding_mw * self.figures
        for row, period in np.argwhere(~(excess <= TOUCHING_MW)).tolist():
            found = Violation(
                constraint, places[row], period + 1, excess[row, period].item(), measure
            )
            self._record(found, is_tolerated[row, period], is_rounding[row, period])

    def total_at_most(self, found: Violation, limit: float, per_mw: float) -> None:
        """Record a total's excess, if it is one. `per_mw` is what rounding can add to it."""
        room = allowance(limit)
        if not found.amount <= TOUCHING_MW * max(abs(limit) / 100, 1):  # a large sum rounds more
            is_rounding = found.amount <= room + self.rounding_mw * per_mw
            self._record(found, found.amount <= room, is_rounding)

    def _record(self, found: Violation, is_tolerated: bool, is_rounding: bool) -> None:
        if is_tolerated:
            self.tolerated.append(found)
        elif is_rounding:
            self.rounded.append(found)
        else:
            self.violations.append(found)

    def charge(self, mw: Array, price_per_mwh: float | Sequence[float]) -> None:
        self.costs["other supply"] += float((mw * np.asarray(price_per_mwh)).sum()) * self.hours

    def pay(self, kind: str, places: Sequence[str], mw: Array, price_per_mwh: Array) -> None:
        cost = mw * price_per_mwh * self.hours
        self.costs["penalties"] += float(cost.sum())
        for row, t in np.argwhere(mw > 1e-7).tolist():
            self.shortfalls.append(
                Shortfall(kind, places[row], t + 1, float(mw[row, t]), float(cost[row, t]))
            )


def trimmed(value: Array, low: Array | float, high: Array | float) -> Array:
    """A value that is outside its limits only within the tolerance counts as on them.

    Otherwise a thousand buses could each leave a hair unserved, and the sum would be no hair.
    """
    within = np.clip(value, low, high)
    return np.where(np.abs(value - within) <= allowance(within), within, value)


def field_table(rows: Sequence[Any], name: str, missing: float, periods: int) -> Array:
    """One field by [row, period]; with one column where no row has a series."""
    values = [missing if (value := getattr(row, name)) is None else value for row in rows]
    if any(isinstance(value, tuple) for value in values):
        return np.array([np.broadcast_to(value, periods) for value in values])
    return np.array(values, float)[:, None]
