"""A run on a split becomes a result: its notes, its details and its figures."""

import math
from collections.abc import Sequence
from typing import Any

from ...decomposition.splits.stages import (
    FirstSolutionReport,
    GivenReport,
    SmallMilpReport,
    WholeMilpReport,
)
from ...decomposition.splits.state import SplitState
from ...decomposition.stages.dual import BoundReport, DualReport
from ...decomposition.stages.iteration import IterationReport
from ...decomposition.stages.shared_state import Report
from ...models.common.display import amount, counted, percent
from ...models.runs.account import Account
from ...models.runs.result_conversion import bound_fields, contradiction_noted, run_fields
from ...models.runs.split_result import SplitData, SplitResult
from ...models.runs.split_run import SplitRun
from ...models.split.split import MAXIMISES, Split, inside_of
from ..write_up import write_course_of_iteration, write_dual


def write_up(state: SplitState, account: Account[SplitRun]) -> None:
    run = state.run
    if state.has_dual:
        dual = state.dual
        lp_bound = state.whole.relaxation.objective
        account.details["lp_bound"] = lp_bound
        if dual.best.bound > -math.inf:
            account.multipliers = dual.relaxation.named(dual.best.multipliers)
            account.details["dual_value"] = dual.best.bound
        start = "any that were not given" if state.has_start_multipliers else "the multipliers"
        run.notes.append(
            f"Step 1 took {start} from the LP relaxation, which by itself proves "
            f"{amount(lp_bound)}."
        )
    for report in state.reports:
        _write(report, state, account)
    has_ended = not (run.proven or run.was_stopped or state.reports_of(WholeMilpReport))
    if has_ended and run.has_solution and run.gap < math.inf:
        run.notes.append(
            f"The search ended by itself at a gap of {percent(run.gap)}. The methods hybrid and "
            "milp can close it."
        )


def _write(report: Report, state: SplitState, account: Account[SplitRun]) -> None:
    notes = state.run.notes
    match report:
        case IterationReport():
            write_course_of_iteration(report, account)
            if report.own_cost is None:
                notes.append("It has no own cost: no pass gave whole numbers that fit together.")
            else:
                notes.append(f"Its own solution is that of iteration {report.own_step or 1}.")
        case DualReport(figures):
            account.iterations = figures.steps
            write_dual(figures, account)
        case BoundReport():
            notes.append(f"Polishing: cutting planes raised the bound by {amount(report.gain)}.")
            write_dual(report.figures, account)
        case SmallMilpReport(open_integers=0):
            notes.append(f"In the stage '{report.stage}', the blocks' answers fitted together.")
        case SmallMilpReport():
            account.details["milp_integers"] = report.open_integers
            parts = state.parts
            notes.append(
                f"In the stage '{report.stage}', a MILP on {report.open_integers:,} of the "
                f"{counted(len(parts.integers), 'integer variable')}, in {report.open_blocks:,} of "
                f"the {counted(parts.blocks, 'block')}, gave the cost {amount(report.cost)}."
            )
        case FirstSolutionReport():
            notes.append(
                "No repair had a solution, so the whole MILP was searched for a first one."
            )
        case WholeMilpReport():
            account.iterations = account.iterations or 1
            account.details["lp_bound"] = report.lp_bound
            account.details["solver"] = "highs"
        case GivenReport(was_feasible=True):
            notes.append("The given solution passed the check, so the answer is no dearer.")
        case GivenReport():
            fate = "have none either" if report.cost is None else "were completed by an LP"
            notes.append(f"The given values are no solution, and their whole numbers {fate}.")
        case _:
            raise NotImplementedError(f"nothing writes up a {type(report).__name__}")


def split_fields(split: Split) -> dict[str, Any]:
    sense = "maximise" if split.maximises else "minimise"
    return {"sense": sense, "case_name": split.name, "case_hash": split.hash}


def solution_fields(split: Split, values: Sequence[float], cost: float) -> dict[str, Any]:
    inside = inside_of(split)
    by_name = dict(zip(inside.names.variables, values, strict=True))
    return {
        "cost": cost,
        "objective": 0.0 - cost if split.maximises else cost,
        "values": by_name | dict(inside.reading.constants),
    }


def result_of(
    account: Account[SplitRun], method: str, options: dict[str, Any], stopped_by: str | None
) -> SplitResult:
    run = account.run
    split = run.split
    if split.maximises:
        run.notes.append(MAXIMISES)
    fields = bound_fields(account, is_false=contradiction_noted(account))
    if run.values is not None:
        fields |= solution_fields(split, run.values.tolist(), run.cost)
    fields |= run_fields(account, method, options, stopped_by) | split_fields(split)
    return SplitResult(SplitData(**fields))
