"""A sub-MIP over the commitments that the dual and the local optima leave open."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Commitment
from ...models.problem.restriction import Cut, Decisions, with_fixed_status
from ...models.runs.run import relative_gap
from ...models.solvers.highs import SEEKING, MipSolution
from ..dispatch.base import Dispatch
from ..dual.function import DualFunction
from ..subproblem.reduced_costs import reduced_costs


@dataclass(frozen=True)
class SubMip:
    # Unit-periods that each step opens besides, in order of their reduced cost.
    widths: tuple[int, ...] = (80, 200, 400)
    # A wider step takes several times as long, and below this gap it has little left to find.
    gap_worth_widening: float = 5e-3

    def solve(
        self, dual: DualFunction, dispatch: Dispatch, seeds: list[Commitment], cuts: list[Cut]
    ) -> Iterator[int]:
        """Open the decisions of `seeds`, and widen while that pays. Yields how many are open."""
        run = dual.run
        best = dual.best
        reduced = reduced_costs(dual.subproblems, best.signal, best.unit_values)
        to_flip = np.sort(np.maximum(reduced.on, reduced.off), axis=None)
        for width in self.widths:
            cost = run.cost
            could_win = min(run.cost - best.value, 1e300)
            threshold = min(to_flip[min(width, len(to_flip) - 1)], could_win)
            allowed = Decisions(*(side <= threshold + 1e-9 * abs(best.value) for side in reduced))
            for on in [*seeds, *([run.schedule.on] if run.schedule else [])]:
                allowed = allowed.admitting(on)
            yield allowed.undecided
            _solve(dual, dispatch, allowed, cuts)
            run.log()
            is_stuck = run.schedule is not None and relative_gap(cost, run.cost) <= run.target_gap
            if (
                run.proven
                or run.gap < self.gap_worth_widening
                or threshold >= could_win
                or is_stuck
            ):
                return


def _solve(dual: DualFunction, dispatch: Dispatch, allowed: Decisions, cuts: list[Cut]) -> None:
    run = dual.run
    with run.off_the_clock():  # Pyomo takes a second to load, and most runs never get here
        from ...models.blocks.system import SystemModel
        from ...models.solvers.system_program import SystemProgram

    system = SystemModel(with_fixed_status(dual.problem, allowed), run, accuracy=1e-4)
    system.add_limits(dual.relaxation.binding_limits(dual.best.multipliers))
    system.add_cuts(cuts)
    program = SystemProgram(system, run, **SEEKING)
    program.restrict(allowed)

    def is_enough(state: MipSolution, _: bool) -> bool:
        return relative_gap(state.objective, run.bound) <= 0.98 * run.target_gap

    # One thread, and a limit in nodes, make the result the same on every machine.
    start = run.schedule.on if run.schedule else None
    search = program.branch_and_bound(max(run.target_gap / 2, 1e-5), 1, start, is_enough)
    if search.values is not None:
        with run.grace():
            rough = program.schedule(search.values)
            run.offer(dispatch.finish(rough.on, rough))
    run.check_clock()
