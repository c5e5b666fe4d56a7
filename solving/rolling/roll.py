"""Solve the windows in turn, and keep the first periods of each."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from ...models.case.case import Case
from ...models.case.schedule import Schedule
from ...models.common.display import counted
from ...models.common.errors import InputError, Refused
from ...models.problem.problem import Problem
from ...models.problem.quick_infeasibility import quick_findings
from ...models.runs.account import Account
from ...models.runs.base_run import Infeasible, Stopped, finite
from ...models.runs.options import Options
from ...models.runs.schedule_reading import end_to_end
from ..choices import choices_for
from ..method import Recipe, run_method
from .bound import bound_whole_horizon
from .end_values import Multipliers, with_ends_valued, without_end_prices, without_end_values
from .journal import Journal, NoJournal
from .outlook import Outlook, outlook_of
from .windows import State, window_case

# Past both of these, a whole horizon takes gigabytes and has no schedule for many minutes.
_LONG_HORIZON = 1500
_MANY_UNIT_PERIODS = 20_000
# A decomposition's search keeps a table of this many periods squared.
_LONGEST_SEARCH = 4000
# A window that fails is widened up to so many times its length, or to so many unit-periods.
_MOST_WIDENING = 8
_ALWAYS_AFFORDABLE = 2000
# Restarts and a small MILP triple a window's time on kazarlis-20, for about 0.05% of its cost. So
# a run of this many windows leaves them out wherever a window is within this gap, or twice the
# asked one.
_MANY_WINDOWS = 28
_GAP_TO_SETTLE_FOR = 0.01
_SHARE_OF_GAP = 0.8  # for each window; the rest is for what rolling adds
_SHARE_FOR_WINDOWS = 0.9  # of a time limit; the rest is the bound's


def refuse_what_needs_windows(case: Case, method: str, options: Options) -> None:
    if options.window_h is None and options.step_h is not None:
        raise InputError("option step_h: goes with window_h")
    periods = min(case.periods, _periods(case, options, "window_h") or case.periods)
    if periods < case.periods:
        if (_periods(case, options, "step_h") or 0) > periods:
            raise InputError("option step_h: must not be longer than window_h")
        for name, is_given in (
            ("scenarios", case.scenarios),
            ("a constraint's earlier terms", any(row.earlier for row in case.constraints)),
            ("unit_constraints", options.unit_constraints),
            ("start_multipliers", options.start_multipliers),
            ("start_from", options.start_from is not None),
        ):
            if is_given:
                raise Refused(
                    f"{case.name}: {name} and a rolling horizon (window_h) do not go together"
                )
    if is_too_long(case, periods) or (periods > _LONGEST_SEARCH and method != "milp"):
        raise Refused(
            f"{case.name}: {periods:,} periods at once would take too much memory; roll through "
            "them with --window-h 48 --step-h 24 (in Python, window_h=48, step_h=24), which still "
            "proves a bound on the whole horizon"
        )


def is_too_long(case: Case, periods: int) -> bool:
    """To be solved at once."""
    return periods > _LONG_HORIZON and periods * len(case.units) > _MANY_UNIT_PERIODS


def _periods(case: Case, options: Options, name: str) -> int | None:
    if (hours := getattr(options, name)) is None:
        return None
    periods = hours * 60 / case.period_minutes
    if abs(periods - round(periods)) > 1e-6 or round(periods) < 1:
        raise InputError(
            f"option {name}: must be a whole number of periods of {case.period_minutes:g} minutes"
        )
    return round(float(periods))


class _Kept(NamedTuple):
    entry: dict[str, Any]  # as the journal has it
    schedule: Schedule
    state: State


def roll(problem: Problem, name: str, recipe: Recipe, options: Options, account: Account) -> bool:
    """False if it gave up, which says nothing of whether the whole case has a schedule."""
    run = account.run
    with Journal(name, options, run) as journal:
        rolling = Rolling(problem, recipe, options, account, journal)
        with run.stage("windows"):
            if not rolling.solve_windows():
                journal.discard()
                return False
        if problem.case.caps or any(row.total for row in problem.case.constraints):
            run.notes.append(
                "The shadow prices leave out caps and totals, because each window had only a "
                "share of those."
            )
        # The windows stay on disk until the bound is done, in case the run is killed there.
        try:
            if name != "priority":
                with run.stage("bound"):
                    entries = [kept.entry for kept in rolling.kept]
                    bound_whole_horizon(problem, entries, options, account)
        finally:
            journal.discard()
    return True


class Rolling:
    def __init__(
        self,
        problem: Problem,
        recipe: Recipe,
        options: Options,
        account: Account,
        journal: Journal | NoJournal,
    ) -> None:
        case = problem.case
        self._case = case
        self._problem = problem
        self._recipe = recipe
        self._run = account.run
        self._account = account
        self._window = _periods(case, options, "window_h") or case.periods
        self._step = _periods(case, options, "step_h") or max(self._window // 2, 1)
        self._journal = journal
        self._periods = case.periods
        self.kept: list[_Kept] = []
        # No one reads a window's own prices, so its dual need be no sharper than its gap asks.
        coarse = options.dual_tolerance or max(min(options.gap / 10, 1e-3), 1e-6)
        self._window_options = options.model_copy(update={"dual_tolerance": coarse})

    @cached_property
    def _outlook(self) -> Outlook:
        return outlook_of(self._problem, self._run)

    def _state(self, windows: int) -> State:
        return self.kept[windows - 1].state if windows else State.first(self._case)

    def _windows_left(self) -> int:
        left = self._periods - self._state(len(self.kept)).period
        return left and 1 + max(math.ceil((left - self._window) / self._step), 0)

    def solve_windows(self) -> bool:
        run = self._run
        for entry in self._journal.read():
            self._keep(len(self.kept), entry, Schedule.from_lists(entry["schedule"]))
        resumed = len(self.kept)
        began = run.seconds
        try:
            while self._windows_left():
                if not self._solve_next():
                    self._journal.discard()
                    return False
                each = (run.seconds - began) / max(len(self.kept) - resumed, 1)
                left = self._windows_left()
                run.log(
                    window=len(self.kept), windows=len(self.kept) + left, seconds_left=each * left
                )
        except Infeasible:
            self._journal.discard()
            raise
        finally:
            self._report(resumed)
        if run.offer(end_to_end([kept.schedule for kept in self.kept])) is None:
            run.notes.append("The windows' schedules, put end to end, did not pass the check.")
        return run.schedule is not None

    def _attempts(self) -> Iterator[tuple[int, int, bool]]:
        """The windows to keep, the period to end at, and whether totals are shared out."""
        done = len(self.kept)
        first = self._state(done).period
        reach = 1
        yield done, min(first + self._window, self._periods), True
        while True:
            end = min(first + reach * self._window, self._periods)
            start = max(done - (reach - 1) * max(self._window // self._step, 1), 0)
            yield from ((done, end, False), (start, end, True), (start, end, False))
            length = end - self._state(start).period
            reach = 2 * reach
            is_dear = reach > _MOST_WIDENING and length * len(self._case.units) > _ALWAYS_AFFORDABLE
            if is_dear or length == self._periods or 2 * length > _LONG_HORIZON:
                return

    def _solve_next(self) -> bool:
        goal = self._state(len(self.kept)).period + self._step
        tried = list[Case]()
        for number, (windows, end, is_strict) in enumerate(self._attempts()):
            state = self._state(windows)
            window = window_case(self._case, state, end, is_strict)
            if end < self._periods and self._outlook:
                window = with_ends_valued(window, state, self._outlook, is_strict)
            if window in tried:
                continue
            tried.append(window)
            account = self._solve(window, self._guess_after(windows))
            if (part := account.run).schedule is None:
                continue
            entry = {
                "first": state.period,
                "end": end,
                "kept": (end if end == self._periods else goal) - state.period,
                "is_strict": is_strict,
                "was_retried": number > 0,
                "was_stopped": part.was_stopped,
                "gap": finite(part.gap),
                "multipliers": without_end_values(account.multipliers),
            }
            self._journal.write(windows, entry | {"schedule": part.schedule.to_lists()})
            self._keep(windows, entry, part.schedule)
            return True
        self._run.notes.append(
            f"No schedule was found for the window from period {goal - self._step + 1:,}, "
            "though it was widened and earlier ones were undone. Try a longer window, or price "
            "shortages."
        )
        return False

    def _guess_after(self, windows: int) -> Multipliers:
        """The multipliers of the last of so many windows, for the next one to start from."""
        if not windows:
            return {}
        last = self.kept[windows - 1].entry
        return {
            kind: {name: _moved_on(own, last["kept"]) for name, own in by_name.items()}
            for kind, by_name in last["multipliers"].items()
        }

    def _solve(self, window: Case, guess: Multipliers) -> Account:
        run = self._run
        run.check_clock()
        part = run.part(window, _SHARE_FOR_WINDOWS * run.seconds_left / self._windows_left())
        part.target_gap *= _SHARE_OF_GAP
        is_long = self._periods >= _MANY_WINDOWS * self._step
        account = Account(part)
        settles_for = is_long * max(_GAP_TO_SETTLE_FOR, 2 * run.target_gap)
        try:
            if not quick_findings(problem := Problem.of(window)):
                with part.outlasting_a_stop():
                    chosen = choices_for(self._window_options, problem)
                    chosen = replace(
                        chosen, gap_to_settle_for=settles_for, wants_prices=False, guess=guess
                    )
                    run_method(self._recipe, chosen, account)
        except Infeasible:
            if window is self._case:
                raise
        run.add_work_of(part)
        if run.interrupted or (part.was_stopped and part.schedule is None):
            raise Stopped
        return account

    def _keep(self, windows: int, entry: dict[str, Any], schedule: Schedule) -> None:
        state = self._state(windows)
        kept = entry["kept"]
        window = window_case(self._case, state, entry["end"], entry["is_strict"])
        entry.pop("schedule", None)
        after = state.after(self._case, window, schedule, kept)
        self.kept[windows:] = [_Kept(entry, without_end_prices(schedule.first(kept)), after)]

    def _report(self, resumed: int) -> None:
        run = self._run
        entries = [kept.entry for kept in self.kept]
        retried = [f"{entry['first'] + 1:,}" for entry in entries if entry["was_retried"]]
        stopped = sum(entry["was_stopped"] for entry in entries)
        self._account.iterations = self._account.details["windows"] = len(entries)
        self._account.details["windows_resumed"] = resumed
        self._account.details["windows_widened"] = len(retried)
        earlier = f", of which an earlier run had finished {resumed:,}" if resumed else ""
        run.notes.append(
            f"The horizon was rolled through in {counted(len(entries), 'window')}{earlier}."
        )
        if retried:
            run.notes.append(
                f"{counted(len(retried), 'window')} had no schedule at first, and was widened, "
                "backed up or freed of its share of the totals: "
                f"from period {', '.join(retried[:10])}."
            )
        if stopped:
            run.was_stopped = True
            run.notes.append(f"{counted(stopped, 'window')} ended at its share of the time limit.")
        if self._windows_left() and self._journal.has_windows:
            run.notes.append(
                "The finished windows are saved, and the same command goes on from them."
            )


def _moved_on(multiplier: list[float] | float, periods: int) -> list[float] | float:
    """The periods that are new to the window take the prices of those one step before them."""
    if not isinstance(multiplier, list):
        return multiplier
    shared = multiplier[periods:]
    return shared + multiplier[len(shared) :]
