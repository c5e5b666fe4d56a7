"""A sub-MIP over the commitments that the dual and the local optima leave open.

It is like RINS (Danna, Rothberg and Le Pape, 2005). It has a dispatch for its answer already, so it
offers that itself and needs no local search.
"""

from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Commitment
from ...models.problem.restriction import Cut, Decisions, with_fixed_status
from ...models.runs.base_run import relative_gap
from ...models.runs.budget import Budget, Effort
from ...models.solvers.highs import SEEKING, MipSolution
from ..dispatch.base import Dispatch
from ..dual.case_dual import CaseDual
from ..local_search.improver import SHARE_OF_GAP
from ..master.rounding import rounded
from ..subproblem.reduced_costs import reduced_costs
from .base import Stage
from .shared_state import Report
from .state import State


@dataclass(frozen=True)
class SubMipReport(Report):
    open_commitments: int  # in its last and widest step


@dataclass(frozen=True)
class SubMip(Stage):
    # Unit-periods that each step opens besides, in order of their reduced cost.
    widths: tuple[int, ...] = (80, 200, 400)
    budget: Budget = Budget(patience=1, least_share=1.0)  # a step must save the asked gap
    # A wider step takes several times as long, and below this gap it has little left to find.
    gap_to_settle_for: float = 5e-3
    optima: int = 4  # of the local search, whose decisions are all open
    name: str = "recovery"

    def work(self, state: State) -> SubMipReport:
        run = state.run
        dual = state.generation.dual
        best = dual.best
        seeds = self._seeds(state)
        cuts = state.separation.binding()
        reduced = reduced_costs(dual.subproblems, best.signal, best.unit_values)
        to_flip = np.sort(np.maximum(reduced.on, reduced.off), axis=None)
        effort = Effort(self.budget, run)
        effort.note_progress(run.cost)
        for width in self.widths:
            could_win = min(run.cost - best.value, 1e300)
            threshold = min(to_flip[min(width, len(to_flip) - 1)], could_win)
            allowed = Decisions(*(side <= threshold + 1e-9 * abs(best.value) for side in reduced))
            for on in [*seeds, *([run.schedule.on] if run.schedule else [])]:
                allowed = allowed.admitting(on)
            with run.outlasting_a_stop():
                _solve(dual, state.dispatch, allowed, cuts)
                run.log()
            effort.note_progress(run.cost)
            is_close = run.proven or run.gap < self.gap_to_settle_for
            is_stuck = run.schedule and effort.has_stalled(run.target_gap * abs(run.cost))
            if run.was_stopped or is_close or is_stuck or threshold >= could_win:
                break
        return SubMipReport(allowed.undecided)

    def _seeds(self, state: State) -> list[Commitment]:
        """The best optima, and the master's least and most generous commitments."""
        combination = state.generation.combination()
        everyone = np.ones(len(state.problem.fleet))
        ends = [rounded(combination, quantile * everyone) for quantile in (0.001, 0.999)]
        return [*state.improver.cheapest_optima(self.optima), *ends]


def _solve(dual: CaseDual, dispatch: Dispatch, allowed: Decisions, cuts: list[Cut]) -> None:
    run = dual.run
    with run.off_the_clock():  # Pyomo takes a second to load, and most runs never get here
        from ...models.blocks.system import SystemModel
        from ...models.solvers.system_program import SystemProgram

    system = SystemModel(with_fixed_status(dual.problem, allowed), run, accuracy=1e-4)
    system.add_limits(dual.relaxation.binding_limits(dual.best.multipliers))
    system.add_cuts(cuts)
    program = SystemProgram(system, run, **SEEKING)
    program.restrict(allowed)

    def is_enough(found: MipSolution, _: bool) -> bool:
        return relative_gap(found.objective, run.bound) <= SHARE_OF_GAP * run.target_gap

    # One thread, and a limit in nodes, make the result the same on every machine.
    start = run.schedule.on if run.schedule else None
    search = program.branch_and_bound(max(run.target_gap / 2, 1e-5), 1, start, is_enough)
    if search.values is not None:
        with run.grace():
            rough = program.schedule(search.values)
            run.offer(dispatch.finish(rough.on, rough))
    run.check_clock()
