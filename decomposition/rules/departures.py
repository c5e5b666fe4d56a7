"""`alr`: the published method, with our departures from it. docs/methods.md has what each earns."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...models.common.arrays import Amounts, Array, ByPeriod, Indices, RowValues, Violations
from ...models.common.tolerances import LP_MW
from ..dual.function import DualFunction
from ..dual.iterate import Iterate
from ..relaxation.by_row import ByRow, Multipliers
from ..relaxation.responses import Responses, with_proximal_term
from .published import Published


@dataclass(frozen=True)
class Departures:
    """Each field's default is no departure."""

    growth: float = 1.0  # c's factor each step: units first find their places, and then settle
    turns: int = 1  # at most so many groups answer one after another, each to the latest outputs
    inequality_penalty: float = 0.0  # the share of c that is put on reserve, lines and caps
    release: float = 1.0  # the share of its step by which a slack inequality's price falls
    persistence: float = 1.0  # the factor on an inequality's step each time that it is still missed
    margin: float = 0.0  # a missed inequality counts as missed by this share of its size more
    preconditions: bool = False  # a line's step follows its PTDFs, and λ moves along with a cap's ν


OURS = Departures(1.031, 20, 0.35, 0.28, 1.45, 7e-4, True)


@dataclass
class Augmented(Published):
    c: float = 0.0  # if 0, it is `first_penalty` times the typical price over the peak demand
    first_penalty: float = 0.13
    departures: Departures = field(default=OURS)
    quickening: float = 56.0  # after so many steps c grows three times as fast as at first
    step_share: float = 0.45  # of c
    most_urgency: float = 10.0
    # In turns: the units in each, and their 1/ε as a multiple of c times their number. The other
    # supply moves last, and more stiffly. Each turn costs a pass over all unit-periods.
    units_in_a_turn: float = 4.4
    fewest_turns: int = 6
    proximal_factor: float = 1.2
    others_factor: float = 3.0
    most_work_in_a_step: int = 100_000

    def _prepare(self, dual: DualFunction) -> None:
        super()._prepare(dual)
        self._c = self._first_c = self._c or self.first_penalty * self._relaxation.natural_step
        self._number = 0
        self._urgency = ByRow.nothing()
        by_size = np.argsort(-self._open.unit_size, kind="stable")
        wanted = max(math.ceil(len(by_size) / self.units_in_a_turn), self.fewest_turns)
        affordable = max(self.most_work_in_a_step // self._last.output.size, 1)
        count = min(wanted, affordable, self.departures.turns, len(by_size))
        self._turns = [np.sort(by_size[k::count]) for k in range(count)]

    def _respond(self, multipliers: Multipliers) -> tuple[Responses, Amounts]:
        """Gauss-Seidel. All units at once need a stiff proximal term, which also blocks starts."""
        self._grow_penalty()
        if self.departures.turns == 1 or self.epsilon:
            return super()._respond(multipliers)
        size, first = self._open.unit_size, self._number % len(self._turns)
        for units in self._turns[first:] + self._turns[:first]:
            self._take_turn(units, multipliers, self.proximal_factor * size[units].sum() / size)
        return self._last, self._move_others(multipliers, self.others_factor)

    def _take_turn(self, units: Indices, multipliers: Multipliers, stiffness: Array) -> None:
        signal = self._relaxation.signal(self._penalised(multipliers))
        signal = with_proximal_term(signal, self._c * stiffness, around=self._last.output)
        self._last = self._dual.subproblems.revise(self._last, signal, units)

    def _move_others(self, multipliers: Multipliers, stiffness: float) -> Amounts:
        others = self._open
        weight = stiffness * self._c * (others.moving_size + others.size) / others.size
        return others.move_continuous(self._penalised(multipliers), self._c, weight)

    def _grow_penalty(self) -> None:
        """The limit only keeps the numbers finite in a very long run."""
        power = self._number * (1 + self._number / self.quickening)
        self._c = self._first_c * np.exp(min(power * np.log(self.departures.growth), np.log(1e3)))
        self._number += 1

    def _is_penalised(self) -> Array:
        return np.where(self._relaxation.is_equality, 1.0, self.departures.inequality_penalty)

    def _row_weight(self) -> RowValues:
        return (
            self._relaxation.row_scale() if self.departures.preconditions else super()._row_weight()
        )

    def _direction(self, violation: Violations) -> Violations:
        ours = self.departures
        relaxation = self._relaxation
        is_missed = violation > 0
        # A missed row's step grows until it is met, and then fades at half that rate.
        urgency = self._urgency.on(relaxation, for_new_rows=1)
        urgency *= np.where(is_missed, ours.persistence, ours.persistence**-0.5)
        urgency = urgency.clip(1, self.most_urgency)
        self._urgency = relaxation.by_row(urgency)
        missed = violation + ours.margin * relaxation.size
        one_sided = np.where(is_missed, urgency * missed, ours.release * violation)
        return self.step_share * np.where(relaxation.is_equality, violation, one_sided)

    def step(self, state: Iterate) -> RowValues:
        relaxation, following = self._relaxation, super().step(state)
        if self.departures.preconditions and relaxation.problem.case.caps:
            moved = relaxation.projected(following).on(relaxation) - state.multipliers
            rise = self._rise_in_marginal_cost(relaxation.by_row(moved))
            balances = np.flatnonzero(relaxation.is_equality)
            following[balances] += rise[[relaxation.rows[k].period for k in balances]]
        return following

    def _rise_in_marginal_cost(self, step: Multipliers) -> ByPeriod:
        """A dearer tonne makes every unit dearer. Unless λ follows, they all just make less."""
        problem, last = self._relaxation.problem, self._last
        fleet, span = problem.fleet, problem.fleet.limits["span"]
        on_caps = self._relaxation.signal(step).weight[1:] / problem.probability
        per_mw = (
            fleet.amounts(np.arange(len(fleet)), span)[1 : 1 + len(on_caps)] / self._open.unit_size
        )
        is_marginal = (last.above > LP_MW) & (last.above < span[:, None] - LP_MW)
        weight = fleet.capacity[:, None] * problem.spread(last.on) * (0.05 + is_marginal) + 1e-9
        return np.asarray(np.average(per_mw.T @ on_caps, axis=0, weights=weight))


def with_growing_penalty(growth: float, **fields: Any) -> Augmented:
    """The published method, but for a c that grows by the same factor in every step."""
    return Augmented(**fields, departures=Departures(growth), quickening=np.inf, step_share=1.0)
