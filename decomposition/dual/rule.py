"""What a method adds to the iteration: how the units are asked, and how the multipliers move."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...models.common.arrays import Amounts
from ...models.runs.faults import users_code
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Responses
from .function import DualFunction
from .iterate import Iterate

_MOST_TO_TYPICAL = 1e9  # a multiplier, to the typical price


class Rule(ABC):
    """A rule for the multipliers. Subclass it, and give an instance wherever a method is named.

    Each run works on a fresh copy, so a rule may keep a memory in its attributes.

    Examples:
        >>> class Normalised(Rule):
        ...     def step(self, state):
        ...         longest = abs(state.violation).max()
        ...         return state.multipliers + 5 / state.number * state.violation / longest
    """

    # Whether every line limit is a row from the start, so that the arrays keep their length.
    _lists_every_row: ClassVar[bool] = True
    # A rule that does not use the plain subproblems needs a second sweep for its bound.
    _sweeps_in_a_step: ClassVar[int] = 1

    def _prepare(self, dual: DualFunction) -> None:
        """Step 1, for the rule's own memory."""
        self._dual = dual
        self._relaxation = dual.relaxation

    def _respond(self, multipliers: Multipliers) -> tuple[Responses, Amounts]:
        """Step 2: the units' responses and all other supply. By default, the plain subproblems."""
        return self._dual(multipliers).responses, self._relaxation.best_continuous(multipliers)

    @abstractmethod
    def step(self, state: Iterate) -> ArrayLike:
        """Step 4: the next multipliers. Those of inequalities are then kept from going negative.

        Args:
            state: This pass, with its `multipliers`, `violation`, `number` and best figures.
        """

    def _next_multipliers(self, state: Iterate) -> Multipliers:
        relaxation = state._relaxation
        if self._is_users():
            with users_code():
                stepped = state._checked(self.step(state))
        else:
            stepped = np.asarray_chkfinite(self.step(state))
        # On a row that can only be missed, a multiplier would grow until it overflows.
        most = _MOST_TO_TYPICAL * relaxation.price_scale
        return relaxation.projected(stepped.clip(-most, most))

    def _is_users(self) -> bool:
        return not type(self).step.__module__.startswith("ucgap.")


class WithStep(Rule):
    """Another rule's Step 2, with a function for Step 4."""

    def __init__(self, rule: Rule, step: Callable[[Iterate], ArrayLike]) -> None:
        self._rule = rule
        self._step = step
        vars(self).update(_lists_every_row=False, _sweeps_in_a_step=rule._sweeps_in_a_step)

    def _prepare(self, dual: DualFunction) -> None:
        super()._prepare(dual)
        self._rule._prepare(dual)

    def _respond(self, multipliers: Multipliers) -> tuple[Responses, Amounts]:
        return self._rule._respond(multipliers)

    def step(self, state: Iterate) -> ArrayLike:
        return self._step(state)

    def _is_users(self) -> bool:
        return True
