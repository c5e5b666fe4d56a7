"""With the commitment fixed, scenarios share nothing. So each has its own LP, side by side."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...models.case.schedule import Schedule
from ...models.common.arrays import Commitment
from ...models.common.waiting import result_of
from ...models.problem.problem import Problem
from ...models.runs.run import Run
from ...models.runs.schedule_reading import end_to_end
from ...models.solvers.resource_limits import eased_if_needed
from ..relaxation.lagrangian import Relaxation
from ..relaxation.responses import Signal
from .array_dispatch import ArrayDispatch
from .base import Dispatched, DispatchSettings, Penalty

T = TypeVar("T")


class ScenarioDispatch:
    def __init__(self, problem: Problem, run: Run, settings: DispatchSettings) -> None:
        self._run = run
        self._weights = problem.case.probabilities().tolist()
        fleet = replace(problem.fleet, by_period=problem.fleet.by_period[:, : problem.horizon])
        self._each = []
        for outcome in problem.case.outcomes():
            own = Problem.of(outcome, fleet)
            if problem.supply.is_eased:
                own = replace(own, supply=eased_if_needed(own.supply, run))
            self._each.append(ArrayDispatch(Relaxation(own), run.beside(), settings))
        self.usual_penalty = Penalty(max(own.usual_penalty.per_mw for own in self._each))
        self._pool = ThreadPoolExecutor(run.threads)

    def _all(self, work: Callable[[int], T | None]) -> list[T] | None:
        """Each scenario's answer, or None if any has none."""
        self._run.dispatches += 1
        begun = [self._pool.submit(work, k) for k in range(len(self._each))]
        wait(begun)  # after a stop too, so that no LP is still at work when the next call comes
        answers = [result_of(own) for own in begun]
        found = [answer for answer in answers if answer is not None]
        return found if len(found) == len(answers) else None

    def estimate(self, on: Commitment, penalty: Penalty | None = None) -> Dispatched | None:
        penalty = penalty or self.usual_penalty
        if (parts := self._all(lambda k: self._each[k].estimate(on, penalty))) is None:
            return None
        weighted = {}
        for name in Signal._fields:
            each = [
                p * getattr(own.signal, name) for p, own in zip(self._weights, parts, strict=True)
            ]
            is_shared = name in ("on", "start", "stop")
            weighted[name] = np.sum(each, axis=0) if is_shared else np.concatenate(each, axis=-1)
        value, missed = np.dot(
            self._weights, [(own.value, own.missed_mw) for own in parts]
        ).tolist()
        return Dispatched(value, missed, Signal(**weighted))

    def finish(
        self, on: Commitment, near: Schedule | None = None, penalty: Penalty | None = None
    ) -> Schedule | None:
        penalty = penalty or self.usual_penalty
        parts = self._all(lambda k: self._each[k].finish(on, near and near.of_scenario(k), penalty))
        return None if parts is None else end_to_end(parts, shares_commitment=True)
