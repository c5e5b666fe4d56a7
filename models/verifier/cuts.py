"""Derive each cut from the case: a knapsack row, and its mixed-integer rounding.

In a period a unit is off (0), steady (1), starting (2) or about to stop (3). A knapsack row lets
each unit give a coupling row the most that its state allows, and all other supply its most.
"""

from collections import defaultdict
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..case.case import Case
from ..case.components import Line
from ..case.requirements import disjoint_upward_products
from ..checker.report import field_table
from ..common.arrays import Array, Flags
from ..common.tolerances import Allowance, ample_allowance
from .multipliers import sides
from .prices import Prices, System
from .proof import Cut

OFF, STEADY, STARTING, STOPPING = range(4)


class Row(NamedTuple):
    """Σ size[state of the unit, unit] + weighted shortfalls and net injections ≥ amount, at t."""

    t: int
    size: Array
    amount: float
    unserved: float = 0.0
    unreserved: float = 0.0
    gross: float = 0.0
    product_shortfall: Array | float = 0.0  # by product
    overflows: tuple[tuple[Line, float], ...] = ()  # each line once, with its factor
    injection: Array | None = None  # by bus
    slack: "Row | None" = None  # with the same injections: how low the states let those be

    def margin_for(self, eased: "Row") -> float:
        """By how much a schedule that keeps only the `eased` row may miss this one."""
        gained = (eased.size - self.size).max(axis=0).clip(min=0)
        return float(self.amount - eased.amount + gained.sum())

    def cut(self, eased: "Row", rounding: Cut) -> "Row":
        """The rounding of this row. It holds for all that keeps the `eased` one."""
        margin = max(rounding.margin, self.margin_for(eased))
        slack = self.slack
        if slack is None or eased.slack is None:
            return self.rounded(rounding.divisor, rounding.reference, margin)
        # What the slack's row has to spare is never negative, so it can be part of the s below.
        knapsack = self._replace(size=self.size - slack.size, amount=self.amount - slack.amount)
        rounded = knapsack.rounded(rounding.divisor, rounding.reference, margin)
        slack_margin = max(rounding.margin, slack.margin_for(eased.slack))
        return rounded._replace(
            size=rounded.size + slack.size,
            amount=rounded.amount + slack.amount - slack_margin,
            unserved=rounded.unserved + slack.unserved,
            gross=rounded.gross + slack.gross + 2 * (np.abs(slack.size).sum() + abs(slack.amount)),
        )

    def rounded(self, divisor: float, reference: str, margin: float) -> "Row":
        """Mixed-integer rounding, after each unit's size in its reference state is taken off.

        For whole y ≥ 0 and any s ≥ 0, Σ a y + s ≥ b gives Σ F(a) y + s ≥ F(b), where
        F(a) = r ⌊a / divisor⌋ + min(r, a mod divisor), and r = b mod divisor.
        """
        units = self.size.shape[1]
        base = self.size[
            [int(state) for state in reference[:units].ljust(units, "0")], range(units)
        ]
        amount = self.amount - margin - base.sum()
        rest = amount % divisor

        def rounding(a: Array) -> Array:
            whole = np.floor(a / divisor)
            return np.asarray(rest * whole + np.minimum(rest, a - whole * divisor))

        gross = self.gross + np.abs(self.size).sum() + abs(self.amount) + units * divisor
        size = rounding(self.size - base)
        return self._replace(size=size, amount=float(rounding(amount)), gross=gross)

    def add_to(self, prices: Prices, price: float) -> None:
        """A unit is steady if it is on, does not start, and does not stop in the next period."""
        t = self.t
        for line, factor in self.overflows:
            price = min(price, float(prices.overflow_cost_left(line)[t]) / factor)
        only_then = np.arange(prices.system.periods) == t
        for line, factor in self.overflows:
            prices.pay_overflow(line, factor * price * only_then)
        if self.injection is not None:
            prices.pay_buses(self.injection, price * only_then)
        off, steady, starting, stopping = price * self.size
        prices.unit["on"][:, t] += steady - off
        prices.unit["start"][:, t] += starting - steady
        prices.unit["stop"][:, t + 1 : t + 2] += (stopping - steady)[:, None]
        prices.unserved[t] += price * self.unserved
        prices.unreserved[t] += price * self.unreserved
        prices.product_shortfall[:, t] += price * self.product_shortfall
        prices.charge([price * self.amount, -off.sum()])
        prices.gross += price * self.gross


class Knapsacks:
    def __init__(self, case: Case, allowed: Allowance) -> None:
        self._allowed = allowed
        self._sizes = np.array([unit.size_mw for unit in case.units])
        self._slack = allowed(self._sizes)[:, None]
        self._case, self._periods, self._hours = case, case.periods, case.period_minutes / 60

    def _field(self, name: str, missing: float = np.inf) -> Array:
        table = field_table(self._case.units, name, missing, self._periods)
        return np.broadcast_to(table, (len(table), self._periods))

    @cached_property
    def _outputs(self) -> tuple[Array, Array]:
        """The least and the most output, by [state, unit, period]."""
        p_min = self._field("p_min_mw") - self._slack
        startup = self._field("startup_mw") + self._slack
        shutdown = self._field("shutdown_mw") + self._slack
        most = self._most_by_ramps()
        # A run of one period both starts and stops. Where that can be, a stop counts as steady.
        cannot_be_both = self._field("min_up_h") > self._hours + 1e-9
        tells_stop = cannot_be_both & (np.arange(self._periods) < self._periods - 1)
        stopping = np.where(tells_stop, np.minimum(most, shutdown), most)
        profiles = ((u.startup_profile_mw, u.shutdown_profile_mw) for u in self._case.units)
        while_off = np.array([[max(up, default=0) + max(down, default=0)] for up, down in profiles])
        stray = self._allowed(while_off) + 0 * most
        return (
            np.array([-stray, p_min, p_min, p_min]),
            np.array([while_off + stray, most, np.minimum(most, startup), stopping]),
        )

    def _most_by_ramps(self) -> Array:
        """By unit and period. Whether a unit can have been on is always as the checker sees it."""
        p_min, p_max, startup = map(self._field, ("p_min_mw", "p_max_mw", "startup_mw"))
        ramp = self._hours * self._field("ramp_up_mw_per_h")[:, 0]
        tolerated = ample_allowance(self._sizes)
        slack = np.array([self._slack[:, 0], tolerated])  # the first is ours, the second theirs
        was_on = self._field("hours_before")[:, 0] > 0
        reached = np.where(was_on, self._field("initial_mw")[:, 0] + ramp, startup[:, 0])
        most = np.empty((2, *p_max.shape))
        for t in range(self._periods):
            if t:
                could_be_on = most[1, :, t - 1] >= p_min[:, t - 1] - tolerated
                ramped = np.where(could_be_on, most[:, :, t - 1] + ramp, 0.0)
                reached = np.maximum(ramped, startup[:, t])
            most[:, :, t] = np.minimum(reached, p_max[:, t]) + slack
        return np.asarray(most[0])

    @cached_property
    def _holds_reserve(self) -> Flags:
        units = self._case.units
        holds = np.array([unit.reserve_eligible for unit in units])
        has_room = np.array([unit.most_mw > unit.least_mw for unit in units])
        can_rise = self._field("ramp_up_mw_per_h")[:, 0] > 0
        for product in self._case.reserves:
            if product.direction == "up" and product.online:
                is_quick = can_rise | (product.response_minutes is None)
                holds |= np.array(product.holders(units)) & has_room & is_quick
        return holds

    def row(self, cut: Cut, system: System) -> Row | None:
        """None if the case has no such row, or lets it be missed without limit."""
        t = (cut.period - 1) % self._periods
        if cut.row in ("capacity", "headroom"):
            return self._reserve_row(cut, system, t)
        prices, only_then = Prices(system), 1.0 * (np.arange(self._periods) == t)
        if cut.island in system.network.islands:
            prices.add_balance(system.network.islands[cut.island], cut.balance * only_then)
        overflows: dict[Line, float] = defaultdict(float)
        for name, multiple in ((cut.name, 1.0), *cut.plus.items()) if cut.row == "line" else ():
            if (limit := system.network.limit(name)) is None:
                return None
            prices.add_line_limit(limit, multiple * only_then)
            if multiple:
                overflows[limit.line] += multiple
        if cut.row == "constraint":
            hard = (
                r for r in system.case.constraints if r.violation_cost is None and r.is_a_knapsack
            )
            named = ((row, sign) for row in hard for name, sign in sides(row) if name == cut.name)
            if (found := next(named, None)) is None:
                return None
            prices.add_constraint(*found, only_then)
        prices.forgive_balance()
        keeps_shortage = cut.keeps_shortfalls or (cut.row == "balance" and cut.balance > 0)
        has_slack = np.isin(system.case.bus_names, cut.slack_at) if cut.slack_at else None
        if has_slack is None:
            row = self._row_at(prices, t, keeps_shortage)
        else:
            row = self._row_with_slack(prices, t, keeps_shortage, has_slack)
        return row._replace(overflows=tuple(overflows.items()))

    def _row_with_slack(self, prices: Prices, t: int, keeps_shortage: bool, buses: Flags) -> Row:
        """The net injections at these `buses` stay in the row."""
        only_then = 1.0 * (np.arange(self._periods) == t)
        injection = prices.energy[:, t] * buses
        opposite = Prices(prices.system)
        opposite.pay_buses(-injection, only_then)
        prices.pay_buses(-injection, only_then)
        slack = self._row_at(opposite, t, keeps_shortage=True)
        return self._row_at(prices, t, keeps_shortage)._replace(injection=injection, slack=slack)

    def _row_at(self, prices: Prices, t: int, keeps_shortage: bool) -> Row:
        """The row whose activity `prices` pay for."""
        system, (least, most) = prices.system, (side[:, :, t] for side in self._outputs)
        weight = prices.energy[system.unit_bus, t] + prices.unit["output"][:, t]
        size = weight * np.where(weight > 0, most, least)
        size[STEADY:] += prices.unit["on"][:, t]
        size[STARTING] += prices.unit["start"][:, t]
        size[OFF] += prices.unit["stop"][:, t].clip(min=0)

        energy, demand = prices.energy[:, t], system.demand[:, t]
        amount = prices.charged + float(energy @ demand)
        for _, powers in prices.priced_powers(with_costs=False):
            amount += sum(float(power.least[t]) for power in powers.values())
        may_be_short = system.case.shortage_cost_per_mwh is not None
        if may_be_short and not keeps_shortage:
            amount -= float(energy.clip(min=0) @ demand.clip(min=0))
        unserved = float(energy.max(initial=0)) * (may_be_short and keeps_shortage)
        return Row(t, size, amount, unserved, gross=prices.gross_amount)

    def _reserve_row(self, cut: Cut, system: System, t: int) -> Row:
        """The units' headroom covers all upward reserve; their reach covers the demand too."""
        case, holds = self._case, self._holds_reserve
        least, most = (side[:, :, t] for side in self._outputs)
        reach = most.copy()
        if case.reserve_rule == "capacity":
            reach[STEADY:, holds] = (self._field("p_max_mw") + self._slack)[holds, t]
        asked = float(np.broadcast_to(case.reserve_mw, self._periods)[t])
        asked -= self._allowed(asked)
        if case.reserves:  # each holder may overdraw its room, or hold a hair where it has none
            asked -= 3 * float(self._slack.sum())
        room = np.minimum(self._field("offline_reserve_mw"), self._field("p_max_mw"))[:, t]
        resources = system.case.reserve_holders()[len(case.units) :]
        chosen = disjoint_upward_products(case.reserves, with_priced=cut.keeps_shortfalls)
        short_of_products = 1.0 * system.credits[chosen].sum(axis=0) * cut.keeps_shortfalls
        shares_room = cut.shares_room and cut.row == "capacity"
        if shares_room:
            asked -= self._held_at_full_output(system)[t]
            resources = []
        for k in chosen:
            counted = list(compress(case.reserves, system.counts[k]))
            elsewhere = room @ np.any(
                [np.array(p.holders(case.units)) & p.offline for p in counted], axis=0
            )
            for resource in (r for p in counted for r in compress(resources, p.holders(resources))):
                elsewhere += np.broadcast_to(system.most_held(resource), self._periods)[t]
            required = np.broadcast_to(case.reserves[k].requirement_mw, self._periods)[t]
            asked += max(required - self._allowed(required) - elsewhere, 0.0)
        may_fall_short = case.reserve_shortfall_cost_per_mwh is not None and any(
            np.atleast_1d(case.reserve_mw)
        )
        row = Row(
            t, reach, asked, unreserved=float(may_fall_short), product_shortfall=short_of_products
        )
        if cut.row == "headroom":
            reach[OFF] = 0
            return row._replace(size=(reach - least) * holds)
        prices = Prices(system)
        prices.pay_buses(np.ones(len(system.demand)), 1.0 * (np.arange(self._periods) == t))
        prices.forgive_balance()
        supply = self._row_at(prices, t, keeps_shortage=True)
        return row._replace(
            amount=supply.amount + asked, unserved=supply.unserved, gross=supply.gross
        )

    def _held_at_full_output(self, system: System) -> Array:
        """By period, over all resources that may hold an upward product."""
        upward = [product for product in system.case.reserves if product.direction == "up"]
        total = np.zeros(self._periods)
        for resource, powers in system.resources:
            is_holder = resource.title in system.holders
            if is_holder and any(product.holders([resource])[0] for product in upward):
                total += system.held_at_full_output(resource, powers)
        return total
