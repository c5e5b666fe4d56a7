"""A result that has passed the checker, ready for questions."""

import warnings
from functools import cached_property

from ...decomposition.dispatch.base import DispatchSettings
from ...decomposition.dispatch.choice import choose_dispatch
from ...decomposition.dispatch.sensitivity.unique_prices import with_prices_tested
from ...decomposition.relaxation.lagrangian import Relaxation
from ...formats.results.load import opened
from ...models.case.case import Case
from ...models.case.schedule import Schedule
from ...models.common.errors import CaseWarning, InputError, Refused
from ...models.problem.problem import Problem
from ...models.runs.checking import check_costs, has_dispatch
from ...models.runs.options import Options
from ...models.runs.result import Result
from ...models.runs.run import Run
from ...models.runs.schedule_reading import schedule_of, with_stored_prices
from ...models.runs.split_result import SplitResult
from ..given.evaluate import judge
from ..rolling.roll import is_too_long
from ..solve import problem_of


class SolvedCase:
    def __init__(self, case: Case, given: object, label: str = "result") -> None:
        """`given` is a result, its file, or a table as `evaluate` takes it."""
        source = opened(given)
        if isinstance(source, SplitResult):
            raise InputError(f"{label}: is the result of a Pyomo model, and this needs a case's")
        is_whole = isinstance(source, Result) and has_dispatch(source)
        self.case = case
        self.result = (
            source if isinstance(source, Result) and is_whole else judge(case, source, label).result
        )
        self.verdict = check_costs(case, self.result, label)
        if not self.verdict.ok:
            raise InputError(
                f"{label}: fails the check against this case: {self.verdict.violations[0]}"
            )
        self.schedule = schedule_of(case, self.result, label)
        self.run = Run(case, threads=Options().threads)

    @cached_property
    def problem(self) -> Problem:
        return problem_of(self.case, Options())

    @property
    def was_solved_as_it_is(self) -> bool:
        """False for a result of another case, whose schedule happens to fit this one."""
        return self.result.case_hash in (None, self.case.hash)

    @property
    def is_rolled(self) -> bool:
        return "windows" in self.result.details

    @property
    def has_unit_constraints(self) -> bool:
        return bool(self.result.options.get("unit_constraints"))

    @cached_property
    def priced_schedule(self) -> Schedule | None:
        """With the prices of its own commitment. None if it has none, and no dispatch gives any."""
        stored = with_stored_prices(self.case, self.result, self.schedule)
        if stored.prices is not None and (stored.limit_prices or self.is_rolled):
            return stored
        self.refuse_a_long_horizon("pricing its commitment")
        dispatch = choose_dispatch(Relaxation(self.problem), self.run, DispatchSettings())
        again = dispatch.finish(self.schedule.on, near=self.schedule)
        # A file of an earlier release has no shadow prices, even where a limit binds.
        lacks_some = (
            again is not None and bool(again.limit_prices) and not self.has_unit_constraints
        )
        if stored.prices is not None and not lacks_some:
            return stored
        return again and self.schedule.with_prices_of(again)

    def test_the_prices(self) -> None:
        """Find out which shadow prices are unique, if the solve has not."""
        schedule = self.priced_schedule
        if schedule is None or self.is_rolled or self.has_unit_constraints:
            return
        if any(limit.is_unique is None for limit in schedule.limit_prices):
            self.priced_schedule = with_prices_tested(self.problem, schedule, self.run)

    def refuse_a_long_horizon(self, what: str) -> None:
        if is_too_long(self.case, self.case.periods):
            raise Refused(
                f"{self.case.name}: {what} takes all {self.case.periods:,} periods at once, and "
                "does not go with a rolling horizon so long; ask it of a shorter case"
            )

    def warn(self, doubt: str) -> None:
        warnings.warn(f"{self.case.name}: {doubt}", CaseWarning, stacklevel=2)
