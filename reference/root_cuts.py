"""Tighten the MILP's own LP relaxation by rounding cuts, which HiGHS is slow to find."""

import numpy as np

from ..models.cuts.knapsacks import Knapsacks
from ..models.cuts.separation import separate
from ..models.problem.restriction import Cut
from ..models.runs.run import Run
from ..models.solvers.highs import LpSolution
from ..models.solvers.system_program import SystemProgram

# These trade bound for time. On rts_gmlc all rounds together take a second or two.
_MOST_ROUNDS = 12
_LEAST_SHARE_OF_GAIN = 0.02


def tighten(
    program: SystemProgram, relaxed: LpSolution, run: Run
) -> tuple[LpSolution, list[Cut], int]:
    """Returns the last LP's solution, the cuts that bind there, and how many were found."""
    knapsacks = Knapsacks(program.problem)
    first = relaxed.objective
    cuts: dict[int, Cut] = {}
    for _ in range(_MOST_ROUNDS):
        limits = sorted(program.system.limits)
        new = separate(knapsacks, program.fractional(relaxed.values), limits)
        cuts |= enumerate(new, start=program.rows)
        program.add_constraints(program.system.add_cuts(new))
        if not new or (tighter := program.solve_relaxation()) is None:
            break
        gain = tighter.objective - relaxed.objective
        relaxed = tighter
        run.raise_bound(relaxed.objective, solver="highs")
        run.log()
        if run.proven or gain <= _LEAST_SHARE_OF_GAIN * (relaxed.objective - first):
            break
    idle = [row for row in cuts if row < len(relaxed.duals) and not relaxed.duals[row]]
    program.set_row_bounds(np.array(idle, int), -np.inf, np.inf)
    return relaxed, [cuts[row] for row in sorted(cuts.keys() - set(idle))], len(cuts)
