"""The coupling constraints of a problem, relaxed with a multiplier each (eq. 9)."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import compress, count
from typing import Any

import numpy as np

from ...models.common.arrays import (
    Activity,
    Amounts,
    BusPrices,
    Flags,
    Indices,
    RowValues,
    Violations,
    dot,
)
from ...models.common.tolerances import LP_DOLLARS
from ...models.problem.network import Limit
from ...models.problem.problem import Problem
from .activity import Continuous, Coupling, Label, Layout, Row
from .by_row import ByRow, Multipliers
from .constraints import Constraints
from .lines import Lines
from .merit_order import merit_prices, typical_price
from .responses import Responses, Signal
from .row_matrix import RowMatrix
from .system_rows import Balance, Caps, Reserve, ReserveProducts
from .tied_resources import TiedResources

_PRICED_IN_AT_ONCE = 200
_SERIALS = count()


class Relaxation:
    """Rows only ever join at the end. To drop some, `for_cuts` makes another relaxation.

    Each row is weighted by its scenario's probability, so its multiplier is a price of that
    scenario.
    """

    def __init__(
        self, problem: Problem, for_cuts: bool = False, limits_exports: bool = False
    ) -> None:
        self.problem = problem
        self.layout = Layout(problem, for_cuts, limits_exports)
        self.excess = self.layout.excess
        self.lines = Lines(problem, self.layout)
        self.constraints = Constraints(problem, self.layout)
        fixed = (kind(problem, self.layout) for kind in (Balance, Reserve, ReserveProducts, Caps))
        self.couplings: list[Coupling] = [*fixed, self.constraints, self.lines]
        self.continuous = Continuous.joined(
            [part for kind in self.couplings for part in kind.continuous()]
        )
        self._by_variable = self.continuous.activity.T
        self.tied = TiedResources(problem)
        has_room = self.continuous.upper > self.continuous.lower
        self.in_master = has_room & ~self.continuous.is_last_resort
        self._has_room = has_room
        self.price_scale = typical_price(problem)
        demand = np.abs(problem.demand).sum(axis=0)
        # The step by which missing the whole peak demand would double the price.
        self.natural_step = float(self.price_scale / (demand.max() or 1.0))
        self.cost_scale = float(self.price_scale * (demand @ problem.probability or 1.0))
        self.rows: list[Row] = []
        self.serials: Indices = np.zeros(0, int)
        self.matrix = RowMatrix(self.layout, problem.probability)
        self.append(row for kind in self.couplings for row in kind.first_rows())

    def append(self, new: Iterable[Row]) -> bool:
        rows = list(new)
        if not rows:
            return False
        self.serials = np.append(self.serials, [next(_SERIALS) for _ in rows])
        self.matrix.append(rows)
        self.rows += rows
        weight = self.problem.probability[[row.period for row in self.rows]]
        self.bound = weight * [row.bound for row in self.rows]
        self.is_equality = np.array([row.is_equality for row in self.rows])
        self.step_weight = np.array([row.step_weight for row in self.rows]) / weight
        self.allowance = weight * [row.allowance for row in self.rows]
        self.leverage = np.array([row.leverage for row in self.rows])
        self.to_natural = np.array([row.to_natural for row in self.rows])
        least = 1e-3 * self.problem.most_power + 1e-9
        self.size = weight * np.maximum([row.size for row in self.rows], least)
        return True

    def set_bounds(self, bounds: Mapping[int, float]) -> None:
        for k, bound in bounds.items():
            self.rows[k] = replace(self.rows[k], bound=bound)
            self.bound[k] = bound * self.problem.probability[self.rows[k].period]

    def for_cuts(self, kept: Flags) -> "Relaxation":
        """A copy that can take cuts. Of the rows that joined later, it has those in `kept`."""
        return self._copy(kept, limits_exports=len(self.excess.units) > 0)

    def with_export_limits(self) -> "Relaxation":
        """A tighter copy. A pocket's line has rows again only if the units still break it."""
        lines = set(self.problem.exports.lines.tolist())
        implied = {label for limit, label in self.lines.known.items() if limit.line in lines}
        kept = np.array([row.label not in implied for row in self.rows])
        return self._copy(kept, limits_exports=True)

    def _copy(self, kept: Flags, limits_exports: bool) -> "Relaxation":
        copy = Relaxation(self.problem, for_cuts=True, limits_exports=limits_exports)
        copy.append(list(compress(self.rows, kept))[len(copy.rows) :])
        copy.serials = self.serials[kept]
        labels = {row.label for row in copy.rows}
        copy.lines.known = {k: label for k, label in self.lines.known.items() if label in labels}
        copy.in_master = self.in_master.copy()
        copy.constraints.is_listed = self.constraints.is_listed.copy()
        return copy

    def answered_by(self, tied: TiedResources) -> "Relaxation":
        """A copy with the same rows, in which `tied` gives the resources' answer to prices."""
        copy = self.for_cuts(np.ones(len(self.rows), bool))
        copy.tied = tied
        return copy

    @property
    def has_unlisted_rows(self) -> bool:
        """Whether any row may still be waiting for an activity to break it."""
        return bool(self.problem.network.has_limits or not self.constraints.is_listed.all())

    def add_violated_rows(self, activity: Activity) -> bool:
        return self.append(row for kind in self.couplings for row in kind.violated_rows(activity))

    def add_limits(self, names: Container[str] | None = None) -> None:
        """List the rows of these names, or all, without waiting for them to be broken."""
        self.append(row for kind in self.couplings for row in kind.listed_rows(names))

    def row_scale(self) -> RowValues:
        """Steps, relative to that of the balance, that move every row alike."""
        return np.asarray(self.step_weight / self.leverage)

    def step_for_rise(self, start: Multipliers, slope: Violations, rise: float) -> RowValues:
        """Go along `slope` as far as would raise the dual function by `rise`, were it linear."""
        slope = self.useful(slope, start)
        direction = self.row_scale() * slope
        return start.on(self) + rise / (float(direction @ slope) or 1.0) * direction

    def priced(self, multipliers: Multipliers) -> list[Label]:
        return [self.rows[row].label for row in np.flatnonzero(multipliers.on(self)).tolist()]

    def binding_limits(self, multipliers: Multipliers) -> list[Limit]:
        """The line limits that have a price."""
        priced = set(self.priced(multipliers))
        return [limit for limit, label in self.lines.known.items() if label in priced]

    def price_in_slacks(self, multipliers: Multipliers) -> bool:
        """Let into the LPs the priced shortfalls that would pay at these multipliers."""
        left_out = np.flatnonzero(self._has_room & ~self.in_master)
        if not len(left_out):
            return False
        profit = self.continuous_profit(multipliers)[left_out]
        best = np.flatnonzero(profit > LP_DOLLARS)
        best = best[np.argsort(-profit[best], kind="stable")[:_PRICED_IN_AT_ONCE]]
        self.in_master[left_out[best]] = True
        return len(best) > 0

    def by_row(self, values: RowValues) -> ByRow:
        """Tie the values to the present rows, so that they can be kept."""
        return ByRow(self.serials, values)

    def projected(self, values: RowValues) -> Multipliers:
        """The nearest valid multipliers: those of inequalities are not negative."""
        return self.by_row(np.where(self.is_equality, values, values.clip(min=0)))

    def merit_order_prices(self) -> RowValues:
        price = merit_prices(self.problem)
        return np.array([price[r.period] if r.starts_at_merit_price else 0.0 for r in self.rows])

    def activity_prices(self, multipliers: Multipliers) -> Activity:
        return self.matrix.prices(multipliers.on(self))

    def bus_prices(self, multipliers: Multipliers) -> BusPrices:
        return np.asarray(self.activity_prices(multipliers)[self.layout.injection])

    def signal(self, multipliers: Multipliers) -> Signal:
        return self.signal_at(self.activity_prices(multipliers))

    def signal_at(self, prices: Activity) -> Signal:
        problem = self.problem
        layout = self.layout
        energy = prices[layout.injection][problem.unit_bus]
        energy += prices[layout.output] if len(layout.output) else 0
        cap_price = np.repeat(-prices[layout.cap], problem.horizon, axis=1) * problem.cap_window
        weight = np.vstack([problem.probability, cap_price])
        unpaid = np.zeros((len(energy), problem.horizon))
        on, start, stop = (
            prices[at] if len(at) else unpaid for at in (layout.on, layout.start, layout.stop)
        )
        product = np.tile(prices[layout.product], (len(energy), 1, 1))
        product += prices[layout.held] if len(layout.held) else 0
        return Signal(
            energy=energy,
            reserve=prices[layout.reserve],
            product=product,
            weight=weight,
            proximal_weight=np.zeros(energy.shape),
            excess=self.excess.net_price(prices),
            on=on,
            start=start,
            stop=stop,
            rate=-prices[layout.rate],
            at_reference=prices[layout.injection[problem.network.topology.reference_buses]],
        )

    def continuous_profit(self, multipliers: Multipliers) -> Amounts:
        return self._profit_at(self.activity_prices(multipliers))

    def _profit_at(self, prices: Activity) -> Amounts:
        return np.asarray(self._by_variable @ prices - self.continuous.cost)

    def best_continuous(self, multipliers: Multipliers) -> Amounts:
        return self._best_for(self.continuous_profit(multipliers))

    def _best_for(self, profit: Amounts) -> Amounts:
        tied = self.tied.variables
        best = np.where(profit > 0, self.continuous.upper, self.continuous.lower)
        best[tied] = self.tied.best(profit[tied])
        return best

    def system_share(self, multipliers: Multipliers) -> float:
        """The part of the dual value that belongs to no unit."""
        profit = self.continuous_profit(multipliers)
        return float(multipliers.on(self) @ self.bound - (profit * self._best_for(profit)).sum())

    def tolerance_charge(self, multipliers: Multipliers) -> float:
        """How much of the dual value a schedule could escape, by using all of its allowances."""
        by_rows = np.abs(multipliers.on(self)) @ self.allowance
        prices = self.activity_prices(multipliers)
        by_units = dot(np.abs(prices), self._drift)
        profit = self._profit_at(prices)[: len(self.problem.supply)]
        return float(by_rows + by_units) + self.tied.tolerance_charge(profit)

    @property
    def ordinary_charge(self) -> float:
        """At ordinary prices the charge is less than this, and no bound is lowered for it."""
        return self.problem.leeway.worth / 2

    @cached_property
    def _drift(self) -> Activity:
        return self.layout.drift()

    def activity(self, responses: Responses, continuous: Amounts) -> Activity:
        by_units = self.layout.total(self.layout.unit_parts(responses))
        return np.asarray(by_units + self.continuous.activity @ continuous)

    def violation(self, activity: Activity) -> Violations:
        """By how much each row falls short; a subgradient of the dual function."""
        return np.asarray(self.bound - self.matrix.sums(activity))

    def useful(self, violation: Violations, multipliers: Multipliers) -> Violations:
        """The violation, less the entries that are a hair or would push a multiplier below 0."""
        violation = np.where(np.abs(violation) <= self.allowance, 0.0, violation)
        is_idle = ~self.is_equality & (multipliers.on(self) <= 0)
        return np.where(is_idle, violation.clip(min=0), violation)

    def worst_violation(self, violation: Violations) -> float:
        """The largest violation, as a share of its constraint's size."""
        return float((np.where(self.is_equality, np.abs(violation), violation) / self.size).max())

    def named(self, multipliers: Multipliers) -> dict[str, dict[str, Any]]:
        """Multipliers in their natural units by kind and name: a list by period, or one number."""
        named: dict[str, dict[str, Any]] = {}
        for row, value in zip(self.rows, multipliers.on(self) * self.to_natural, strict=True):
            kind, name, period = row.label
            if period is None:
                named.setdefault(kind, {})[name] = float(value)
            elif value or row.is_equality:
                by_period = named.setdefault(kind, {}).setdefault(
                    name, [0.0] * self.problem.periods
                )
                by_period[period - 1] = float(value)
        return named
