"""Take a problem apart, into the dual function and the dispatch that every stage works with."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

from ...models.common.arrays import Commitment
from ...models.problem.problem import Problem
from ...models.runs.account import Account
from ...models.runs.run import Run, Stopped
from ..dispatch.base import Dispatch
from ..dispatch.choice import choose_dispatch
from ..dispatch.own_schedules import OwnSchedules
from ..dual.first_multipliers import first_multipliers
from ..dual.function import DualFunction
from ..local_search.descent import LocalSearch
from ..relaxation.lagrangian import Relaxation
from ..subproblem.subproblems import Subproblems
from .settings import Settings


class Parts(NamedTuple):
    dual: DualFunction
    dispatch: Dispatch
    settings: Settings
    account: Account

    def search_from(self, on: Commitment) -> LocalSearch | None:
        return self.settings.search.start(self.dual, self.dispatch, on)

    def own_schedules(self) -> OwnSchedules:
        return OwnSchedules(self.dual, self.dispatch, screens=not self.settings.is_small)


def dual_function(
    problem: Problem, settings: Settings, run: Run, proves: bool = True
) -> DualFunction:
    subproblems = Subproblems(problem, run, settings.in_pyomo)
    relaxation = Relaxation(problem)
    start = first_multipliers(relaxation, settings.start_multipliers if proves else {})
    return DualFunction(relaxation, subproblems, run, start, proves)


@contextlib.contextmanager
def decomposed(
    problem: Problem, settings: Settings, account: Account, proves: bool = True
) -> Iterator[Parts]:
    """A run that is stopped within still gets a schedule, and its multipliers."""
    run = account.run
    dual = dual_function(problem, settings, run, proves)
    parts = Parts(dual, choose_dispatch(dual.relaxation, run, settings.dispatch), settings, account)
    try:
        yield parts
    except Stopped:
        if run.schedule is None:
            with run.stage("fallback"), run.grace(less_any_overrun=True):
                with contextlib.suppress(Stopped):
                    _commit_generously(parts)
        raise
    finally:
        if proves:
            record_multipliers(dual, account)


def record_multipliers(dual: DualFunction, account: Account) -> None:
    account.multipliers = dual.relaxation.named(dual.best.multipliers)
    account.details["dual_value"] = dual.best.value


def _commit_generously(parts: Parts) -> None:
    """Repair, briefly, the generous commitment that misses least."""
    run = parts.dual.run
    searches = []
    for search in filter(
        None, map(parts.search_from, parts.settings.starts.by_premium(parts.dual))
    ):
        searches.append(search)
        if search.present.is_feasible:
            break
    best = min(searches, key=lambda search: search.present.missed_mw, default=None)
    if best and best.repair(most_trials=100) and best.offer() is not None:
        run.log()
        run.notes.append("The search had no schedule yet, so spare units were committed.")
