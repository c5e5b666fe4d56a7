"""The relaxation laid open: its passes, its dual function, and the uplift at its prices."""

import contextlib
import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..decomposition.dispatch.array_dispatch import ArrayDispatch
from ..decomposition.dual.case_dual import CaseDual
from ..decomposition.dual.iterate import Iterate
from ..decomposition.dual.iteration import Pass
from ..decomposition.dual.proof import proof_at
from ..decomposition.dual.rule import Rule
from ..decomposition.dual.uplift import lost_opportunity
from ..decomposition.master.case_generation import CaseGeneration
from ..decomposition.master.column_generation import Goal
from ..decomposition.master.exact_dual import ExactDual, exact_dual, why_not_exact
from ..decomposition.stages.state import State
from ..models.case.case import Case
from ..models.common.errors import CaseWarning, InputError, Refused
from ..models.problem.problem import Problem
from ..models.runs.base_run import Infeasible, Stopped
from ..models.runs.checking import check_costs
from ..models.runs.options import Options
from ..models.runs.result import Result
from ..models.runs.run import Run
from ..models.runs.schedule_reading import schedule_of
from ..models.solvers.highs import SolverError, scheduler_released
from ..models.split.split import Split
from .choices import Choices, choices_for
from .methods import resolved
from .rules import RULES, rule_of
from .solve import problem_of

if TYPE_CHECKING:
    import pandas as pd


def _taken_apart(case: Case, options: Options) -> tuple[Choices, State]:
    chosen = choices_for(options, problem_of(case, options))
    state = State(chosen.problem, Run(case, threads=options.threads), chosen.setup)
    try:
        _ = state.dual
    except Infeasible as infeasible:
        raise InputError(f"{case.name}: the case is infeasible. {infeasible}") from None
    return chosen, state


def iterate(
    case: Case | Split, method: str | Rule, options: Options, dispatches: bool = True
) -> Iterator[Iterate]:
    """Without `dispatches`, Step 3 looks at the violations alone."""
    if (rule := rule_of(resolved(method), options)) is None:
        raise InputError(f"method '{method}': only {', '.join(RULES)} can be stepped through")
    if options.start_from is not None:
        raise InputError(
            "option start_from: an iteration starts from multipliers, and not from a schedule; "
            "give start_multipliers here, or start_from to solve"
        )
    if isinstance(case, Split):
        from .splits.solve import passes_on

        return _released(passes_on(case, rule, options))
    chosen, state = _taken_apart(case, options)
    return _released(chosen.iteration(rule).passes(state, dispatches))


def _released(passes: Iterator[Pass]) -> Iterator[Iterate]:
    while latest := scheduler_released()(next)(passes, None):
        yield latest.state


def _dual_at(case: Case, multipliers: Mapping[str, Any]) -> CaseDual:
    _, state = _taken_apart(
        case, Options.of({"start_multipliers": {"balance": 0.0, **multipliers}})
    )
    return state.dual


@scheduler_released()
def dual_value(case: Case, multipliers: Mapping[str, Any]) -> float:
    return _dual_at(case, multipliers).best.value


@scheduler_released()
def proof_of(case: Case, multipliers: Mapping[str, Any]) -> dict[str, Any]:
    """Someone's multipliers as a proof, with the duals of the stores that go with them."""
    dual = _dual_at(case, multipliers)
    return proof_at(dual.relaxation, dual.best.multipliers)


@scheduler_released()
def dual_optimum(case: Case, options: Options) -> tuple[float, float] | None:
    """The least and the most that the plain dual's optimum can be, if it can be solved."""
    run = Run(case, time_limit=options.time_limit, threads=options.threads)
    solved: list[CaseGeneration] = []
    with contextlib.suppress(Refused, Infeasible, Stopped, SolverError):
        chosen = choices_for(options, problem_of(case, options))
        plain = State(chosen.problem, run, chosen.setup).plain
        solved.append(plain)
        plain.maximise(Goal())
        solved.append(exact_dual(plain, chosen.box_step, Goal()))
    if not solved:
        return None
    return max(own.dual.best.value for own in solved), min(own.ceiling for own in solved)


def why_the_dual_is_open(case: Case) -> str | None:
    """For a case whose dual optimum was not pinned down."""
    why = why_not_exact(Problem.of(case))
    return why and f"The range is wide because {why}, and the exact ones took too long."


@scheduler_released()
def uplift(case: Case, result: Result) -> "pd.DataFrame":
    import pandas as pd

    verdict = check_costs(case, result)
    if not verdict.ok:
        raise InputError(f"result: fails the check against this case: {verdict.violations[0]}")
    schedule = schedule_of(case, result)
    chosen, state = _taken_apart(
        case, Options.of({"start_multipliers": result.multipliers or None})
    )
    dual = state.dual
    generation = state.plain
    why = why_not_exact(dual.problem)
    if why or result.convex_hull_prices.empty:
        generation.maximise(Goal())
    if why:
        generation = exact_dual(generation, chosen.box_step, Goal())
        # Whatever the prices, each unit's best is a schedule that it can really run.
        dual = generation.dual if isinstance(generation.dual, ExactDual) else ExactDual(dual)
        if not generation.is_exact:
            warnings.warn(
                f"{case.name}: the uplift is at prices that may not be the convex-hull ones, so "
                f"its total may be too high: {why}, and the exact ones took too long",
                CaseWarning,
                stacklevel=4,
            )
    names, hull = zip(*lost_opportunity(dual, schedule, dual.best.multipliers), strict=True)
    dispatch = ArrayDispatch(dual.relaxation, dual.run)
    fixed = [np.nan] * len(hull)
    if dispatch.finish(schedule.on, near=schedule) is not None:
        fixed = [lost for _, lost in lost_opportunity(dual, schedule, dispatch.multipliers)]
    return pd.DataFrame(
        {"fixed_commitment": fixed, "convex_hull": hull}, pd.Index(names, name="unit")
    )
