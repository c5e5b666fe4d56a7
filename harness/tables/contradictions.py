"""Answers to one problem that cannot both be right.

A lower bound says that no schedule costs less, and "infeasible" says that there is no schedule at
all. One schedule that has passed the checker is enough to refute either.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ...models.common.display import money
from ...models.common.tolerances import is_above
from ...models.runs.result import Result, changed

Kind = Literal["bound", "claimed_bound", "infeasible"]
_MOST_SAID = 10
_HALF_A_CENT = 0.005  # a claim may have been rounded for print


class Answer(NamedTuple):
    """One entry's result. Its cost, if it has one, must be the checker's."""

    label: str
    result: Result
    run: str | None = None  # its key in a study
    unit_constraints: object = None  # the functions themselves, which a result only names

    def __str__(self) -> str:
        return self.label if self.run is None else f"{self.label} (run {self.run[:8]})"

    @property
    def has_unit_constraints(self) -> bool:
        records = self.result.options, self.result.details
        return bool(self.unit_constraints) or any(r.get("unit_constraints") for r in records)

    def is_on_the_problem_of(self, other: "Answer") -> bool:
        if self is other:
            return True
        if self.result.case_hash not in (None, other.result.case_hash):
            return False
        if self.has_unit_constraints or other.has_unit_constraints:
            return bool(self.unit_constraints) and self.unit_constraints == other.unit_constraints
        return True


class Contradiction(NamedTuple):
    """docs/studies.md gives the meanings of the fields."""

    kind: Kind
    case: str | None
    bound_from: str
    bound_run: str | None
    bound: float | None
    cost_from: str
    cost_run: str | None
    cost: float | None
    message: str


def bound_passes_cost(bounded: Result, scheduled: Result) -> bool:
    """Whether the lower bound of one result is above the checked cost of another."""
    if bounded.lower_bound is None or scheduled.cost is None:
        return False
    # A bound is stated for the limits as written, which a schedule may miss by a hair.
    excused = scheduled.details.get("worth_of_tolerance", 0.0)
    return is_above(bounded.lower_bound, scheduled.cost + excused)


def contradictions_among(answers: Sequence[Answer]) -> list[Contradiction]:
    """One for each answer that is refuted, with the cheapest schedule that refutes it."""
    scheduled = [answer for answer in answers if answer.result.cost is not None]
    scheduled.sort(key=lambda answer: answer.result.cost or 0.0)
    firsts = (next(_refutations(answer, scheduled), None) for answer in answers)
    return [first for first in firsts if first]


def _refutations(answer: Answer, scheduled: Sequence[Answer]) -> Iterator[Contradiction]:
    result = answer.result
    rivals = [rival for rival in scheduled if answer.is_on_the_problem_of(rival)]
    if says_infeasible(result):
        yield from (_contradiction("infeasible", answer, None, rival) for rival in rivals)
    for rival in rivals:
        if bound_passes_cost(result, rival.result):
            yield _contradiction("bound", answer, result.lower_bound, rival)
    if (claimed := result.details.get("claimed_bound")) is not None:
        as_claimed = changed(result, lower_bound=claimed - _HALF_A_CENT)
        for rival in rivals:
            if bound_passes_cost(as_claimed, rival.result):
                yield _contradiction("claimed_bound", answer, claimed, rival)


def says_infeasible(result: Result) -> bool:
    """Of the case. A schedule that fails the check has that status too, but says no such thing."""
    if result.status == "failed":
        # An outside entry with no schedule counts as failed, and its note gives its own status.
        return any(note.endswith("its status is infeasible") for note in result.notes)
    return result.status == "infeasible" and "violations" not in result.details


def _contradiction(kind: Kind, answer: Answer, bound: float | None, rival: Answer) -> Contradiction:
    said = {
        "bound": f"The bound of {answer} is false: it is ${money(bound)}",
        "claimed_bound": f"The bound that {answer} claims is false: it is ${money(bound)}",
        "infeasible": f"It is false that the case is infeasible: {answer} says so",
    }
    whose = "its own checked schedule" if rival is answer else f"the checked schedule of {rival}"
    case = rival.result.case_name
    cost = rival.result.cost
    return Contradiction(
        kind=kind,
        case=case,
        bound_from=answer.label,
        bound_run=answer.run,
        bound=bound,
        cost_from=rival.label,
        cost_run=rival.run,
        cost=cost,
        message=f"Contradiction on {case}. {said[kind]}, but {whose} costs ${money(cost)}.",
    )


def in_words(contradictions: Sequence[Contradiction]) -> list[str]:
    said = [contradiction.message for contradiction in contradictions[:_MOST_SAID]]
    if (more := len(contradictions) - _MOST_SAID) > 0:
        said.append(f"The JSON output lists {more:,} more.")
    return said


def went_wrong(result: Result) -> bool:
    """Whether a fault of ucgap or of its solver ended or spoilt the run."""
    if result.stopped_by in ("fault", "solver_error"):
        return True
    return result.status == "failed" and result.has_schedule
