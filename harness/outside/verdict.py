"""The verdict on whatever a user hands over. Only a bare table needs a solver, to dispatch it."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

from ...formats.results.load import opened
from ...models.case.case import Case
from ...models.checker import Check
from ...models.common.errors import InputError
from ...models.runs.checking import ShareDone, check_result, has_dispatch
from ...models.runs.result import Result, changed, data_of
from ...models.runs.split_result import SplitResult
from ...models.split.split import Split


class Verdict(NamedTuple):
    check: Check
    notes: list[str]
    rounding: float = 0.0  # the $ by which a table's rounding leaves its cost open


def verdict_on(
    case: Case | Split, given: Any, label: str | None = None, progress: ShareDone = None
) -> Verdict:
    """A result's stated cost and bound are checked too."""
    label = label or (str(given) if isinstance(given, str | os.PathLike) else "result")
    if isinstance(case, Split):
        from ...solving.splits.given import check_solution

        check = check_solution(case, given, label)
        return Verdict(check, list(check.bound_notes))
    source = opened(given)
    if isinstance(source, SplitResult):
        raise InputError(f"{label}: is the result of a Pyomo model; check it against its split")
    if isinstance(source, Result) and has_dispatch(source):
        check = check_result(case, source, label, progress)
        return Verdict(check, list(check.bound_notes))
    from ...solving.given.evaluate import judge

    result, check, rounding = judge(case, source, label)
    if isinstance(source, Result) and (source.proof is not None or source.lower_bound is not None):
        stated = {"proof", "lower_bound", "bound_solver"}
        claims = changed(result, **data_of(source).model_dump(include=stated))
        check = replace(check_result(case, claims, label, progress), rounded=check.rounded)
    notes = [note for note in result.notes if not note.startswith("The schedule fails")]
    return Verdict(check, [*notes, *check.bound_notes], rounding)
