"""What units hear (a price signal) and their best responses, which are the master's columns."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from ...models.common.arrays import (
    Array,
    ByPeriod,
    ByUnit,
    Commitment,
    Flags,
    Indices,
    Provision,
    UnitMw,
)
from ...models.common.tolerances import CHECKED_MW
from ...models.problem.fleet import Fleet
from ...models.problem.output_range import output_range
from ...models.problem.problem import Problem


class Signal(NamedTuple):
    """Prices for one period of one MW, as each unit sees them."""

    energy: Array  # by unit and period
    reserve: ByPeriod
    product: Array  # by unit, reserve product and period
    weight: Array  # by curve and period: the probability on the cost, and ν on each cap's rate
    proximal_weight: Array  # by unit and period: 1/ε, the weight of half the squared output
    excess: Array  # by unit and period: the charge on output above its export limit
    # What a unit is paid for being on in a period, for starting in it and for stopping in it.
    on: Array
    start: Array
    stop: Array
    rate: Array  # by unit, metered quantity and period: the weights on the last of its curves
    # By island and period: `energy` at the reference bus, where no line's multiplier adds to it.
    at_reference: Array

    def is_alike(self, other: Indices) -> Flags:
        """Whether each unit hears just what unit `other[i]` does."""
        is_alike = np.ones(len(other), bool)
        switches = (self.on, self.start, self.stop)
        on_output = (self.energy, self.proximal_weight, self.excess)
        for prices in (*on_output, self.product, self.rate, *switches):
            is_alike &= (prices == prices[other]).reshape(len(other), -1).all(axis=1)
        return np.asarray(is_alike)


class Augmentation(NamedTuple):
    """What eq. 12 adds to a unit's priced cost: c P (Σ Pᵏ − P_D) + (P − Pᵏ)² / 2ε."""

    c: float
    surplus: UnitMw  # Σ Pᵏ − P_D, on each unit's island
    one_over_epsilon: ByUnit
    last_output: UnitMw  # Pᵏ

    def added_to(self, signal: Signal) -> Signal:
        """But for a constant, these terms are a change in the price of energy and a square of P."""
        probability = signal.weight[0]
        premium = np.outer(self.one_over_epsilon, probability) * self.last_output
        energy = signal.energy - self.c * probability * self.surplus + premium
        weight = np.outer(self.one_over_epsilon, np.ones(len(probability)))
        return signal._replace(energy=energy, proximal_weight=weight)


class OwnTerms(NamedTuple):
    """What a user's rule adds to a unit's priced cost in each period: linear P + quadratic P²."""

    linear: Array  # by unit and period
    quadratic: Array

    def added_to(self, signal: Signal) -> Signal:
        energy = signal.energy - signal.weight[0] * self.linear
        return signal._replace(energy=energy, proximal_weight=2 * self.quadratic)


Terms: TypeAlias = Augmentation | OwnTerms


class Question(NamedTuple):
    """All that goes into the objective of a subproblem."""

    signal: Signal
    terms: Terms | None = None

    def as_prices(self) -> Signal:
        return self.terms.added_to(self.signal) if self.terms else self.signal


@dataclass(frozen=True)
class Responses:
    """A commitment and an output for each unit, with what they cost and contribute."""

    on: Commitment
    above: UnitMw
    output: UnitMw
    held: Provision
    reserve: UnitMw
    cost: ByUnit
    cap_amount: Array  # by unit, cap and scenario
    rate: Array  # by unit, metered quantity and period
    asked: tuple[Question, ...] = ()  # what each unit answered, where a subproblem gave these

    @classmethod
    def of(
        cls,
        problem: Problem,
        on: Commitment,
        above: UnitMw,
        held: Provision,
        in_range: Iterable[int] = (),
    ) -> Self:
        """The units `in_range` keep their range for regulation, which the DP leaves out."""
        fleet = problem.fleet
        is_on = problem.spread(on)
        limits = fleet.limits[:, None]
        count = len(fleet)
        unit, period = np.nonzero(is_on)
        amounts = fleet.amounts(unit, above[unit, period])
        running = amounts[0] * (fleet.by_period["cost_factor"] * problem.probability)[is_on]
        output = limits["p_min"] * is_on + above
        cost = (fleet.by_period["energy_cost"] * output) @ problem.probability
        cost += np.bincount(unit, running, count) + fleet.switching_cost(np.arange(count), on)
        place = unit * problem.scenarios + period // problem.horizon
        shape = (count, problem.scenarios)
        caps = len(problem.case.caps)
        capped = np.zeros((count, caps, problem.scenarios))
        rate = np.zeros((count, len(amounts) - 1 - caps, problem.periods))
        rate[unit, :, period] = amounts[1 + caps :].T
        for k, counted in enumerate(amounts[1 : 1 + caps] * problem.cap_window[:, period]):
            capped[:, k] = np.bincount(place, counted, np.prod(shape)).reshape(shape)
        reserve = np.zeros(above.shape)
        if problem.counts_reach:
            reach = fleet.by_period["top"] * is_on
            if problem.case.reserve_rule == "ramp":
                reach = output_range(fleet, on).reach
                reach = reach - reach_lost_to_ramps(fleet, on, above, reach)
            for i in in_range:
                reach[i] = np.minimum(reach[i], _top_while_regulating(problem, i, held[i]))
            upward = held[:, ~problem.products.is_down].sum(axis=1) * is_on
            reserve = (reach - above - upward) * limits["holds_reserve"]
        output += fleet.output_while_off(on)
        return cls(on, above, output, held, reserve, cost, capped, rate)


def _top_while_regulating(problem: Problem, unit: int, held: Array) -> ByPeriod:
    data = problem.case.units[unit]
    if data.regulation_max_mw is None:
        return np.full(problem.periods, np.inf)
    regulation = held[[product.regulation for product in problem.case.reserves]]
    top = np.resize(data.regulation_max_mw, problem.periods) - data.least_mw
    return np.where((regulation > CHECKED_MW).any(axis=0), top, np.inf)


def stays_on(fleet: Fleet, on: Commitment) -> Flags:
    """Where a ramp holds between a period and the one before it."""
    stays = np.zeros(on.shape, bool)
    stays[:, 1:] = on[:, 1:] & on[:, :-1]
    return fleet.spread(stays)


def reach_lost_to_ramps(fleet: Fleet, on: Commitment, above: UnitMw, reach: UnitMw) -> UnitMw:
    """Under the ramp rule, the part of `reach` that is more than one ramp above the last output."""
    limits = fleet.limits[:, None]
    lost = reach - np.roll(above, 1, axis=1) - limits["ramp_up"]
    return np.asarray((lost * (stays_on(fleet, on) & limits["reserve_is_ramped"])).clip(min=0))
