"""The plain dual with nothing relaxed, which alone gives the duality gap and convex-hull prices.

The fast subproblems leave out a few rules. That keeps a bound valid, but may make it lower than the
true Lagrangian bound. Here every column of the master is a schedule that can really be run.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...models.common.arrays import Amounts, Indices
from ...models.problem.problem import Problem
from ...models.solvers.highs import LpSolution
from ..dual.case_dual import CaseDual
from ..relaxation.responses import Responses
from ..subproblem.exact import ExactSubproblems
from ..subproblem.exact_resources import ExactResources
from ..subproblem.provision import relaxed_rules
from .case_generation import CaseGeneration
from .case_master import CaseMaster
from .column_generation import BoxStep, Goal

# One period of one small MILP takes about as long as so much of a master's work.
_WORK_OF_A_PERIOD = 2e5

# Unit-periods with a relaxed rule. Past this, a single sweep of their Pyomo blocks takes minutes.
_MOST_IN_BLOCKS = 10_000


def what_is_relaxed(problem: Problem) -> list[str]:
    modes = [] if problem.supply.is_convex else ["a store's modes of operation"]
    return [*relaxed_rules(problem), *modes]


def why_not_exact(problem: Problem) -> str | None:
    relaxed = what_is_relaxed(problem)
    return f"the fast subproblems leave out {' and '.join(relaxed)}" if relaxed else None


def is_too_slow(problem: Problem) -> bool:
    """Whether it would take too long to solve the relaxed subproblems exactly, in Pyomo."""
    in_blocks = max((units.sum() for units in relaxed_rules(problem).values()), default=0)
    return bool(in_blocks * problem.periods > _MOST_IN_BLOCKS)


def exact_dual(relaxed: CaseGeneration, settings: BoxStep, goal: Goal) -> CaseGeneration:
    """Go on from the relaxed dual's best multipliers, unless that is needless or far too slow."""
    problem = relaxed.dual.problem
    if relaxed.is_exact or is_too_slow(problem) or not what_is_relaxed(problem):
        return relaxed
    generation = ExactGeneration(ExactDual(relaxed.dual), settings)
    # Nothing follows, so it may have all the time that is left.
    generation.maximise(replace(goal, budget=replace(goal.budget, share_of_time=1.0)))
    return generation


class ExactDual(CaseDual):
    """It starts at the best multipliers of the `relaxed` dual, and raises no bound of the run."""

    def __init__(self, relaxed: CaseDual) -> None:
        problem = relaxed.problem
        self._units = ExactSubproblems(problem, relaxed.run)
        self._resources = ExactResources(problem, relaxed.run)
        relaxation = relaxed.relaxation.answered_by(self._resources)
        super().__init__(relaxation, self._units, relaxed.run, relaxed.best.multipliers, False)

    @property
    def work(self) -> float:
        """Of all the MILPs so far."""
        milps = self._units.blocks_solved + self._resources.milps_solved
        return _WORK_OF_A_PERIOD * milps * self.problem.periods


class ExactGeneration(CaseGeneration):
    def __init__(self, dual: ExactDual, settings: BoxStep) -> None:
        super().__init__(dual, settings)
        self._exact = dual
        self._work_counted = 0.0  # of the MILPs

    def _first_master(self) -> CaseMaster:
        return _MasterOfSchedules(self.dual, self._settings.keeps_schedules)

    def _work_of_the_step(self) -> float:
        of_milps = self._exact.work - self._work_counted
        self._work_counted = self._exact.work
        return super()._work_of_the_step() + of_milps

    def _can_be_run(self, solution: LpSolution) -> bool:
        return True


class _MasterOfSchedules(CaseMaster):
    """A resource with modes must be a convex combination of its schedules, as a unit is."""

    def __init__(self, dual: CaseDual, keeps_schedules: bool) -> None:
        relaxation = dual.relaxation
        identical = dual.subproblems.first_identical
        super().__init__(relaxation, identical, dual.best.responses, dual.run, keeps_schedules)
        self._add_missing_continuous()
        supply = self._supply = relaxation.problem.supply
        with_modes = np.append(supply.exclusive, np.flatnonzero(supply.least))
        has_column = self._continuous_column[: len(supply)] >= 0
        self._ties: dict[int, tuple[Indices, Indices]] = {}  # each resource's variables and rows
        self._of_resources: dict[int, tuple[int, Amounts]] = {}  # each column's owner and values
        for owner in np.unique(supply.owner[with_modes]).tolist():
            variables = np.flatnonzero((supply.owner == owner) & has_column)
            columns = sparse.eye_array(self.columns, format="csr")[
                self._continuous_column[variables]
            ]
            equal = self.add_rows(0, 0, columns)
            convexity = self.add_rows(1, 1, sparse.csr_array((1, 0)))
            self._ties[owner] = variables, np.append(equal, convexity)
        self._known: set[bytes] = set()
        self._add_schedules(relaxation.best_continuous(dual.best.multipliers))

    def add_columns_of(
        self, responses: Responses, solution: LpSolution | None, least_gain: float = 0.0
    ) -> int:
        assert solution is not None
        added = super().add_columns_of(responses, solution, least_gain)
        return added + self._add_schedules(
            self.relaxation.best_continuous(self.multipliers(solution))
        )

    def _add_schedules(self, values: Amounts) -> int:
        known = len(self._known)
        no_activity = sparse.csc_array((self.relaxation.layout.size, 1))
        for owner, (variables, rows) in self._ties.items():
            factors = np.append(self._supply.lower[variables] - values[variables], 1)
            key = rows.tobytes() + (factors.round(7) + 0.0).tobytes()
            if key not in self._known:
                self._known.add(key)
                entries = sparse.csc_array((factors, rows, [0, len(rows)]), (self.rows, 1))
                column = self.add_activities(no_activity, np.zeros(1), np.inf, entries)[0]
                self._of_resources[int(column)] = owner, values
        return len(self._known) - known

    def resource_schedules(self, solution: LpSolution) -> dict[int, list[tuple[float, Amounts]]]:
        mixes: dict[int, list[tuple[float, Amounts]]] = {owner: [] for owner in self._ties}
        for column, (owner, values) in self._of_resources.items():
            if column < len(solution.values):
                mixes[owner].append((float(solution.values[column]), values))
        return mixes
