"""The thermal units as arrays in the solvers' terms: periods for hours, MW above the minimum."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from ..case.case import Case
from ..case.components import Unit
from ..case.curves import convex_hull
from ..common.arrays import Array, ByUnit, Commitment, Flags, Indices, Limits, UnitMw
from .trajectories import Trajectories

FREE = -1

# Outputs are in MW above p_min, times in periods. A limit that does not exist equals `span`.
# Where a limit varies, this is its loosest value, and PERIOD_LIMITS has that of each period.
LIMITS = np.dtype(
    [
        ("p_min", "f8"),
        ("span", "f8"),
        ("ramp_up", "f8"),
        ("ramp_down", "f8"),
        ("startup_top", "f8"),
        ("shutdown_top", "f8"),
        ("first_floor", "f8"),  # what the initial output allows in period 1
        ("first_top", "f8"),
        ("shutdown_cost", "f8"),
        ("min_up", "i8"),
        ("min_down", "i8"),
        ("pieces", "i8"),
        ("initially_on", "?"),
        ("ramps_bind", "?"),
        ("holds_reserve", "?"),
        ("reserve_is_ramped", "?"),
        ("varies", "?"),
    ],
    align=True,
)
PERIOD_LIMITS = np.dtype(
    [
        *((name, "f8") for name in ("floor", "startup_floor", "shutdown_floor")),
        *((name, "f8") for name in ("top", "startup_top", "shutdown_top")),
        ("cost_factor", "f8"),
        ("energy_cost", "f8"),  # for each MW of output
        ("startup_factor", "f8"),  # on the cost of a start
    ]
)
# A fall in slope that moves no cost by more than this share of itself is taken for rounding.
_ROUNDING = 1e-5


@dataclass(frozen=True)
class Fleet:
    """Every array has a row for each unit.

    Curve 0 is the cost, and curve k + 1 the rate that cap k counts; the `metered_rates` follow.
    A period at x MW above the minimum amounts to `base` + `curvature` x² + the `slope` of each
    piece times the MW in it.
    """

    limits: Limits
    by_period: Array  # a record of PERIOD_LIMITS, for the periods of every scenario
    status: Array  # 1, 0 or FREE by period, with the carried minimum times folded in
    conflict: Array  # the first period that must be both on and off, or -1
    restart_cost: Array  # by the number of periods off
    first_start_cost: Array  # by period, for a unit that has been off since before the horizon
    edge: Array  # by piece boundary; a unit with fewer pieces repeats its last
    base: Array  # by curve
    curvature: Array  # by curve
    slope: Array  # by curve and piece
    trajectories: Trajectories

    @classmethod
    def of(cls, case: Case, holds_products: Flags) -> Self:
        hours, periods, count = case.period_minutes / 60, case.periods, len(case.units)
        metered = metered_rates(case)
        rates = [
            [
                unit.cost,
                *(unit.rates[cap.quantity] if cap.covers(unit) else None for cap in case.caps),
                *(unit.rates[q] if unit.name in named else None for q, named in metered.items()),
            ]
            for unit in case.units
        ]
        edges = [
            sorted({x for c in curves if c and c.mw for x in c.mw if _is_inside(unit, x)})
            for unit, curves in zip(case.units, rates, strict=True)
        ]
        pieces = 1 + max(map(len, edges))
        limits = np.zeros(count, LIMITS)
        by_period = np.empty((count, periods), PERIOD_LIMITS)
        status = np.empty((count, periods), np.int8)
        conflict = np.full(count, -1)
        restart, first_start = np.empty((count, periods)), np.empty((count, periods))
        edge = np.empty((count, pieces + 1))
        height = np.zeros((count, len(rates[0]), pieces + 1))
        curvature = np.zeros(height.shape[:2])
        elapsed = hours * np.arange(periods)
        for i, unit in enumerate(case.units):
            is_ramped = case.reserve_rule == "ramp" and (unit.reserve_eligible or holds_products[i])
            varies = _fill_periods(unit, hours, by_period[i])
            limits[i] = (*_limits(unit, hours, by_period[i], len(edges[i]) + 1), is_ramped, varies)
            conflict[i] = _fill_status(unit, hours, status[i])
            restart[i] = unit.startup_cost.after(elapsed)
            first_start[i] = unit.startup_cost.after(elapsed + max(-unit.hours_before, 0))
            mw = np.array([unit.least_mw, *edges[i], *[unit.most_mw] * (pieces - len(edges[i]))])
            edge[i] = mw - mw[0]
            for k, curve in enumerate(rates[i]):
                if curve is not None:
                    height[i, k], curvature[i, k] = curve.at(mw), curve.quadratic
        curvature *= hours * (limits["span"] > 0)[:, None]
        height = hours * height - curvature[:, :, None] * edge[:, None, :] ** 2
        width = np.diff(edge)[:, None, :]
        slope = _without_rounding(np.diff(height) / np.where(width > 0, width, 1), height, edge)
        base = np.ascontiguousarray(height[:, :, 0])
        by_period = np.tile(by_period, len(case.probabilities()))
        return cls(
            limits,
            by_period,
            status,
            conflict,
            restart,
            first_start,
            edge,
            base,
            curvature,
            slope,
            Trajectories.of(case),
        )

    def __len__(self) -> int:
        return len(self.limits)

    @property
    def capacity(self) -> ByUnit:
        """Each unit's maximum output."""
        return np.asarray(self.limits["p_min"] + self.limits["span"])

    @property
    def most_output(self) -> UnitMw:
        return np.asarray(self.limits["p_min"][:, None] + self.by_period["top"])

    def spread(self, once: Array) -> Array:
        scenarios = self.by_period.shape[1] // self.status.shape[1]
        return once if scenarios == 1 else np.tile(once, scenarios)

    def switches(
        self, on: Commitment, units: Indices | slice = slice(None)
    ) -> tuple[Commitment, Commitment]:
        """The starts and the stops of each row of `on`."""
        was_on = np.hstack([self.limits["initially_on"][units, None], on[:, :-1]])
        return on & ~was_on, was_on & ~on

    def output_while_off(self, on: Commitment) -> UnitMw | float:
        """In every scenario. Just 0 for a fleet without trajectories."""
        if not self.trajectories:
            return 0.0
        return self.spread(self.trajectories.output(*self.switches(on)))

    def signature(self, unit: int) -> bytes:
        """Equal for two units exactly when they behave alike."""
        numbers = np.array(self.limits[unit].tolist(), float).tobytes()
        tables = [getattr(self, f.name) for f in fields(self)[1:-1]] + [
            *vars(self.trajectories).values()
        ]
        return numbers + b"".join(table[unit].tobytes() for table in tables)

    def amounts(self, units: Indices, above: Array) -> Array:
        """Each curve's amount in one period, as [curve, n], for `units[n]` at `above[n]`."""
        edge = self.edge[units]
        filled = np.clip(above[:, None] - edge[:, :-1], 0, np.diff(edge))
        straight = np.einsum("nkp,np->kn", self.slope[units], filled)
        return np.asarray(self.base[units].T + self.curvature[units].T * above**2 + straight)

    def steps_for(self, accuracy: float, units: Indices) -> Indices:
        """How many even steps keep tangents or chords within `accuracy` of each curve's size."""
        span = self.limits["span"][units]
        bend = np.abs(self.curvature[units].T) * span**2
        share = bend / (np.abs(self.amounts(units, span)) + bend + 1e-300)
        steps = np.ceil(np.sqrt(share.max(axis=0) / (4 * max(accuracy, 1e-12))))
        return np.asarray(steps.clip(min=1).astype(int))

    def slopes_fall(self) -> Flags:
        """Whether any of a unit's piecewise curves has a slope below the one before it."""
        real = (np.diff(self.edge) > 0)[:, None, 1:]
        dips = np.diff(self.slope) < -1e-9 * np.abs(self.slope[:, :, 1:]) - 1e-12
        return np.asarray((dips & real).any(axis=(1, 2)))

    def is_convex(self) -> Flags:
        return np.asarray(~self.slopes_fall() & (self.curvature >= 0).all(axis=1))

    def switching_cost(self, units: Indices, on: Commitment) -> ByUnit:
        """The start-up and shut-down costs of each row of `on`."""
        return np.asarray(self.switching_cost_by_period(units, on).sum(axis=1))

    def switching_cost_by_period(self, units: Indices, on: Commitment) -> Array:
        (starts, stops), period = self.switches(on, units), np.arange(on.shape[1])
        last_stop = np.maximum.accumulate(np.where(stops, period, -1), axis=1)
        restart = self.restart_cost[units[:, None], period - last_stop.clip(min=0)]
        start = np.where(last_stop < 0, self.first_start_cost[units], restart)
        start *= self.by_period["startup_factor"][units, : len(period)]
        return np.asarray(start * starts + stops * self.limits["shutdown_cost"][units, None])


def metered_rates(case: Case) -> dict[str, set[str]]:
    """The quantities that a constraint counts, each with the units whose rate it names."""
    metered: dict[str, set[str]] = {}
    for constraint in [c for c in case.constraints if c.rate or c.earlier]:
        for entry in constraint.entries():
            if entry.term == "rate":
                metered.setdefault(entry.of, set()).add(entry.name)
    return metered


def _is_inside(unit: Unit, mw: float) -> bool:
    return unit.least_mw + 1e-9 < mw < unit.most_mw - 1e-9


def _periods(duration_h: float, hours: float, horizon: int) -> int:
    return int(np.ceil(min(max((duration_h - 1e-9) / hours, 0), horizon)))


def _without_rounding(slope: Array, height: Array, edge: Array) -> Array:
    """Slopes, with a cost that rounding bent replaced by its convex hull, which lies below it."""
    width = np.diff(edge)
    for i in np.flatnonzero(((np.diff(slope[:, 0]) < 0) & (width[:, 1:] > 0)).any(axis=1)):
        count = int((width[i] > 0).sum())
        mw, cost = edge[i, : count + 1], height[i, 0, : count + 1]
        hull = convex_hull(mw, cost)
        if (cost - hull).max() <= _ROUNDING * np.abs(cost).max():
            slope[i, 0, :count] = np.diff(hull) / width[i, :count]
    return slope


def _fill_periods(unit: Unit, hours: float, by_period: Array) -> bool:
    """Returns whether it has limits that LIMITS does not hold."""
    p_min = unit.least_mw
    by_period["energy_cost"] = np.multiply(unit.energy_cost_per_mwh, hours)
    by_period["cost_factor"], by_period["startup_factor"] = (
        unit.cost_factor,
        unit.startup_cost_factor,
    )
    floor, top = np.subtract(unit.p_min_mw, p_min), np.subtract(unit.p_max_mw, p_min)
    by_period["floor"], by_period["top"] = floor, top
    for name, mw in (("startup_top", unit.startup_mw), ("shutdown_top", unit.shutdown_mw)):
        by_period[name] = top if mw is None else _snapped(np.subtract(mw, p_min), floor, top)
    by_period["startup_floor"] = np.maximum(floor, unit.startup_min_mw - p_min)
    by_period["shutdown_floor"] = np.maximum(floor, unit.shutdown_min_mw - p_min)
    # A start in period 1 has a limit of its own there.
    starts = unit.startup_mw[1:] if isinstance(unit.startup_mw, tuple) else ()
    given = unit.p_min_mw, unit.p_max_mw, starts, unit.shutdown_mw
    varies = any(isinstance(series, tuple) and len(set(series)) > 1 for series in given)
    return varies or max(unit.startup_min_mw, unit.shutdown_min_mw) > p_min


def _snapped(above: Any, floor: Any, top: Any) -> Any:
    """At most `top`, and on either limit where only rounding keeps it off."""
    return np.where(abs(above - floor) < 1e-9, floor, np.where(above > top - 1e-9, top, above))


def _limits(unit: Unit, hours: float, by_period: Array, pieces: int) -> tuple[float, ...]:
    p_min, periods = unit.least_mw, len(by_period)
    span = unit.most_mw - p_min
    up = np.inf if unit.ramp_up_mw_per_h is None else unit.ramp_up_mw_per_h * hours
    down = np.inf if unit.ramp_down_mw_per_h is None else unit.ramp_down_mw_per_h * hours
    initially_on = unit.hours_before > 0
    floor, top = (0.0, span) if initially_on else by_period[["startup_floor", "startup_top"]][0]
    if initially_on and unit.initial_mw is not None:
        floor = max(unit.initial_mw - down - p_min, 0.0)
        top = _snapped(unit.initial_mw + up - p_min, 0.0, span)
    return (
        p_min,
        span,
        min(up, span),
        min(down, span),
        by_period["startup_top"][min(1, periods - 1) :].max(),
        by_period["shutdown_top"].max(),
        floor,
        top,
        unit.shutdown_cost,
        max(_periods(unit.min_up_h, hours, periods), 1),
        max(_periods(unit.down_h(hours), hours, periods), 1),
        pieces,
        initially_on,
        min(up, down) < span,
        unit.reserve_eligible,
    )


def _fill_status(unit: Unit, hours: float, status: Array) -> int:
    """Fix what the data and the hours before the horizon decide. Returns the first conflict."""
    status[:] = 1 if unit.must_run else FREE
    for period, fixed in enumerate(unit.status or ()):
        if fixed is not None:
            status[period] = fixed
    state = int(unit.hours_before > 0)
    minimum_h = unit.min_up_h if state else unit.down_h(hours)
    carried = _periods(minimum_h - abs(unit.hours_before), hours, len(status))
    most = np.ravel(np.inf if unit.shutdown_mw is None else unit.shutdown_mw)[0]
    before = unit.initial_mw
    if state and before is not None and not unit.shutdown_min_mw - 1e-9 <= before <= most + 1e-9:
        carried = max(carried, 1)
    conflicts = np.flatnonzero(status[:carried] == 1 - state)
    status[:carried] = state
    return int(conflicts[0]) if len(conflicts) else -1
