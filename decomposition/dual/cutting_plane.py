"""Maximise the dual function by cutting planes, stabilised by a box around the best multipliers."""

import numpy as np

from ...models.arrays import Array
from ...models.highs import LpSolution
from ...models.run import relative_gap
from .function import DualFunction
from .master import Master

_FIRST_RADIUS = 0.1
_LEAST_RADIUS = 1e-3
_MOST_STEPS = 1000


class CuttingPlanes:
    def __init__(self, dual: DualFunction) -> None:
        self._dual, self._relaxation = dual, dual.relaxation
        self.master = Master(dual.relaxation, dual.subproblems.twin, dual.best.plans, dual.run)
        self._radius = np.zeros(0)
        self.solution: LpSolution | None = None
        self.steps, self._tolerance = 0, 0.0
        # How far below the dual optimum the bound may still be, as a share of it.
        self.distance = np.inf

    def climb(self, tolerance: float, stage: str, time_share: float) -> None:
        """Step until the bound is within `tolerance` of the dual optimum, or the time is used."""
        run, self._tolerance = self._dual.run, tolerance
        while self.distance > tolerance and self.steps < _MOST_STEPS:
            if self.solution is not None and run.has_used(time_share):
                break
            self._step()
            run.log(stage)

    def _step(self) -> None:
        master, relaxation, centre = self.master, self._relaxation, self._dual.best
        scale, middle = relaxation.price_scale, relaxation.padded(centre.multipliers)
        fresh = np.full(len(middle) - len(self._radius), _FIRST_RADIUS * scale)
        radius = np.concatenate([self._radius, fresh])
        solution = self.solution = master.solved_in_box(middle - radius, middle + radius)
        multipliers, activity = master.multipliers(solution), master.activity(solution)
        at_wall = self._at_wall(solution, middle - radius)
        point = self._dual(multipliers)
        added = master.add_plans(point.plans, solution)
        grew = relaxation.wake_extras(multipliers) | relaxation.add_violated_rows(activity)
        promised, gained = solution.objective - centre.value, point.value - centre.value
        is_solved_in_box = not added or relative_gap(solution.objective, centre.value) < 1e-5
        if gained > 0.1 * promised or is_solved_in_box:
            radius = np.where(at_wall, 2 * radius, radius)
        elif gained < 0:
            radius = np.maximum(0.7 * radius, _LEAST_RADIUS * scale)
        self._radius, self.steps = radius, self.steps + 1
        # Only a master that is clear of the box and breaks no limit bounds the dual from above.
        distance = relative_gap(solution.objective, self._dual.best.value) if added else 0.0
        self.distance = np.inf if grew or at_wall.any() else distance

    def _at_wall(self, solution: LpSolution, lowest: Array) -> Array:
        """The multipliers that the box holds back."""
        master, values = self.master, solution.values
        has_floor = self._relaxation.is_equality | (lowest > 0)
        return np.asarray(
            (values[master.shortfall] > 1e-7) | (has_floor & (values[master.excess] > 1e-7))
        )

    def report(self) -> None:
        run, is_known = self._dual.run, np.isfinite(self.distance)
        run.details |= {
            "dual_steps": self.steps,
            "dual_distance": self.distance if is_known else None,
        }
        if self.distance > self._tolerance:
            run.notes.append(
                f"The dual was stopped short of its optimum, after {self.steps} steps."
            )

    def mixture(self) -> list[tuple[Array, Array]]:
        assert self.solution is not None, "climb comes first"
        return self.master.mixture(self.solution)
