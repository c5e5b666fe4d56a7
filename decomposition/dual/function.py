"""The plain dual function: no penalty, no proximal term, and so always a valid lower bound."""

import copy
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...models.common.arrays import ByUnit
from ...models.problem.problem import Problem
from ...models.runs.run import Infeasible, Run
from ..relaxation.by_row import Multipliers
from ..relaxation.lagrangian import Relaxation
from ..relaxation.responses import Responses, Signal
from ..subproblem.subproblems import Subproblems
from .proof import proof_at


@dataclass(frozen=True)
class DualPoint:
    multipliers: Multipliers
    signal: Signal
    value: float
    unit_values: ByUnit
    responses: Responses
    # The value, less what it owes to huge multipliers on rows that are missed only by a hair.
    bound: float


def dual_point(
    relaxation: Relaxation, subproblems: Subproblems, multipliers: Multipliers
) -> DualPoint:
    signal = relaxation.signal(multipliers)
    unit_values, responses = subproblems.solve(signal)
    value = float(unit_values.sum()) + relaxation.system_share(multipliers)
    owed = max(relaxation.tolerance_charge(multipliers) - relaxation.ordinary_charge, 0.0)
    return DualPoint(multipliers, signal, value, unit_values, responses, value - owed)


class DualFunction:
    """Each evaluation raises the run's bound if it can, and `best` keeps the highest."""

    def __init__(
        self,
        relaxation: Relaxation,
        subproblems: Subproblems,
        run: Run,
        start: Multipliers,
        proves: bool = True,
    ) -> None:
        """`proves` is False where the prices only guide a search, and no bound is claimed."""
        self.relaxation = relaxation
        self.subproblems = subproblems
        self.run = run
        self.problem = relaxation.problem
        self.start = start
        self.proves = proves
        self.highest_cost = _highest_cost(relaxation)
        self.best = self._last = self._evaluate(start)

    def __call__(self, multipliers: Multipliers) -> DualPoint:
        last = self._last.multipliers.on(self.relaxation)
        if not np.array_equal(last, multipliers.on(self.relaxation)):
            self._last = self._evaluate(multipliers)
            self.best = max(self.best, self._last, key=lambda point: point.value)
        return self._last

    def beside(self, run: Run, subproblems: Subproblems) -> "DualFunction":
        """A copy to read in another thread, which needs subproblems and a run of its own."""
        twin = copy.copy(self)
        twin.run = run
        twin.subproblems = subproblems
        return twin

    def _evaluate(self, multipliers: Multipliers) -> DualPoint:
        point = dual_point(self.relaxation, self.subproblems, multipliers)
        if point.bound > self.highest_cost:
            raise Infeasible("The lower bound passed the cost of the dearest conceivable schedule.")
        if self.proves:
            proof = partial(proof_at, self.relaxation, multipliers)
            self.run.raise_bound(
                point.bound, proof, "highs" if self.subproblems.uses_solver else None
            )
        return point


def _highest_cost(relaxation: Relaxation) -> float:
    """More than any schedule can cost."""
    problem: Problem = relaxation.problem
    fleet = problem.fleet
    continuous = relaxation.continuous
    units = np.arange(len(problem.fleet))
    running = np.maximum(
        np.abs(fleet.base[:, 0]), np.abs(fleet.amounts(units, fleet.limits["span"])[0])
    )
    starting = np.abs(np.hstack([fleet.restart_cost, fleet.first_start_cost])).max(axis=1)
    starting *= fleet.by_period["startup_factor"].max(axis=1)
    running *= fleet.by_period["cost_factor"].max(axis=1)
    running += np.abs(fleet.by_period["energy_cost"]).max(axis=1) * fleet.capacity
    per_period = (running + starting + np.abs(fleet.limits["shutdown_cost"])).sum()
    other = (np.abs(continuous.cost) * np.maximum(-continuous.lower, continuous.upper)).sum()
    return float(2 * (per_period * problem.periods + other) + 1)
