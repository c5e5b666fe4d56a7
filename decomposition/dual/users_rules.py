"""A user's rule or step, with what it returns checked before the iteration uses it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...models.common.arrays import Amounts, RowValues
from ...models.common.errors import InputError
from ...models.runs.faults import users_code
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Terms
from .function import DualFunction
from .iterate import Iterate
from .rule import PreparedRule, Rule

Step = Callable[[Iterate], ArrayLike]


def prepared(rule: Rule, own_step: Step | None = None) -> PreparedRule:
    """The rule in the form that the iteration runs, with `own_step` as its Step 4 if given."""
    whole = rule if isinstance(rule, PreparedRule) else _UsersRule(rule)
    return _WithStep(whole, own_step) if own_step else whole


class _UsersRule(PreparedRule):
    lists_every_row = True

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        has_terms = getattr(rule.subproblem_terms, "__func__", None) is not Rule.subproblem_terms
        self.sweeps_in_a_step = 2 if has_terms else 1

    def step(self, state: Iterate) -> RowValues:
        return _checked_step(self._rule.step, state)

    def subproblem_terms(self, state: Iterate) -> Terms | None:
        with users_code():
            given = self._rule.subproblem_terms(state)
        if given is None:
            return None
        place = f"{type(self._rule).__name__}.subproblem_terms"
        if not isinstance(given, tuple | list) or len(given) != 2:
            raise InputError(f"{place}: must return a pair, the linear term and the quadratic one")
        return self._dual.view.own_terms(given[0], given[1], place)


class _WithStep(PreparedRule):
    """Another rule's Step 2, with a function for Step 4."""

    def __init__(self, rule: PreparedRule, step: Step) -> None:
        self._rule = rule
        self._step = step
        self.sweeps_in_a_step = rule.sweeps_in_a_step

    def prepare(self, dual: DualFunction) -> None:
        self._rule.prepare(dual)

    def first_terms(self) -> Terms | None:
        return self._rule.first_terms()

    def subproblem_terms(self, state: Iterate) -> Terms | None:
        return self._rule.subproblem_terms(state)

    def respond(self, multipliers: Multipliers, terms: Terms | None) -> tuple[Any, Amounts]:
        return self._rule.respond(multipliers, terms)

    def step(self, state: Iterate) -> RowValues:
        return _checked_step(self._step, state)


def _checked_step(step: Step, state: Iterate) -> RowValues:
    with users_code():
        multipliers = np.asarray(step(state), float)
    count = len(state.multipliers)
    if multipliers.ndim != 1 or len(multipliers) < count or not np.isfinite(multipliers).all():
        raise InputError(f"a multiplier rule must return {count} finite numbers")
    if len(multipliers) > count:
        raise InputError(f"a multiplier rule must return {count} numbers, and no more")
    return multipliers
