"""The sweep's report: counts by family and by method, and then the runs that need a look."""

from collections import defaultdict
from collections.abc import Iterable

from sweep_judge import MOST_SECONDS_OVER, Fault, has_overrun
from sweep_records import Record

COLUMNS = ("runs", "checked", "optimal", "verified", "refused", "overruns", "faults", "seconds")


def report(records: list[Record], faults: list[Fault]) -> str:
    refusals = [(run, run.error) for run in records if run.status == "refused"]
    unsolved = [(run, run.status) for run in records if run.status in ("infeasible", "no_schedule")]
    overruns = [
        (run, f"{run.solve_seconds:.1f} s for a limit of {run.time_limit:g} s")
        for run in records
        if has_overrun(run)
    ]
    parts = [
        _table("family", records, faults),
        _table("method", records, faults),
        _listing("Refused", refusals),
        _listing("Ended without a schedule", unsolved),
        _listing(f"Over the time limit by more than {MOST_SECONDS_OVER:g} s", overruns),
        _listing("Faults", [(fault.record, f"{fault.kind}: {fault.cause}") for fault in faults]),
    ]
    return "\n\n".join(parts)


def _table(field: str, records: list[Record], faults: list[Fault]) -> str:
    """A row for each value of this field of the records."""
    groups = defaultdict(list)
    for record in records:
        groups[getattr(record, field)].append(record)
    lines = [_line(field, COLUMNS)]
    for name, runs in sorted(groups.items()):
        lines.append(_line(name, _counts(runs, faults)))
    lines.append(_line("all", _counts(records, faults)))
    return "\n".join(lines)


def _counts(runs: list[Record], faults: list[Fault]) -> list[int]:
    return [
        len(runs),
        sum(run.checked_cost is not None for run in runs),
        sum(run.status == "optimal" for run in runs),
        sum(run.bound_verdict == "verified" for run in runs),
        sum(run.status == "refused" for run in runs),
        sum(has_overrun(run) for run in runs),
        sum(fault.record in runs for fault in faults),
        round(sum(run.seconds for run in runs)),
    ]


def _line(name: str, cells: Iterable[object]) -> str:
    return f"{name:<12}" + "".join(f"{cell:>10}" for cell in cells)


def _listing(title: str, remarks: list[tuple[Record, str]]) -> str:
    """Methods that earn the same remark on a system share a line."""
    methods = defaultdict(list)
    for record, remark in remarks:
        methods[record.system, remark].append(record.method)
    lines = [f"{title}: {len(remarks) or 'none'}"]
    for (system, remark), names in sorted(methods.items()):
        lines.append(f"  {system} by {', '.join(names)}: {remark}")
    return "\n".join(lines)
