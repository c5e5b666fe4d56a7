"""What a method adds to the iteration: how the units are asked, and how the multipliers move."""

from abc import ABC, abstractmethod
from typing import Any

from numpy.typing import ArrayLike

from ...models.common.arrays import Amounts
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Terms
from .function import DualFunction
from .iterate import Iterate


class Rule(ABC):
    """A method of your own. Subclass it, and give an instance wherever a method is named.

    Each run works on a fresh copy, so a rule may keep a memory in its attributes.

    Examples:
        >>> class Proximal(Rule):
        ...     def subproblem_terms(self, state):  # 0.1 (P - last P)^2
        ...         return -0.2 * state.output_mw, 0.1
        ...
        ...     def step(self, state):
        ...         return state.multipliers + 0.004 * state.violation
    """

    @abstractmethod
    def step(self, state: Iterate) -> ArrayLike:
        """Step 4: the next multipliers. Those of inequalities are then kept from going negative.

        Args:
            state: This iteration, with its `multipliers`, `violation`, `number` and best figures.
        """

    def subproblem_terms(self, state: Iterate) -> tuple[ArrayLike, ...] | None:
        """What each unit pays for its output P in the next Step 2, besides its priced cost.

        It is called after `step`. The first iteration has no such terms. The bound still comes from
        the plain subproblems, so an iteration with terms takes two of `max_sweeps`.

        Args:
            state: This iteration, with the `output_mw` that each unit chose.

        Returns:
            The factor on P in $/MWh, and the factor on P² in $/MW²h, which is not negative. Each
            is a number, or a table with a row for each period and a column for each unit. None,
            the default, leaves the subproblems plain. On a split, P is a block's part of a relaxed
            row, and a table has the shape of `state.output_mw`.
        """
        return None


class PreparedRule(Rule):
    """A rule as the iteration runs it. Beyond a `Rule`, it sees the whole relaxation."""

    # Whether every line limit is a row from the start, so that the arrays keep their length.
    lists_every_row = False
    # A rule that does not use the plain subproblems needs a second sweep for its bound.
    sweeps_in_a_step = 1

    def prepare(self, dual: DualFunction) -> None:
        """Step 1, for the rule's own memory."""
        self._dual = dual
        self._relaxation = dual.relaxation

    def first_terms(self) -> Terms | None:
        return None

    def subproblem_terms(self, state: Iterate) -> Terms | None:
        return None

    def respond(self, multipliers: Multipliers, terms: Terms | None) -> tuple[Any, Amounts]:
        """Step 2: the units' responses, and the amounts of all other supply."""
        if terms is None:
            responses = self._dual(multipliers).responses
        else:
            signal = self._relaxation.signal(multipliers)
            _, responses = self._dual.subproblems.solve(signal, terms)
        return responses, self._relaxation.best_continuous(multipliers)
