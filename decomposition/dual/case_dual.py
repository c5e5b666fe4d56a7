"""The dual function of a case, each of whose values has a proof."""

import copy
from functools import partial

import numpy as np

from ...models.common.arrays import BusPrices, RowValues
from ...models.problem.problem import Problem
from ...models.runs.base_run import Infeasible
from ...models.runs.run import Run
from ..relaxation.by_row import Multipliers
from ..relaxation.lagrangian import Relaxation
from ..relaxation.responses import Responses, Signal
from ..subproblem.subproblems import Subproblems
from .case_view import CaseView
from .following import with_energy_following
from .function import DualFunction, DualPoint, dual_point
from .proof import proof_at

CasePoint = DualPoint[Signal, Responses]


class CaseDual(DualFunction[Signal, Responses]):
    relaxation: Relaxation
    subproblems: Subproblems
    run: Run

    def __init__(
        self,
        relaxation: Relaxation,
        subproblems: Subproblems,
        run: Run,
        start: Multipliers,
        proves: bool = True,
    ) -> None:
        """`proves` is False where the prices only guide a search, and no bound is claimed."""
        self.problem = relaxation.problem
        self.view = CaseView(self.problem)
        self.proves = proves
        self.highest_cost = _highest_cost(relaxation)
        super().__init__(relaxation, subproblems, run, start)

    def beside(self, run: Run, subproblems: Subproblems) -> "CaseDual":
        """A copy to read in another thread, which needs subproblems and a run of its own."""
        twin = copy.copy(self)
        twin.run = run
        twin.subproblems = subproblems
        return twin

    def _evaluate(self, multipliers: Multipliers) -> CasePoint:
        point = dual_point(self.relaxation, self.subproblems, multipliers)
        if point.bound > self.highest_cost:
            raise Infeasible("The lower bound passed the cost of the dearest conceivable schedule.")
        if self.proves:
            proof = partial(proof_at, self.relaxation, multipliers)
            self.run.raise_bound(
                point.bound, proof, "highs" if self.subproblems.uses_solver else None
            )
        return point

    def with_others_following(
        self, before: RowValues, after: RowValues, responses: Responses
    ) -> RowValues:
        return with_energy_following(self.relaxation, before, after, responses)

    def best_prices(self) -> BusPrices:
        """In $/MWh."""
        return self.problem.per_mwh(self.relaxation.bus_prices(self.best.multipliers))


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
