"""Why a unit is on or off in a period: what the opposite decision would cost."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...models.case.case import Case
from ...models.common.display import html_text, money
from ...models.common.errors import InputError, Refused, suggestion
from ...models.runs.options import Options
from ...models.runs.result import Result, changed, data_of
from ...models.runs.schedule_reading import schedule_of
from ..given.start import changes_in_words
from ..solve import Progress, solve
from .obstacles import fixed_by, what_stands_in_the_way, why_impossible
from .solved_case import SolvedCase

_DEFAULTS = {"gap": 1e-4, "time_limit": 60.0}
# What holds only while the decision is forced, and would be false of the case as it was given.
_OF_THE_FORCED_CASE = (
    "lower_bound",
    "gap",
    "proof",
    "proof_bound",
    "bound_solver",
    "multipliers",
    "convex_hull_prices",
)


@dataclass(frozen=True, repr=False)
class Why:
    """What the opposite of one decision would add to a result's cost.

    Attributes:
        at_least: In $. It can be negative, where the result is not the optimum.
        at_most: In $. Both are infinite if no schedule has the opposite decision.
        result: The best schedule found with the opposite decision, or None.
        reason: What stands in the way.
        changes: How that schedule differs from the given one.
        case: The case with the opposite decision forced.
        forced: The whole solve of `case`, which has the proof of `at_least`.
    """

    unit: str
    period: int
    is_on: bool  # in the given result
    at_least: float
    at_most: float
    reason: str
    result: Result | None = None
    changes: str = ""
    case: Case | None = None
    forced: Result | None = None
    notes: list[str] = field(default_factory=list)

    def sentences(self) -> list[str]:
        """The answer, as it is printed."""
        now, opposite = ("on", "off") if self.is_on else ("off", "on")
        opening = f"{self.unit} is {now} in period {self.period}."
        if self.at_least == math.inf:
            cost = f"No schedule has it {opposite} then."
        elif self.at_most == math.inf:
            cost = f"No schedule was found that has it {opposite} then."
        elif money(self.at_least) == money(self.at_most):
            cost = f"Having it {opposite} would add {_dollars(self.at_most)} to the cost."
        else:
            span = f"between {_dollars(self.at_least)} and {_dollars(self.at_most)}"
            cost = f"Having it {opposite} would add {span} to the cost."
        return list(filter(None, [f"{opening} {cost}", self.reason, self.changes, *self.notes]))

    def to_dict(self) -> dict[str, Any]:
        """As JSON holds it. An infinite cost is null."""
        ends = {"at_least": self.at_least, "at_most": self.at_most}
        return {
            "unit": self.unit,
            "period": self.period,
            "is_on": self.is_on,
            "is_impossible": self.at_least == math.inf,
            **{name: end if math.isfinite(end) else None for name, end in ends.items()},
            "reason": self.reason,
            "changes": self.changes,
            "notes": self.notes,
            "result": self.result and self.result.to_dict(),
        }

    def __repr__(self) -> str:
        return "\n".join(self.sentences())

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html_text(sentence)}</p>" for sentence in self.sentences())


def why(
    solved: SolvedCase, unit: str, period: int, method: Any, options: Options, progress: Progress
) -> Why:
    case = solved.case
    index = _index_of(case, str(unit), period)
    _refuse_what_it_cannot_answer(solved, options)
    name = case.units[index].name
    is_on = bool(solved.schedule.on[index, period - 1])
    asked = name, int(period), is_on
    if rule := fixed_by(solved, index, period - 1):
        return Why(*asked, at_least=math.inf, at_most=math.inf, reason=rule)

    status = list(case.units[index].status or [None] * case.periods)
    status[period - 1] = int(not is_on)
    forced_case = case.with_unit(name, status=status)
    forced = solve(forced_case, method, _starting_from(solved, options), progress, diagnoses=False)
    if forced.status == "infeasible":
        reason = why_impossible(solved, index, period - 1)
        return Why(*asked, math.inf, math.inf, reason, case=forced_case, forced=forced)

    cost = solved.verdict.cost
    at_least = -math.inf if forced.lower_bound is None else forced.lower_bound - cost
    notes = _notes_on(forced)
    if forced.cost is None:
        return Why(*asked, at_least, math.inf, "", case=forced_case, forced=forced, notes=notes)
    if forced.cost < cost:
        notes.append("That is a saving, so the given result is not the optimum.")
    other = schedule_of(case, forced)
    changes = changes_in_words(case, solved.schedule.on, other.on)
    return Why(
        *asked,
        at_least=at_least,
        at_most=forced.cost - cost,
        reason=what_stands_in_the_way(solved, index, period - 1, other.on[index]),
        result=_as_a_result_of(case, forced),
        changes=f"In the best such schedule, {changes}.",
        case=forced_case,
        forced=forced,
        notes=notes,
    )


def _index_of(case: Case, unit: str, period: int) -> int:
    names = [own.name for own in case.units]
    if unit not in names:
        raise InputError(f"{case.name}: there is no unit '{unit}'{suggestion(unit, names)}")
    if not isinstance(period, int | np.integer) or not 1 <= period <= case.periods:
        raise InputError(
            f"period: must be a whole number from 1 to {case.periods}, found {period!r}"
        )
    return names.index(unit)


def _refuse_what_it_cannot_answer(solved: SolvedCase, options: Options) -> None:
    solved.refuse_a_long_horizon("why")
    if options.window_h is not None:
        raise Refused(
            f"{solved.case.name}: why and a rolling horizon (window_h) do not go together"
        )
    if solved.has_unit_constraints and not options.unit_constraints:
        raise InputError("result: was solved with unit_constraints; give why the same ones")


def _starting_from(solved: SolvedCase, options: Options) -> Options:
    result = solved.result
    start = {"start_from": result, "start_multipliers": result.multipliers or None}
    if not solved.was_solved_as_it_is:
        del start["start_multipliers"]
    given = {name: getattr(options, name) for name in options.model_fields_set}
    return Options.of(_DEFAULTS | start | given)


def _notes_on(forced: Result) -> list[str]:
    notes = [note for note in forced.notes if note.startswith("FAILED")]
    if forced.stopped_by:
        stop = forced.stopped_by.replace("_", " ")
        notes.append(f"The search was stopped by the {stop}, so the range is wider than was asked.")
    if forced.bound_solver:
        notes.append(f"The lower end stands on the word of {forced.bound_solver}.")
    return notes


def _as_a_result_of(case: Case, forced: Result) -> Result:
    return changed(
        forced,
        **dict.fromkeys(_OF_THE_FORCED_CASE),
        status="feasible",
        case_hash=case.hash,
        stages=[stage.model_copy(update={"lower_bound": None}) for stage in data_of(forced).stages],
        history=[],
        details={"cost_parts": forced.details["cost_parts"]},
        notes=["This is the best schedule found with one decision reversed. It has no bound."],
    )


def _dollars(amount: float) -> str:
    return f"{'-' * (round(amount, 2) < 0)}${money(abs(amount))}"
