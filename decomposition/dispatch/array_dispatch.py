"""The fast dispatch: the LP of `pyomo_dispatch`, given to HiGHS as arrays."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...models.case.schedule import Schedule
from ...models.common.arrays import Amounts, Commitment, UnitMw
from ...models.common.tolerances import FEASIBLE_MW
from ...models.runs.run import Run
from ...models.solvers.highs import LpSolution
from ..relaxation.by_row import Multipliers
from ..relaxation.lagrangian import Relaxation
from .array_lp import ArrayLp
from .base import Dispatched, DispatchSettings, Penalty, beyond_tolerance
from .finishing import Finishing, Nearest
from .segments import even_edges, zoomed_edges

_Windows = tuple[UnitMw, UnitMw] | None


class ArrayDispatch(Finishing):
    def __init__(
        self, relaxation: Relaxation, run: Run, settings: DispatchSettings = DispatchSettings()
    ) -> None:
        super().__init__(relaxation, run, settings)
        self._fleet = relaxation.problem.fleet
        self._edges = even_edges(self._fleet, settings.accuracy)[:, None, :]
        self._lp = ArrayLp(relaxation, run, self._edges)

    def estimate(self, on: Commitment, penalty: Penalty | None = None) -> Dispatched | None:
        self._run.dispatches += 1
        lp = self._lp
        penalty = penalty or self.usual_penalty
        solve = partial(lp.solve, penalty.per_mw, penalty.centre)
        solution = (
            lp.modes.settle(solve, self._settings.nodes_to_estimate) if lp.commit(on) else None
        )
        if solution is None:
            return None
        signal = self._relaxation.signal(lp.multipliers(solution))
        return Dispatched(solution.objective, beyond_tolerance(lp.missed(solution)), signal)

    def solved(
        self, on: Commitment, near: Schedule | None, penalty: float
    ) -> tuple[ArrayLp, LpSolution] | None:
        """The LP on the finest pieces, left at its optimum."""
        problem = self._relaxation.problem
        lp = self._lp
        windows = None
        like = None
        if near is not None:
            like = problem.supply.values_of(near)
            if self._fleet.curvature.any() or not self._fleet.is_convex().all():
                above = problem.above(near)
                windows = self._convex_windows(above)
                lp = ArrayLp(
                    self._relaxation, self._run, zoomed_edges(self._fleet, above, 1), windows
                )
        if (solution := self._solve(lp, on, like, penalty)) is None:
            return None
        return self._refined(lp, solution, windows, penalty)

    def least_missing(
        self, on: Commitment, near: Schedule | None, penalty: float
    ) -> Nearest | None:
        if (found := self.solved(on, near, penalty)) is None:
            return None
        lp, solution = found
        missed_mw = float(lp.missed(solution).sum())
        if not self._is_a_hair(missed_mw):
            return None
        # Any optimal duals suit any optimal dispatch, so only prices come from this second LP.
        priced = None
        with self._run.outlasting_a_stop():
            priced = lp.solve_with_slacks_held(solution)
        schedule = self._schedule(lp, solution)
        return Nearest(self.at_prices(schedule, lp.multipliers(priced or solution)), missed_mw)

    def at_prices(self, schedule: Schedule, multipliers: Multipliers) -> Schedule:
        relaxation = self._relaxation
        prices = relaxation.activity_prices(multipliers)
        return replace(
            schedule,
            prices=self._problem.per_mwh(prices[relaxation.layout.injection]),
            reserve_prices=self._problem.per_mwh(prices[relaxation.layout.product]),
            limit_prices=relaxation.limit_prices(multipliers),
        )

    def nearest(self, on: Commitment, windows: _Windows = None) -> Schedule | None:
        """The dispatch that misses least, with each output within `windows`. It has no prices."""
        lp = ArrayLp(self._relaxation, self._run, self._edges, windows)
        solution = self._solve(lp, on, None, self.usual_penalty.per_mw)
        return None if solution is None else self._schedule(lp, solution)

    def _schedule(self, lp: ArrayLp, solution: LpSolution) -> Schedule:
        problem = self._relaxation.problem
        held = lp.provision.values(solution) if lp.provision else None
        supplied = lp.continuous(solution)[: len(problem.supply)]
        return problem.schedule(lp.on, lp.above(solution), supplied, held)

    def _refined(
        self, lp: ArrayLp, solution: LpSolution, windows: _Windows, penalty: float
    ) -> tuple[ArrayLp, LpSolution]:
        """Cut the quadratics finer around the output. A stop keeps the dispatch that is at hand."""
        curvature = self._fleet.curvature
        with self._run.outlasting_a_stop():
            for radius in self._settings.zoom_radii if curvature.any() else ():
                # Finer pieces can mend a missed cap on a curved rate, and nothing else.
                misses = not self._is_a_hair(float(lp.missed(solution).sum()))
                if misses and not curvature[:, 1:].any():
                    break
                edges = zoomed_edges(self._fleet, lp.above(solution), radius)
                finer = ArrayLp(self._relaxation, self._run, edges, windows)
                if (better := self._solve(finer, lp.on, lp.continuous(solution), penalty)) is None:
                    break
                lp = finer
                solution = better
        return lp, solution

    def _solve(
        self, lp: ArrayLp, on: Commitment, like: Amounts | None, penalty: float
    ) -> LpSolution | None:
        nodes = self._settings.nodes_to_finish
        solution = None
        for per_mw in (penalty, 1e3 * penalty) if lp.commit(on) else ():
            solution = lp.modes.settle(partial(lp.solve, per_mw), nodes, like is None, like)
            if solution is None or lp.missed(solution).sum() <= FEASIBLE_MW:
                break
        return solution

    def _convex_windows(self, near: UnitMw) -> _Windows:
        fleet = self._fleet
        piece = (fleet.edge[:, None, 1:-1] < near[:, :, None]).sum(axis=2)
        low, high = (np.take_along_axis(fleet.edge, piece + side, axis=1) for side in (0, 1))
        bends_down = (fleet.curvature < 0).any(axis=1, keepdims=True)
        is_convex = fleet.is_convex()[:, None]
        low = np.where(bends_down, near, low)
        high = np.where(bends_down, near, high)
        return np.where(is_convex, 0, low), np.where(is_convex, np.inf, high)
