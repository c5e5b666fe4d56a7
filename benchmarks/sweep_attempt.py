"""One run of the sweep: load a system, solve it by one method, and check the result."""

import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import replace

from sweep_records import Record

import ucgap

MOST_VIOLATIONS_KEPT = 10


def attempt(load: Callable[[], ucgap.Case], record: Record, threads: int) -> Iterator[Record]:
    """Give the record after each step, so that a run that dies is known to have come that far."""
    try:
        case = load()
        record = replace(record, step="solve")
        yield record

        began = time.perf_counter()
        result = ucgap.solve(
            case, record.method, time_limit=record.time_limit, gap=record.gap, threads=threads
        )
        record = _solved(record, result, time.perf_counter() - began)
        yield record

        if result.has_schedule:
            record = _checked(record, case, result)
        yield replace(record, step="done")
    except Exception as error:
        yield _after_error(record, error)


def _solved(record: Record, result: ucgap.Result, seconds: float) -> Record:
    return replace(
        record,
        step="check",
        status=result.status,
        stopped_by=result.stopped_by,
        cost=result.cost,
        lower_bound=result.lower_bound,
        notes=list(result.notes),
        solve_seconds=seconds,
    )


def _checked(record: Record, case: ucgap.Case, result: ucgap.Result) -> Record:
    check = ucgap.check(case, result)
    # The check lists a false bound among its violations, though the schedule may be sound.
    violations = [str(v) for v in check.violations if v.constraint != "stated lower bound"]
    return replace(
        record,
        checked_cost=None if violations else check.cost,
        violations=violations[:MOST_VIOLATIONS_KEPT],
        bound_verdict=check.bound,
        verified_bound=check.verified_bound,
    )


def _after_error(record: Record, error: Exception) -> Record:
    """A reader or a method may refuse a case. The checker may not refuse a result."""
    message = str(error).partition("\n")[0]
    if isinstance(error, ucgap.InputError) and record.step != "check":
        return replace(record, status="refused", error=message)
    frames = traceback.extract_tb(error.__traceback__)
    place = " > ".join(frame.name for frame in frames[-3:])
    return replace(
        record,
        status="exception",
        error=f"{type(error).__name__}: {message} (in {place})",
        traceback="".join(traceback.format_exception(error)),
    )
