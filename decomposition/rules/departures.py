"""`alr`: our variant of the published method. docs/methods.md has what each departure earns."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.common.arrays import Amounts, Array, Indices, RowValues, Violations
from ..dual.function import DualFunction
from ..dual.iterate import Iterate
from ..relaxation.by_row import ByRow, Multipliers
from ..relaxation.responses import Terms
from .open_choices import AUTHORS_PENALTY
from .published import Published

_MOST_GROWTH = 1e3  # it only keeps the numbers finite in a very long run


@dataclass(frozen=True)
class Departures:
    """Each field's default is the published method."""

    # 1. c starts small and grows, so that units first find their places and then settle.
    first_penalty: float = AUTHORS_PENALTY  # times the typical price over the peak demand
    growth: float = 1.0  # the factor on c in the first step
    quickening: float = math.inf  # after so many steps, c grows three times as fast
    step_share: float = 1.0  # the multipliers' step, as a share of c
    # 2. Groups of units answer one after another, each to the latest outputs of the others.
    most_groups: int = 1
    # 3. Each inequality has a step of its own. It grows by this factor while the row is missed, and
    # shrinks twice as fast while it is met, so that a price does not fall back at once.
    adaptation: float = 1.0
    # 4. A line's step follows its PTDFs, and λ moves along with a cap's ν.
    scales_steps: bool = False


OURS = Departures(
    first_penalty=0.13,
    growth=1.031,
    quickening=56.0,
    step_share=0.45,
    most_groups=20,
    adaptation=1.45,
    scales_steps=True,
)


@dataclass
class Augmented(Published):
    departures: Departures = OURS
    shortest_step: float = 0.2  # of an inequality, as a multiple of the usual step
    longest_step: float = 10.0
    units_in_a_group: float = 4.4
    fewest_groups: int = 6
    most_work_in_a_step: int = 100_000  # each group costs a pass over all unit-periods
    # 1/ε of a unit of average size, as a multiple of c times the number that move with it.
    stiffness_in_a_group: float = 1.2
    stiffness_of_others: float = 3.0  # the other supply moves last, and more stiffly

    def prepare(self, dual: DualFunction) -> None:
        super().prepare(dual)
        if not self.c:
            self._c = self.departures.first_penalty * self._relaxation.natural_step
        self._first_c = self._c
        self._number = 1  # of the pass that is under way
        self._lengths = ByRow.nothing()
        self._size = dual.relaxation.block_sizes
        by_size = np.argsort(-self._size, kind="stable")
        wanted = max(math.ceil(len(by_size) / self.units_in_a_group), self.fewest_groups)
        affordable = max(self.most_work_in_a_step // max(self._last.output.size, 1), 1)
        count = min(wanted, affordable, self.departures.most_groups, len(by_size))
        self._groups = [np.sort(by_size[k::count]) for k in range(count)]

    def subproblem_terms(self, state: Iterate) -> Terms | None:
        self._grow_penalty(state.number)
        self._number = state.number + 1
        return super().subproblem_terms(state)

    def respond(self, multipliers: Multipliers, terms: Terms | None) -> tuple[Any, Amounts]:
        """Gauss-Seidel. All units at once need a stiff proximal term, which also blocks starts."""
        if self.departures.most_groups == 1 or self.epsilon:
            return super().respond(multipliers, terms)
        # Each group gets terms of its own, from the latest outputs.
        first = self._number % len(self._groups)
        for units in self._groups[first:] + self._groups[:first]:
            # 1/ε falls with a unit's size, so that large and small move as readily.
            stiffness = self.stiffness_in_a_group * self._size[units].sum() / self._size
            self._ask(units, multipliers, stiffness)
        return self._last, self._move_others(multipliers, self.stiffness_of_others)

    def _ask(self, units: Indices, multipliers: Multipliers, stiffness: Array) -> None:
        signal = self._relaxation.signal(multipliers)
        terms = self._augmentation(self._c * stiffness)
        self._last = self._dual.subproblems.revise(self._last, signal, terms, units)

    def _move_others(self, multipliers: Multipliers, stiffness: float) -> Amounts:
        others = self._others
        one_over_epsilon = stiffness * self._c * (others.room + others.size) / others.size
        others.move(self._penalised(multipliers), one_over_epsilon)
        return others.amounts

    def _grow_penalty(self, passes: int) -> None:
        power = passes * (1 + passes / self.departures.quickening)
        logarithm = min(power * math.log(self.departures.growth), math.log(_MOST_GROWTH))
        self._c = self._first_c * math.exp(logarithm)

    def step(self, state: Iterate) -> RowValues:
        relaxation = self._relaxation
        scales_steps = self.departures.scales_steps
        weight = relaxation.row_scale() if scales_steps else relaxation.step_weight
        direction = self.departures.step_share * self._adapted(state.violation)
        following = state.multipliers + self._c * weight * direction
        if scales_steps:
            return self._dual.with_others_following(state.multipliers, following, self._last)
        return np.asarray(following)

    def _adapted(self, violation: Violations) -> Violations:
        relaxation = self._relaxation
        factor = self.departures.adaptation
        lengths = self._lengths.on(relaxation, for_new_rows=1)
        lengths *= np.where(violation > 0, factor, factor**-2)
        lengths = lengths.clip(self.shortest_step, self.longest_step)
        self._lengths = relaxation.by_row(lengths)
        return np.where(relaxation.is_equality, violation, lengths * violation)


@dataclass
class Restarting(Augmented):
    """For a start to repair: all units answer at once, under a proximal term that is just stable.

    It ends a little short of reserve, and such starts lead to cheaper schedules than `alr`'s own.
    """

    departures: Departures = Departures(first_penalty=0.2, growth=1.05)

    def _one_over_epsilon(self, sizes: Array) -> Array:
        moving = self._size.sum() + self._others.room
        return np.asarray(self.stiffness_in_a_group * self._c * moving / sizes)
