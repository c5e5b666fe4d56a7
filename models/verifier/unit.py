"""One unit's subproblem (eq. 12): its least cost less earnings, over all of its schedules.

It goes through the periods once, and follows every run that could still be the best. The rules are
those of `checker/units.py`, each limit eased by its allowance. A curve that is not convex is
replaced by one below it.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import floor, inf
from typing import Any, NamedTuple

import numpy as np

from ..case.case import Case
from ..case.components import Unit
from ..case.requirements import Product, nesting
from ..common.arrays import Array, ByPeriod
from ..common.tolerances import TOUCHING_MW, Allowance
from .functions import (
    Function,
    add,
    after_ramp,
    convex_below,
    least_difference,
    minimum,
    tilted,
    zero_on,
)

# Two runs within this many dollars of each other count as tied. The result allows for it.
_TIE = 1e-10
_TOUCHING_H = 1e-9


class Offer(NamedTuple):
    """What one unit is paid in one scenario, by period, times the scenario's probability."""

    probability: float
    output: ByPeriod
    reserve: ByPeriod
    product: Array  # by [product that the unit may hold, period]
    rate: Mapping[str, ByPeriod]  # charged for each unit of a pollutant or fuel
    excess: Sequence[tuple[ByPeriod, ByPeriod]]  # a charge for each MW above an output
    on: ByPeriod
    start: ByPeriod
    stop: ByPeriod


class _Run(NamedTuple):
    """The unit has been on since `since_h`, at a least `cost` in all."""

    cost: float
    since_h: float
    # For each scenario, how much more it costs to be at each output now. None where the next
    # period does not depend on the output.
    outputs: list[Function] | None


class UnitProblem:
    def __init__(self, case: Case, unit: Unit, held: Sequence[int], allowed: Allowance) -> None:
        """`held` are the products that it may hold, by their places in the case."""
        slack = float(allowed(unit.size_mw))
        # Products may overdraw the room that they share, once more.
        self.overdrawn = slack * bool(case.reserves)

        def series(value: Any, plus: float = 0.0) -> list[float]:
            given = np.broadcast_to(inf if value is None else value, periods)
            return list((given + plus).tolist())

        def least(mw: float) -> float:
            return mw - slack if mw > slack else -inf

        def ramp(mw_per_h: float | None) -> float:
            no_limit = unit.most_mw + (unit.initial_mw or 0.0) + 2 * slack
            return no_limit if mw_per_h is None else min(mw_per_h * self.hours + slack, no_limit)

        def in_time(product: Product) -> float:
            minutes, rate = (
                product.response_minutes,
                getattr(unit, f"ramp_{product.direction}_mw_per_h"),
            )
            if rate is None or minutes is None:
                return unit.most_mw + 3 * slack
            return float(rate * minutes / 60 + 2 * slack)

        self._unit, self._products, periods = unit, [case.reserves[k] for k in held], case.periods
        self._most_held = [in_time(product) * product.online for product in self._products]
        # What counts toward a product must come within its response time, together.
        self._nests = [
            (in_time(product), counted[list(held)].tolist())
            for product, counted in zip(case.reserves, nesting(case.reserves), strict=True)
            if product.includes
        ]
        self.hours, self.is_reserve_ramped = case.period_minutes / 60, case.reserve_rule == "ramp"
        self._p_min = series(unit.p_min_mw, -slack)
        self.p_max = series(unit.p_max_mw, slack)
        self._startup_mw = series(unit.startup_mw, slack)
        self._shutdown_mw = series(unit.shutdown_mw, slack)
        self._startup_min_mw = least(unit.startup_min_mw)
        self._shutdown_min_mw = least(unit.shutdown_min_mw)
        # While it is off, its output may be a hair from 0 or from its profile.
        self._stray_mw = float(allowed(2 * unit.most_mw * unit.has_profile))
        self._room_off = np.minimum(unit.offline_reserve_mw, unit.p_max_mw) + slack
        self._cost_factor = series(unit.cost_factor)
        self._start_factor = series(unit.startup_cost_factor)
        self._energy_cost = series(unit.energy_cost_per_mwh)
        self.up, self.down = ramp(unit.ramp_up_mw_per_h), ramp(unit.ramp_down_mw_per_h)
        self.has_ramps = min(self.up, self.down) < unit.most_mw - unit.least_mw
        ends = unit.least_mw - slack, unit.most_mw + slack
        self._cost = convex_below(unit.cost, 1.0, *ends)
        self._rates = {
            (quantity, sign): convex_below(curve, sign, *ends)
            for quantity, curve in unit.rates.items()
            for sign in (1.0, -1.0)
        }
        self._status = [
            1 if fixed is None and unit.must_run else fixed
            for fixed in unit.status or [None] * periods
        ]
        off_h = self.hours * np.arange(periods)
        self._restart = self._start_cost(off_h)
        self._first_start = self._start_cost(off_h - min(unit.hours_before, 0.0))

    def _start_cost(self, off_h: Array) -> Array:
        """After so many hours off; infinite before the minimum down time (eq. 6)."""
        is_allowed = (off_h >= self._unit.down_h(self.hours) - _TOUCHING_H) & (off_h > 0)
        return np.where(is_allowed, self._unit.startup_cost.after(off_h), inf)

    def least_cost(self, offers: Sequence[Offer], fixed: Mapping[int, int]) -> float:
        """`fixed` holds the unit on (1) or off (0) in some periods. Infinite if nothing fits."""
        unit, periods = self._unit, len(self._status)
        paid_on, paid_start, paid_stop = np.sum([offer[-3:] for offer in offers], axis=0)
        # What it earns while off is counted for every period, and taken back for each period on.
        earned_off = np.sum([self._earned_while_off(offer) for offer in offers], axis=0)
        paid_on, earned = (paid_on - earned_off).tolist(), float(earned_off.sum())
        if unit.has_profile:
            earned += self._pay_for_profiles(
                np.sum([o.output for o in offers], axis=0), paid_start, paid_stop
            )

        runs = [self._carried_run(len(offers))] if unit.hours_before > 0 else []
        never_started = inf if runs else 0.0
        # The least cost of a schedule whose last stop is in this period.
        stopped = np.full(periods + 1, inf)
        stopped[0] = 0.0 if runs and self._may_stop_at_once() else inf
        for t in range(periods):
            stopped[t] += unit.shutdown_cost - paid_stop[t]
            before = np.append(stopped[: t + 1], never_started)
            cost = np.append(self._restart[t::-1], self._first_start[t])
            may = cost < inf
            start = float(
                (before[may] + self._start_factor[t] * cost[may]).min(initial=inf) - paid_start[t]
            )
            runs += [_Run(start, t * self.hours, None)] if start < inf else []
            if 1 in (self._status[t], fixed.get(t)):
                stopped[: t + 1] = never_started = inf
            if 0 in (self._status[t], fixed.get(t)):
                runs = []
            if runs:
                step = _Step(self, t, offers, paid_on[t])
                if t + 1 < periods:
                    ending = (step.taken(run, True) for run in runs if self._may_stop(run, t + 1))
                    stopped[t + 1] = min((run.cost for run in ending), default=inf)
                runs = self._worth_following((step.taken(run, False) for run in runs), t + 1)
        least = min([never_started, float(stopped.min()), *(run.cost for run in runs)])
        return least - earned - periods * _TIE * self.has_ramps

    def _pay_for_profiles(self, price: ByPeriod, start: ByPeriod, stop: ByPeriod) -> float:
        """Add to each switch what its profile earns. Returns that of a stop before period 1."""
        unit, up, down = self._unit, self._unit.startup_profile_mw, self._unit.shutdown_profile_mw

        def earned(first: int, profile: Sequence[float]) -> float:
            return float(
                sum(mw * price[t] for t, mw in enumerate(profile, first) if 0 <= t < len(price))
            )

        for t in range(len(price)):
            start[t] += earned(t - len(up), up)
            stop[t] += earned(t, down)
        if not -inf < unit.hours_before < 0:
            return 0.0
        return earned(floor(unit.hours_before / self.hours + _TOUCHING_H), down)

    def _carried_run(self, scenarios: int) -> _Run:
        mw = self._unit.initial_mw
        outputs = None if mw is None else [zero_on(mw, mw)] * scenarios
        return _Run(0.0, -self._unit.hours_before, outputs)

    def _may_stop(self, run: _Run, t: int) -> bool:
        """Whether it has kept the minimum up time (eq. 5), and so may be off in period t."""
        return t * self.hours - run.since_h >= self._unit.min_up_h - _TOUCHING_H

    def _may_stop_at_once(self) -> bool:
        mw, least, most = self._unit.initial_mw, self._shutdown_min_mw, self._shutdown_mw[0]
        is_low_enough = mw is None or least - TOUCHING_MW <= mw <= most + TOUCHING_MW
        return is_low_enough and self._may_stop(self._carried_run(0), 0)

    def _worth_following(self, runs: Iterable[_Run], t: int) -> list[_Run]:
        """A run cannot win if it is nowhere cheaper than one that may stop no later."""
        kept: list[_Run] = []
        for run in sorted((run for run in runs if run.cost < inf), key=lambda run: run[:2]):
            rivals = (r for r in kept if r.since_h <= run.since_h or self._may_stop(r, t))
            if (rival := next(rivals, None)) is None or _can_be_cheaper(run, rival):
                kept.append(run)
        return kept

    def _earned_while_off(self, offer: Offer) -> ByPeriod:
        prices = offer.product[[product.offline for product in self._products]]
        for_reserve = prices.max(axis=0, initial=0.0) * self._room_off
        return np.asarray(for_reserve + np.abs(offer.output) * self._stray_mw)

    def priced_cost(self, offer: Offer, t: int) -> Function:
        """Of each output in period t. Reserve is reach less output; `_Step` pays the reach."""
        hours, reserve = offer.probability * self.hours, float(offer.reserve[t])
        slope = hours * self._energy_cost[t] - float(offer.output[t]) + reserve
        total = tilted(self._cost, hours * self._cost_factor[t], slope)
        for quantity, prices in offer.rate.items():
            if price := float(prices[t]):
                rate = self._rates[quantity, price / abs(price)]
                total = add(total, tilted(rate, abs(price) * self.hours))
        for charges, outputs in offer.excess:
            if charge := float(charges[t]):
                corner = float(outputs[t])
                above = (corner, inf, 0.0, charge, -charge * corner)
                total = add(total, [*zero_on(-inf, corner), above])
        for direction in ("up", "down") if self._products else ():
            gains = offer.product[:, t] - reserve * (direction == "up")
            total = add(total, self._products_cost(direction, gains.tolist(), t))
        return total

    def _products_cost(self, direction: str, gains: list[float], t: int) -> Function:
        """Minus what the room beside each output earns, given to the dearest products first.

        Upward room is taken to end at the maximum output. A ramp or the range for regulation may
        leave less, so the cost is never too high.
        """
        edge, way = (self.p_max[t], -1) if direction == "up" else (self._p_min[t], 1)
        edge -= way * self.overdrawn
        pieces, earned, dearest, taken = [], 0.0, list[int](), 0.0
        for k, gain in sorted(enumerate(gains), key=lambda entry: -entry[1]):
            if gain > 0 and self._products[k].direction == direction:
                dearest.append(k)
                most, taken = (now := self._most_of(dearest)) - taken, now
                pieces.append((edge, edge + way * most, -gain * way, gain * way * edge - earned))
                edge, earned = edge + way * most, earned + gain * most
        pieces.append((edge, way * inf, 0.0, -earned))
        return [(min(p, q), max(p, q), 0.0, b, c) for p, q, b, c in pieces[::way]]

    def _most_of(self, products: list[int]) -> float:
        """No less than it can hold of these together."""
        most = sum(self._most_held[k] for k in products)
        for limit, counted in self._nests:
            most = min(most, limit + sum(self._most_held[k] for k in products if not counted[k]))
        return most

    def output_range(self, t: int, is_first: bool, is_last: bool) -> tuple[float, float]:
        """Eq. 4, with the limits of a run's first and last period."""
        low, high = self._p_min[t], self.p_max[t]
        if is_first:
            low, high = max(low, self._startup_min_mw), min(high, self._startup_mw[t])
        if is_last:
            low, high = max(low, self._shutdown_min_mw), min(high, self._shutdown_mw[t])
        return low, high


class _Step:
    """One more period on, for any run of a unit."""

    def __init__(self, unit: UnitProblem, t: int, offers: Sequence[Offer], paid_on: float) -> None:
        self._unit, self._t, self._paid_on = unit, t, paid_on
        self._costs = [(unit.priced_cost(offer, t), float(offer.reserve[t])) for offer in offers]
        self._from_anywhere: dict[tuple[float, float], tuple[float, list[Function] | None]] = {}

    def taken(self, run: _Run, is_last: bool) -> _Run:
        unit = self._unit
        limits = unit.output_range(self._t, run.since_h == self._t * unit.hours, is_last)
        if run.outputs is None and limits not in self._from_anywhere:
            self._from_anywhere[limits] = self._added(None, *limits)
        cost, outputs = (
            self._from_anywhere[limits]
            if run.outputs is None
            else self._added(run.outputs, *limits)
        )
        return _Run(run.cost + cost, run.since_h, outputs)

    def _added(
        self, before: list[Function] | None, low: float, high: float
    ) -> tuple[float, list[Function] | None]:
        unit, cost, outputs = self._unit, -self._paid_on, []
        reach = high if unit.is_reserve_ramped else unit.p_max[self._t]
        for scenario, (priced, reserve) in enumerate(self._costs):
            now = add(priced, zero_on(low, high))
            if before is not None:
                previous = before[scenario]
                if reserve and unit.is_reserve_ramped:
                    # From an output below the corner, one ramp falls short of `reach`.
                    corner = reach - unit.up
                    lost = [(-inf, corner, 0.0, -reserve, reserve * corner), *zero_on(corner, inf)]
                    previous = add(previous, lost)
                now = add(now, after_ramp(previous, unit.down, unit.up))
            least = minimum(now)[0]
            cost += least - reserve * (reach + unit.overdrawn)
            outputs.append(tilted(now, 1.0, constant=-least) if unit.has_ramps else now)
        return cost, outputs if unit.has_ramps else None


def _can_be_cheaper(run: _Run, rival: _Run) -> bool:
    if run.outputs is None or rival.outputs is None:
        return False
    saving = sum(map(least_difference, run.outputs, rival.outputs))
    return run.cost - rival.cost + saving < -_TIE
