"""The paper's dispatch, eqs. 13-18, as a persistent Pyomo LP.

It is the units' own blocks with the commitment fixed, KCL at each bus and KVL around each basic
loop. Because it holds the blocks, it also keeps any constraint that a user added to them.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...models.blocks.requirements import cap_key
from ...models.blocks.system import ELASTIC, SystemModel
from ...models.blocks.unit import dispatches
from ...models.case.schedule import Schedule
from ...models.common.arrays import Activity, Commitment, Indices
from ...models.runs.run import Run
from ...models.solvers.highs import LpSolution
from ...models.solvers.system_duals import bus_duals, limit_prices, reserve_duals
from ...models.solvers.system_program import SystemProgram
from ..relaxation.constraints import factors_on_activity
from ..relaxation.lagrangian import Relaxation
from .base import Dispatched, DispatchSettings, Penalty, beyond_tolerance
from .finishing import Finishing, Nearest
from .outer_loop import meet_caps

_MOST_REFINEMENTS = 40


class PyomoDispatch(Finishing):
    """In the form `outer-loop`, `finish` prices the caps as in eqs. 19-21 and drops their rows."""

    def __init__(self, relaxation: Relaxation, run: Run, settings: DispatchSettings) -> None:
        super().__init__(relaxation, run, settings)
        problem = relaxation.problem
        system = SystemModel(problem, run, settings.accuracy, kirchhoff=True, elastic=ELASTIC)
        self._model = system.model
        self._outer_loop = settings.form == "outer-loop"
        program = self._program = SystemProgram(system, run)
        switches = [program.unit_columns(name) for name in ("on", "start", "stop")]
        self._users_integers = np.setdiff1d(program.integers, switches)
        # An estimate lets a unit regulate in part, which spares it a MILP.
        parts = (
            at for block in system.units for at in dispatches(block) if hasattr(at, "regulates")
        )
        modes = program.columns_of(v for at in parts for v in at.regulates.values())
        self._integers_to_estimate = np.setdiff1d(self._users_integers, modes)
        self._constraints = factors_on_activity(problem, relaxation.layout)

    def estimate(self, on: Commitment, penalty: Penalty | None = None) -> Dispatched | None:
        penalty = penalty or self.usual_penalty
        assert penalty.centre is None, "only the array dispatch takes a centre"
        self._run.dispatches += 1
        if not self._commit(on):
            return None
        solution = self._solve(penalty.per_mw, self._integers_to_estimate)
        if solution is None:
            return None
        signal = self._relaxation.signal_at(self._prices(solution))
        missed_mw = beyond_tolerance(solution.values[self._program.slack_columns()])
        return Dispatched(solution.objective, missed_mw, signal)

    def _missed(self, solution: LpSolution) -> float:
        return float(solution.values[self._program.slack_columns()].sum())

    def least_missing(
        self, on: Commitment, near: Schedule | None, penalty: float
    ) -> Nearest | None:
        if not self._commit(on):
            return None
        if self._outer_loop and self._problem.case.caps and not len(self._users_integers):
            solution = meet_caps(self._program, self._solve_exactly, penalty)
        else:
            solution = self._solve_exactly()
        solution = solution or self._solve_missing_a_hair(penalty)
        if solution is None:
            return None
        prices = self._prices(solution)
        layout = self._relaxation.layout
        schedule = replace(
            self._program.schedule(solution.values),
            prices=self._problem.per_mwh(prices[layout.injection]),
            reserve_prices=self._problem.per_mwh(prices[layout.product]),
            limit_prices=limit_prices(self._program, solution),
        )
        return Nearest(schedule, self._missed(solution))

    def _commit(self, on: Commitment) -> bool:
        program = self._program
        if (on < program.lower[program.on]).any() or (on > program.upper[program.on]).any():
            return False
        program.set_column_bounds(program.on, 1.0 * on, 1.0 * on)
        return True

    def _solve(self, penalty: float, integers: Indices) -> LpSolution | None:
        """Solve with slacks at `penalty`, or at 0 with none, adding line limits until all hold."""
        program = self._program
        while True:
            slacks = program.slack_columns()
            program.set_costs(slacks, penalty)
            program.set_column_bounds(slacks, 0, np.inf if penalty else 0)
            solution = program.solve_with_integers(integers)
            if solution is None or not program.add_limits(program.overloads(solution.values)):
                return solution

    def _solve_exactly(self, penalty: float = 0.0) -> LpSolution | None:
        solution = None
        for _ in range(_MOST_REFINEMENTS):
            solution = self._solve(penalty, self._users_integers)
            if solution is None or not self._program.add_tangents(solution.values, error=2e-7):
                break
        return solution

    def _solve_missing_a_hair(self, penalty: float) -> LpSolution | None:
        program = self._program
        solution = self._solve_exactly(1e3 * penalty)
        if solution is None or not self._is_a_hair(self._missed(solution)):
            return None
        # With the slacks held, no penalty shows in a price.
        slacks = program.slack_columns()
        held = solution.values[slacks].clip(min=0)
        program.set_column_bounds(slacks, held, held)
        program.set_costs(slacks, 0.0)
        return program.solve_with_integers(self._users_integers) or solution

    def _prices(self, solution: LpSolution) -> Activity:
        """The duals, as prices on the relaxation's activity."""
        model = self._model
        problem = self._problem
        layout = self._relaxation.layout
        dual = partial(self._program.dual, solution)
        prices = np.zeros(layout.size)
        prices[layout.reserve] = reserve_duals(self._program, solution)
        prices[layout.injection] = bus_duals(self._program, solution)
        names = [product.name for product in problem.case.reserves]
        asked = [[max(-dual(model.product, (name, t)), 0) for t in model.periods] for name in names]
        prices[layout.product] = problem.products.counts.T @ np.reshape(asked, layout.product.shape)
        for place, position in np.ndenumerate(layout.cap):
            key = cap_key(problem, *place)
            prices[position] = dual(model.cap_max, key) + dual(model.cap_min, key)
        sides = problem.tallies.sides
        paid = [-s.sign * dual(model.constraint, (s.constraint.name, s.name, s.key)) for s in sides]
        by_constraints = np.array(paid) @ self._constraints
        by_constraints[layout.injection] = 0  # the buses' own prices hold those on flows
        return np.asarray(prices + by_constraints)
