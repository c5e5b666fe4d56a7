"""The stage `exact prices`: convex-hull prices where the fast subproblems are relaxed."""

from ...models.problem.problem import Problem
from ...models.runs.account import Account
from ...models.runs.run import finite
from ..master.column_generation import ColumnGeneration, Goal
from ..master.exact_dual import ExactDual, ExactGeneration, what_is_relaxed
from ..subproblem.provision import relaxed_rules
from .settings import Settings

# Unit-periods with a relaxed rule. Past this, a single sweep of their Pyomo blocks takes minutes.
_MOST_IN_BLOCKS = 10_000


def exact_dual(relaxed: ColumnGeneration, settings: Settings, goal: Goal) -> ColumnGeneration:
    """Go on from the relaxed dual's best multipliers, unless that is needless or far too slow."""
    problem = relaxed.dual.problem
    in_blocks = max((units.sum() for units in relaxed_rules(problem).values()), default=0)
    is_too_slow = in_blocks * problem.periods > _MOST_IN_BLOCKS
    if relaxed.is_exact or is_too_slow or not what_is_relaxed(problem):
        return relaxed
    generation = ExactGeneration(ExactDual(relaxed.dual), settings.box_step)
    generation.maximise(goal)
    return generation


def report_prices(generation: ColumnGeneration, account: Account) -> None:
    dual = generation.dual
    account.hull_prices = dual.problem.per_mwh(dual.relaxation.bus_prices(dual.best.multipliers))
    if isinstance(generation, ExactGeneration):
        account.details["dual_at_least"] = dual.best.value
        account.details["dual_at_most"] = finite(generation.ceiling)
        if not generation.is_solved:
            account.run.notes.append(
                "Its convex-hull prices are rough: the exact dual was stopped short of its optimum."
            )
    elif generation.is_relaxed:
        why = why_not_exact(dual.problem)
        account.run.notes.append(
            f"Its convex-hull prices may not be the exact ones, because {why}. With a "
            "dual_tolerance, those rules are put back unless the case is very large."
        )


def why_not_exact(problem: Problem) -> str | None:
    relaxed = what_is_relaxed(problem)
    return f"the fast subproblems leave out {' and '.join(relaxed)}" if relaxed else None
