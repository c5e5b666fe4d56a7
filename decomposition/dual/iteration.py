"""The paper's Steps 1 to 4. Its method and its rivals differ only in their `Rule`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from math import inf

from ...models.common.arrays import Commitment
from ...models.runs.run import Run
from ..relaxation.by_row import Multipliers
from .function import DualFunction
from .iterate import Iterate
from .rule import Rule


@dataclass(frozen=True)
class Stopping:
    tolerance: float = 5e-3  # of each constraint's size
    most_steps: int = 200
    most_sweeps: float = inf
    most_steps_without_a_schedule: int = 0  # if this is higher, it goes on to its first schedule

    def allows(self, step: int, run: Run, sweeps_in_a_step: int) -> bool:
        is_waiting = run.schedule is None and step <= self.most_steps_without_a_schedule
        is_affordable = run.sweeps + sweeps_in_a_step <= self.most_sweeps + 1e-9
        return is_affordable and (step <= self.most_steps or is_waiting)


def iterations(
    rule: Rule,
    dual: DualFunction,
    start: Multipliers,
    can_be_served: Callable[[Commitment], bool],
    stopping: Stopping,
    consider: Callable[[Commitment], None] = lambda _: None,
) -> Iterator[Iterate]:
    """Each pass's commitment is handed to `consider`, which may keep it as a schedule."""
    relaxation = dual.relaxation

    # Step 1: give every multiplier its first value.
    multipliers = start
    rule._prepare(dual)

    for number in count(1):
        if not stopping.allows(number, dual.run, rule._sweeps_in_a_step):
            return

        # Step 2: let each unit find its best schedule at these multipliers (eq. 12).
        responses, continuous = rule._respond(multipliers)

        # Step 3: stop if balance, reserve, lines and caps (eqs. 2, 3, 7 and 8) all hold: within
        # the tolerance as the units answered, and exactly once their commitment is dispatched.
        activity = relaxation.activity(responses, continuous)
        relaxation.add_violated_rows(activity)
        violation = relaxation.violation(activity)
        is_near = relaxation.worst_violation(violation) <= stopping.tolerance
        missed = relaxation.by_row(violation)
        converged = is_near and can_be_served(responses.on)
        consider(responses.on)
        state = Iterate(dual, number, multipliers, responses, missed, converged)
        yield state
        if converged:
            return

        # Step 4: move each multiplier along its violation, and keep the signs valid.
        multipliers = rule._next_multipliers(state)
