"""Solve a split by any method, step through its iteration, or solve its dual."""

import contextlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...decomposition.dual.iteration import Answered
from ...decomposition.dual.rule import Rule
from ...decomposition.master.column_generation import Goal
from ...decomposition.splits.stages import FirstSolution, GivenSolution
from ...decomposition.splits.state import SplitState
from ...models.common.errors import InputError
from ...models.runs.account import Account
from ...models.runs.base_run import Infeasible, Record, Stopped
from ...models.runs.options import ANY_RULE, Options
from ...models.runs.split_result import SplitResult
from ...models.runs.split_run import SplitRun
from ...models.solvers.highs import SolverError, scheduler_released
from ...models.split.checking import check_values
from ...models.split.split import Split
from ..ending import note_unused_options, note_what_stopped_it, outlasting_any_end
from ..methods import name_of
from ..rules import iteration_of
from .given import values_of
from .methods import REPAIR, Steps, refuse_what_needs_a_case, state_of, steps_of
from .write_up import result_of, write_up


def solve_split(
    split: Split, method: str | Rule, options: Options, progress: Callable[[Record], None] | None
) -> SplitResult:
    refuse_what_needs_a_case(split, method, options)
    kind = method if isinstance(method, str) else ANY_RULE
    run = SplitRun(split, options.gap, options.time_limit, options.threads, progress)
    account = Account(run)
    note_unused_options(run, name_of(method), options.unused_by(kind))
    state = state_of(run, options)
    given = _given(split, options)
    with run.catching_interrupts(), scheduler_released():
        with outlasting_any_end(account):
            try:
                _perform(steps_of(method, options, given), given, state)
            except Infeasible as infeasible:
                account.is_infeasible = True
                run.notes.append(f"The model is infeasible. {infeasible}")
            finally:
                write_up(state, account)
        stopped_by = note_what_stopped_it(account, options)
        return result_of(account, name_of(method), options.to_record(kind), stopped_by)


def _given(split: Split, options: Options) -> Steps:
    if options.start_from is None:
        return []
    values = values_of(split, options.start_from, "option start_from")
    return [GivenSolution(np.array(values), check_values(split, values).ok)]


def _perform(steps: Steps, given: Steps, state: SplitState) -> None:
    """A run that is stopped still has a few seconds to get a solution."""
    run = state.run
    try:
        for step in steps:
            step.perform(state)
    except Stopped:
        run.was_stopped = True
        for step in (*given, *([REPAIR, FirstSolution()] if state.has_dual else [])):
            with contextlib.suppress(Stopped), run.grace(less_any_overrun=True):
                step.perform(state)
        raise


def iterations_on(split: Split, rule: Rule, options: Options) -> Iterator[Answered]:
    refuse_what_needs_a_case(split, rule, options)
    state = state_of(SplitRun(split, threads=options.threads), options)
    try:
        with scheduler_released():
            _ = state.dual
    except Infeasible as infeasible:
        raise InputError(f"{split.name}: the model is infeasible. {infeasible}") from None
    return iteration_of(rule, options).iterations(state)


class SolvedDual(NamedTuple):
    lp_bound: float
    at_least: float
    at_most: float


@scheduler_released()
def solved_dual(split: Split, options: Options) -> SolvedDual | None:
    """Where the dual optimum lies, unless the model is infeasible or the time is too short."""
    run = SplitRun(split, time_limit=options.time_limit, threads=options.threads)
    state = state_of(run, Options())
    with contextlib.suppress(Infeasible, Stopped, SolverError):
        state.plain.maximise(Goal())
    if not state.has_dual:
        return None
    lp_bound = state.whole.relaxation.objective
    return SolvedDual(lp_bound, max(run.bound, lp_bound), state.plain.ceiling)
