"""The relaxation laid open: its iterations and its dual function."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from ..decomposition.dual.case_dual import CaseDual
from ..decomposition.dual.iterate import Iterate
from ..decomposition.dual.iteration import Answered
from ..decomposition.dual.proof import proof_at
from ..decomposition.dual.rule import Rule
from ..decomposition.master.case_generation import CaseGeneration
from ..decomposition.master.column_generation import Goal
from ..decomposition.master.exact_dual import exact_dual, why_not_exact
from ..decomposition.stages.state import State
from ..models.case.case import Case
from ..models.common.errors import InputError, Refused
from ..models.problem.problem import Problem
from ..models.runs.base_run import Infeasible, Stopped
from ..models.runs.options import Options
from ..models.runs.run import Run
from ..models.solvers.highs import SolverError, scheduler_released
from ..models.split.split import Split
from .choices import Choices, choices_for
from .methods import resolved
from .rules import RULES, rule_of
from .solve import problem_of


def taken_apart(case: Case, options: Options) -> tuple[Choices, State]:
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
        from .splits.solve import iterations_on

        return _released(iterations_on(case, rule, options))
    chosen, state = taken_apart(case, options)
    return _released(chosen.iteration(rule).iterations(state, dispatches))


def _released(iterations: Iterator[Answered]) -> Iterator[Iterate]:
    while latest := scheduler_released()(next)(iterations, None):
        yield latest.state


def _dual_at(case: Case, multipliers: Mapping[str, Any]) -> CaseDual:
    _, state = taken_apart(case, Options.of({"start_multipliers": {"balance": 0.0, **multipliers}}))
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
