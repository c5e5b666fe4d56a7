"""Find the faults in the sweep's records."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sweep_records import NO_ANSWER, Record
from sweep_systems import Bracket

from ucgap.models.common.tolerances import is_above

MOST_SECONDS_OVER = 5.0


class Fault(NamedTuple):
    """`kind` is `crash`, `failed check` or `contradiction`."""

    record: Record
    kind: str
    cause: str


def has_overrun(record: Record) -> bool:
    """This is no fault, because a busy machine can cause it."""
    return record.solve_seconds > record.time_limit + MOST_SECONDS_OVER


def judge(records: list[Record], brackets: Mapping[str, Bracket | None]) -> list[Fault]:
    """Every fault of the runs. `brackets` holds what is known of an optimum, by system."""
    checked_costs: dict[str, dict[str, float]] = defaultdict(dict)
    for record in records:
        if record.checked_cost is not None:
            checked_costs[record.system][record.method] = record.checked_cost

    faults = []
    for record in records:
        faults += _own_faults(record)
        causes = list(_against_methods(record, checked_costs[record.system]))
        if bracket := brackets.get(record.system):
            causes += _against_bracket(record, bracket)
        faults += [Fault(record, "contradiction", cause) for cause in causes]
    return faults


def _own_faults(record: Record) -> Iterator[Fault]:
    """The faults that one run shows by itself."""
    notes = " ".join(record.notes)
    if record.status in NO_ANSWER:
        yield Fault(record, "crash", f"{record.status} in the {record.step} step: {record.error}")
    elif record.stopped_by in ("fault", "solver_error"):
        yield Fault(record, "crash", f"stopped by a {record.stopped_by}: {notes}")
    elif record.status == "failed":
        # The run has seen for itself that its bound is above its cost.
        yield Fault(record, "contradiction", notes)
    if record.violations:
        yield Fault(record, "failed check", "; ".join(record.violations[:3]))
    if record.bound_verdict == "false":
        figures = f"it states {record.lower_bound}, and its proof gives {record.verified_bound}"
        yield Fault(record, "failed check", f"the bound is false: {figures}")


def _against_methods(record: Record, checked_costs: Mapping[str, float]) -> Iterator[str]:
    """How a run disagrees with the cheapest checked schedule of its system."""
    if checked_costs:
        cheapest = min(checked_costs, key=checked_costs.__getitem__)
        yield from _against_cost(record, checked_costs[cheapest], f"the checked cost of {cheapest}")


def _against_bracket(record: Record, bracket: Bracket) -> Iterator[str]:
    """How a run disagrees with what is known of the optimum."""
    yield from _against_cost(record, bracket.at_most, "the most that the optimum can be")
    if record.checked_cost is not None and is_above(bracket.at_least, record.checked_cost):
        yield (
            f"its checked cost, {record.checked_cost:,.2f}, is below the least that the optimum "
            f"can be, {bracket.at_least:,.2f}"
        )
    if record.status == "refused" and record.step == "load":
        yield "the reader refuses it, though its optimum is known"


def _against_cost(record: Record, cost: float, what: str) -> Iterator[str]:
    """Some schedule costs no more than `cost`, so the case is feasible and no bound is higher."""
    bounds = [bound for bound in (record.lower_bound, record.verified_bound) if bound is not None]
    if record.status == "infeasible":
        yield f"it says infeasible, but {what} is {cost:,.2f}"
    elif bounds and is_above(max(bounds), cost):
        yield f"its bound, {max(bounds):,.2f}, is above {what}, {cost:,.2f}"
