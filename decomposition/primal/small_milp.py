"""A MILP over the commitments that the dual leaves open, widened by steps."""

import numpy as np

from ...models.arrays import Array
from ...models.blocks.system import SystemModel
from ...models.highs import MipSolution
from ...models.restriction import Decisions, with_fixed_status
from ...models.run import Stopped, relative_gap
from ...models.system_program import SystemProgram
from ..parts import Decomposition
from ..subproblem.regret import regrets

# Unit-periods left open in each step, in order of their regret at the dual's prices.
WIDTHS = (150, 300, 600)
MOST_NODES = 100
_ACCURACY = 1e-4
_OPTIONS = {"mip_max_nodes": MOST_NODES}


def settle_by_milp(parts: Decomposition, seeds: list[Array]) -> None:
    """Widen until the gap is proven, a step gains nothing, or no better schedule is left out.

    The decisions of the commitments in `seeds` are open from the start.
    """
    run, best = parts.run, parts.dual.best
    regret = regrets(parts.subproblems.dp, best.signal, best.unit_values)
    to_flip = np.sort(np.maximum(regret.on, regret.off), axis=None)
    for width in WIDTHS:
        cost, could_win = run.cost, min(run.cost - best.value, 1e300)
        threshold = min(to_flip[min(width, len(to_flip) - 1)], could_win)
        allowed = Decisions(*(side <= threshold + 1e-9 * abs(best.value) for side in regret))
        for on in [*seeds, *([run.schedule.on] if run.schedule else [])]:
            allowed = allowed.admitting(on)
        run.details["milp_commitments"] = allowed.undecided
        _solve(parts, allowed)
        run.log("recovery")
        is_stuck = run.cost > cost - 1e-6 * abs(cost) and width != WIDTHS[0]
        if run.proven or threshold >= could_win or is_stuck:
            return


def _solve(parts: Decomposition, allowed: Decisions) -> None:
    run = parts.run
    system = SystemModel(with_fixed_status(parts.problem, allowed), run, _ACCURACY)
    system.add_limits(parts.relaxation.binding_limits(parts.dual.best.multipliers))
    program = SystemProgram(system, run, **_OPTIONS)
    program.restrict(allowed)

    def is_enough(state: MipSolution, _: bool) -> bool:
        return relative_gap(state.objective, run.bound) <= 0.98 * run.target_gap

    # One thread, and a limit in nodes, make the result the same on every machine.
    start = run.schedule.on if run.schedule else None
    search = program.branch_and_bound(min(run.target_gap / 2, 2e-4), 1, start, is_enough)
    if search.values is not None:
        with run.grace():
            run.offer(parts.dispatch.finish(program.schedule(search.values).on))
    if run.seconds_left <= 0:
        raise Stopped
