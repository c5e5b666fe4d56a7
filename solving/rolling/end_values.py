"""Make a window care for what it leaves in store, as the outlook advises."""

from dataclasses import replace
from itertools import product
from typing import Any

from ...models.case.case import Case
from ...models.case.constraints import Constraint
from ...models.case.fields import Rows
from ...models.case.resources.resource import Resource
from ...models.case.schedule import Schedule
from .outlook import Course, Outlook
from .windows import State

Multipliers = dict[str, dict[str, Any]]
_NAME = "what is left in"  # begins the name of each constraint that pays for a level
# The outlook's prices are coarse. Paid in full, a window could hoard what no later one can use.
_SHARE_OF_WORTH = 0.5


def with_ends_valued(window: Case, state: State, outlook: Outlook, is_strict: bool) -> Case:
    """Each store is paid for what it has left. If it `is_strict`, it also keeps to the outlook."""
    last = state.period + window.periods - 1
    fields = {}
    constraints = list(window.constraints)
    for kind in window.resource_kinds():
        rows = list(window.rows(kind))
        for (k, row), level in product(enumerate(rows), kind.levels):
            course = outlook[row.title, level]
            planned = float(min(course.level[last], course.most[last]))
            if is_strict:
                rows[k] = rows[k].model_copy(update=row.ending_with(level, planned))
            now = state.levels[kind.table][k][level] if state.period else 0.0
            within_reach = max(planned, now) + course.turnover[state.period : last + 1].sum()
            constraints += _payments(window, row, level, course, last, within_reach)
        fields[kind.table] = Rows(rows)
    return window.model_copy(update=fields | {"constraints": Rows(constraints)})


def _payments(
    window: Case, row: Resource, level: str, course: Course, last: int, within_reach: float
) -> list[Constraint]:
    """Pay the window for each MWh that it leaves in this store.

    A case has no field for such a payment. But a fine for each MWh that is missing from a full
    store differs from it only by a constant, and that is a constraint with a violation cost.
    """
    hours = window.period_minutes / 60
    fields = {
        "name": f"{_NAME} {row.title}, {level}",
        "min": float(min(within_reach, course.most[last])),
        "first_period": window.periods,
        "violation_cost": float(_SHARE_OF_WORTH * course.worth[last] / hours),
    }
    terms = [term for term, quantity in row.terms().items() if quantity == level]
    return [Constraint.model_validate(fields | {term: {row.name: 1}}) for term in terms]


def without_end_prices(schedule: Schedule) -> Schedule:
    limits = (limit for limit in schedule.limit_prices if not limit.name.startswith(_NAME))
    return replace(schedule, limit_prices=tuple(limits))


def without_end_values(multipliers: Multipliers) -> Multipliers:
    """A window's multipliers, but for those of the rows that the whole case does not have."""
    return {
        kind: {name: own for name, own in by_name.items() if not name.startswith(_NAME)}
        for kind, by_name in multipliers.items()
    }
