"""Each case's dual optimum, from which a study measures its target.

It is solved apart from the runs, so that the target does not depend on which methods enter.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from .plan import Job, Plan, timeout_of
from .store import Outcome

# The dual counts as solved if its optimum is known to within this share of the study's target.
_SHARE_OF_TARGET = 0.1


class Dual(NamedTuple):
    value: float | None  # the highest that was reached; None if it could not be solved at all
    is_solved: bool

    @classmethod
    def of(cls, outcome: Outcome | None, target: float) -> "Dual":
        at_least = (outcome or {}).get("dual_at_least")
        at_most = (outcome or {}).get("dual_at_most")
        if at_least is None:
            return cls(None, False)
        width = math.inf if at_most is None else at_most - at_least
        return cls(at_least, width <= _SHARE_OF_TARGET * target * max(abs(at_least), 1))


def dual_jobs(plan: Plan, runs: Iterable[Job]) -> list[Job]:
    """One for each case. A horizon that has to be rolled through is too long for it."""
    if any(plan.options.get("window_h", ())):
        return []
    timeout = max(timeout_of(plan, limit) for limit in plan.time_limits)
    options = {"threads": 1, "time_limit": timeout / 2}
    cases = {run.case_hash: run.case_json for run in runs}
    return [
        Job(case_hash[:24], case_hash, text, "the dual", options, timeout, is_dual=True)
        for case_hash, text in cases.items()
    ]
