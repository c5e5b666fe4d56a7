"""The stages of `milp`, and the last of `hybrid`: where the two sides meet."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from ..decomposition.dispatch.choice import choose_dispatch
from ..decomposition.master.separation import Separation
from ..decomposition.relaxation.lagrangian import Relaxation
from ..decomposition.stages.settings import Settings
from ..decomposition.subproblem.reduced_costs import reduced_costs
from ..models.common.display import counted
from ..models.problem.problem import Problem
from ..models.problem.restriction import Decisions, ReducedCostFixing
from ..models.runs.account import Account

if TYPE_CHECKING:
    from ..reference.milp import Milp

# In unit-periods. On ca's 29,000, a window's overhead is seconds, and its saving next to nothing.
_TINY_CASE = 100
_MOST_FOR_WINDOWS = 10_000
# The LP relaxation takes seconds for the 29,000 unit-periods of ca, and minutes for ferc's 45,000.
_SLOW_RELAXATION = 20_000
SECONDS_FOR_EARLY_SCHEDULE = 45.0  # ferc needs about 5


def is_slow_to_start(problem: Problem) -> bool:
    """Whether the MILP's first schedule is far off, and a priority list can give one."""
    size = len(problem.fleet) * problem.periods
    return size >= _SLOW_RELAXATION and bool(problem.fleet.is_convex().all())


def branch_and_bound(problem: Problem, settings: Settings, account: Account) -> None:
    with account.run.stage("milp"), _reference(problem, settings, account, None) as milp:
        milp.solve()


def finish_by_milp(separation: Separation, settings: Settings, account: Account) -> None:
    """The stages `windows` (fix-and-optimise) and `milp`. Each saving of the first fixes more."""
    problem = separation.generation.dual.problem
    run = account.run
    if run.schedule is None:
        run.notes.append("The decomposition found no schedule, so the whole MILP was solved.")
        return branch_and_bound(problem, settings, account)
    size = run.schedule.on.size
    with contextlib.ExitStack() as stack:
        has_windows = settings.solver == "highs" and _TINY_CASE < size <= _MOST_FOR_WINDOWS
        with run.stage("windows") if has_windows else contextlib.nullcontext():
            fixing = fixed_by(separation, account)
            milp = stack.enter_context(_reference(problem, settings, account, fixing))
            if has_windows:
                milp.fix_and_optimise()
        if not run.proven:
            with run.stage("milp"):
                milp.fix(fixed_by(separation, account))
                run.notes.append(
                    f"The bound left {counted(account.details['open_commitments'], 'commitment')} "
                    f"of {size:,} open, and the MILP took on those."
                )
                milp.solve()
    return None


@contextlib.contextmanager
def _reference(
    problem: Problem, settings: Settings, account: Account, fixing: ReducedCostFixing | None
) -> Iterator["Milp"]:
    run = account.run
    details = account.details
    with run.off_the_clock():
        from ..reference.milp import Milp

    dispatch = choose_dispatch(Relaxation(problem), run, replace(settings.dispatch, form="arrays"))
    began = run.seconds
    details["solver"] = settings.solver
    account.iterations = 1
    milp = Milp(
        problem, run, lambda rough: dispatch.finish(rough.on, rough), settings.solver, fixing
    )
    details["build_seconds"] = run.seconds - began
    try:
        yield milp
    finally:
        details["milp_rounds"] = milp.rounds
        account.iterations = milp.rounds or 1
        if root := milp.root:
            details["lp_bound"], details["cuts_found"], details["cuts_binding"] = root


def fixed_by(separation: Separation, account: Account) -> ReducedCostFixing:
    """Reduced-cost fixing: rule out each decision whose bound already proves the asked gap."""
    dual = separation.generation.dual
    run = dual.run
    best = dual.best
    assert run.schedule is not None
    reduced_cost = reduced_costs(dual.subproblems, best.signal, best.unit_values)
    # A tiny case keeps every decision that could win at all, and so gets its exact bound.
    gap = 0.999 * run.target_gap * (reduced_cost.on.size > _TINY_CASE)
    enough = run.cost - gap * abs(run.cost)
    margin = enough - best.bound + 1e-9 * abs(run.cost)
    allowed = Decisions(*(side <= margin for side in reduced_cost)).admitting(run.schedule.on)
    account.details["open_commitments"] = allowed.undecided
    return ReducedCostFixing(
        allowed, enough, dual.relaxation.binding_limits(best.multipliers), separation.binding()
    )
