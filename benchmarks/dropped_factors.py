"""Why some results lie outside UnitCommitment.jl's published ranges: solve its problem, not ours.

Its runs set each distribution factor under 0.005, and each outage factor under 0.001, to 0. The
checker would fail a schedule that relies on that, so the costs here are the dispatch LP's own.

    dropped_factors.py GRID.json.gz ...
"""

import sys
import warnings
from dataclasses import replace
from functools import cached_property

import numpy as np

import ucgap
from ucgap.decomposition.heuristics.rounding import Rounding
from ucgap.decomposition.local_search.descent import Descent, LocalSearch
from ucgap.decomposition.master.column_generation import Goal, master_budget
from ucgap.decomposition.stages.dual import Dual, ExportLimits
from ucgap.decomposition.stages.state import State
from ucgap.models.problem.network import Network
from ucgap.models.problem.problem import Problem
from ucgap.models.runs.run import Run

LEAST_SHIFT_FACTOR = 0.005
LEAST_OUTAGE_FACTOR = 0.001


class WithSmallFactorsDropped(Network):
    @cached_property
    def _kept_factors(self) -> np.ndarray:
        factors = self._response(np.eye(len(self.island)))
        factors[np.abs(factors) < LEAST_SHIFT_FACTOR] = 0
        return factors

    @cached_property
    def _outage_factors(self) -> np.ndarray:
        factors = Network._outage_factors.func(self)
        return np.where(np.abs(factors) < LEAST_OUTAGE_FACTOR, 0, factors)

    def shift_factors(self, line: int) -> np.ndarray:
        return self._kept_factors[line]

    def flows(self, injection: np.ndarray) -> np.ndarray:
        return self._kept_factors @ injection


def bound_and_cost(case: ucgap.Case) -> tuple[float, float]:
    problem = Problem.of(case)
    network = WithSmallFactorsDropped(case, problem.probability)
    state = State(replace(problem, network=network), Run(case, threads=2))
    goal = Goal(tolerance=1e-4, budget=master_budget(work=5e9))
    Dual("dual", goal).perform(state)
    ExportLimits(goal).perform(state)
    (on,) = Rounding().propose(state.clues())
    dispatch = state.dispatch
    settings = Descent()
    search = LocalSearch.start(
        state.generation.dual, dispatch, on, dispatch.usual_penalty, settings
    )
    if search is None or not search.repair(settings.repair):
        return state.run.bound, np.inf
    search.improve(replace(settings.improvement, steps=40), enough=0)
    return state.run.bound, search.present.value


if __name__ == "__main__":
    warnings.simplefilter("ignore", ucgap.CaseWarning)
    for path in sys.argv[1:]:
        bound, cost = bound_and_cost(ucgap.load(path))
        print(f"{path}: from {bound:,.0f} to {cost:,.0f}", flush=True)
