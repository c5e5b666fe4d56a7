"""The paper's Steps 1 to 4. Its method and its rivals differ only in their `Rule`."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...models.common.arrays import Commitment
from ...models.runs.budget import Effort
from ..relaxation.by_row import Multipliers
from .function import DualFunction
from .iterate import Iterate
from .rule import PreparedRule

# On a row that can only be missed, a multiplier would grow until it overflows.
_MOST_TYPICAL_PRICES = 1e9


class Answered(NamedTuple):
    """One iteration, and the commitment with which the units answered in it."""

    state: Iterate
    on: Commitment


def iterations(
    rule: PreparedRule,
    dual: DualFunction,
    start: Multipliers,
    tolerance: float,
    effort: Effort,
    can_be_served: Callable[[Commitment], bool] = lambda _: True,
    consider: Callable[[Commitment], None] = lambda _: None,
) -> Iterator[Answered]:
    """Each iteration's commitment is handed to `consider`, which may keep it as a schedule."""
    relaxation = dual.relaxation

    # Step 1: give every multiplier its first value.
    multipliers = start
    rule.prepare(dual)
    terms = rule.first_terms()

    while effort.can_afford(sweeps=rule.sweeps_in_a_step):
        effort.count_step()

        # Step 2: let each unit find its best schedule at these multipliers (eq. 12).
        responses, continuous = rule.respond(multipliers, terms)

        # Step 3: stop if balance, reserve, lines and caps (eqs. 2, 3, 7 and 8) all hold: within
        # the tolerance as the units answered, and exactly once their commitment is dispatched.
        activity = relaxation.activity(responses, continuous)
        relaxation.add_violated_rows(activity)
        violation = relaxation.violation(activity)
        is_near = relaxation.worst_violation(violation) <= tolerance
        missed = relaxation.by_row(violation)
        converged = is_near and can_be_served(responses.on)
        consider(responses.on)
        state = Iterate(dual, effort.steps, multipliers, responses, missed, converged)
        yield Answered(state, responses.on)
        if converged:
            return

        # Step 4: move each multiplier along its violation, and keep the signs valid.
        stepped = np.asarray_chkfinite(rule.step(state))
        highest = _MOST_TYPICAL_PRICES * relaxation.typical_prices()
        multipliers = relaxation.projected(stepped.clip(-highest, highest))
        terms = rule.subproblem_terms(state)
