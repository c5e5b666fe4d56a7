"""Check every run that a study's folder holds. No solver is needed."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...formats.json_text import parse_json
from ...formats.load import load_case
from ...formats.native import result_from
from ...formats.text import decode, files_in, read_bytes
from ...models.builtin import NAMES, builtin_case
from ...models.case.case import Case
from ...models.checker import Check
from ...models.common.errors import InputError
from ...models.runs.checking import ShareDone, check_result
from ...models.runs.result import Result, changed
from ...models.runs.split_result import SplitResult
from ...models.split.split import Split
from ...models.split.stored import split_from_dict
from ..tables.contradictions import Answer, Contradiction, contradictions_among
from .store import case_path


class CheckedRun(NamedTuple):
    key: str
    case: str | None
    method: str | None
    check: Check | None  # None for a run that has no schedule to check
    status: str
    case_hash: str | None = None


def check_study(folder: Path, progress: ShareDone = None) -> Iterator[CheckedRun]:
    if not (paths := files_in(folder, "runs/*.json")):
        raise InputError(
            f"{folder}: not a study's folder, since it has no runs; for a schedule, give the case "
            "and then the schedule"
        )
    for path in paths:
        outcome = _outcome(path)
        if "result" not in outcome:
            yield CheckedRun(path.stem, None, None, None, str(outcome.get("failure")))
            continue
        result = result_from(outcome, str(path))
        check = None
        if result.has_schedule:
            if isinstance(result, SplitResult):
                from ...solving.splits.given import check_solution

                check = check_solution(_split_of(result, folder, path), result, str(path))
            else:
                check = check_result(_case_of(result, folder, path), result, str(path), progress)
        yield CheckedRun(
            path.stem, result.case_name, result.method, check, result.status, result.case_hash
        )


def contradictions_in(folder: Path, runs: Sequence[CheckedRun]) -> list[Contradiction]:
    """Each case's results are read again, since those of all cases may not fit in memory."""
    by_case = defaultdict(list)
    for run in runs:
        if run.case_hash:
            by_case[run.case_hash].append(run)
    found = []
    for runs_on_case in by_case.values():
        found += contradictions_among([_answer(folder, run) for run in runs_on_case])
    return found


def _answer(folder: Path, run: CheckedRun) -> Answer:
    """With the cost that the checker has just found, in place of the one that the file states."""
    path = folder / "runs" / f"{run.key}.json"
    result = result_from(_outcome(path), str(path))
    cost = None
    if run.check is not None:
        stated = ("stated cost", "stated lower bound")
        is_schedule = all(found.constraint in stated for found in run.check.violations)
        cost = run.check.cost if is_schedule else None
    return Answer(result.method, changed(result, cost=cost), run.key)


def _outcome(path: Path) -> Any:
    return parse_json(decode(read_bytes(path), str(path)), str(path))


def _stored(result: Result, folder: Path) -> Path:
    return case_path(folder, re.sub(r"\W", "", result.case_hash or ""))


def _case_of(result: Result, folder: Path, path: Path) -> Case:
    stored = _stored(result, folder)
    case = builtin_case(result.case_name) if result.case_name in NAMES else None
    case = load_case(stored) if stored.exists() else case
    if case is None or case.hash != result.case_hash:
        raise _missing(stored, path)
    return case


def _split_of(result: Result, folder: Path, path: Path) -> Split:
    stored = _stored(result, folder)
    try:
        split = split_from_dict(_outcome(stored))
    except (ValueError, TypeError, LookupError):
        raise _missing(stored, path) from None
    if split.hash != result.case_hash:
        raise _missing(stored, path)
    return split


def _missing(stored: Path, path: Path) -> InputError:
    return InputError(
        f"{path}: its case is not in {stored.parent}, or has changed there; run the study "
        "again, which writes any missing case and solves nothing that is finished"
    )
