"""Tighten the MILP's own LP relaxation by rounding cuts, which HiGHS is slow to find."""

import math

import numpy as np

from ..models.cuts.knapsacks import Knapsacks
from ..models.cuts.rounds import add_cuts_in_rounds
from ..models.cuts.separation import separate
from ..models.problem.restriction import Cut
from ..models.runs.budget import Budget, Effort
from ..models.runs.run import Run
from ..models.solvers.highs import LpSolution
from ..models.solvers.system_program import SystemProgram

# This trades bound for time. On rts_gmlc all rounds together take a second or two.
_ROUNDS = Budget(steps=12, patience=1, least_share=0.02)


class _LpRelaxation:
    def __init__(self, program: SystemProgram, solution: LpSolution, run: Run) -> None:
        self._program = program
        self._run = run
        self._knapsacks = Knapsacks(program.problem, run.check_clock)
        self.solution = solution
        self.cuts: dict[int, Cut] = {}  # by row

    def separate(self) -> bool:
        program = self._program
        limits = sorted(program.system.limits)
        new = separate(self._knapsacks, program.fractional(self.solution.values), limits)
        self.cuts |= enumerate(new, start=program.rows)
        program.add_constraints(program.system.add_cuts(new))
        return bool(new)

    def solve_again(self) -> float | None:
        tighter = self._program.solve_relaxation()
        if tighter is None:
            return None
        self.solution = tighter
        self._run.raise_bound(tighter.objective, solver="highs")
        self._run.log()
        return tighter.objective

    def left_to_prove(self) -> float:
        return math.inf  # the MILP's own search proves the rest


def tighten(
    program: SystemProgram, relaxed: LpSolution, run: Run
) -> tuple[LpSolution, list[Cut], int]:
    """Returns the last LP's solution, the cuts that bind there, and how many were found."""
    relaxation = _LpRelaxation(program, relaxed, run)
    add_cuts_in_rounds(relaxation, relaxed.objective, Effort(_ROUNDS, run))
    cuts = relaxation.cuts
    duals = relaxation.solution.duals
    idle = [row for row in cuts if row < len(duals) and not duals[row]]
    program.set_row_bounds(np.array(idle, int), -np.inf, np.inf)
    binding = [cuts[row] for row in sorted(cuts.keys() - set(idle))]
    return relaxation.solution, binding, len(cuts)
