"""A Lagrangian bound on the whole horizon, from the windows' multipliers put end to end.

Any multipliers give a valid bound on the uncut problem. A sum of the windows' own bounds does not,
since each takes the state that the last one left as given.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...decomposition.stages.state import Setup, State
from ...models.common.display import money, percent
from ...models.problem.problem import Problem
from ...models.runs.account import Account
from ...models.runs.options import Options
from ..choices import choices_for
from ..write_up import record_multipliers

# The windows' multipliers are near the optimum, so their first steps are a fifth of the usual.
_FIRST_STEP_FROM_WINDOWS = 0.02
_LEAST_GAIN = 5e-5  # finer than usual, since no master follows


def bound_whole_horizon(
    problem: Problem, windows: Sequence[Mapping[str, Any]], options: Options, account: Account
) -> None:
    run = account.run
    if not problem.fleet.is_convex().all():
        run.notes.append("There is no bound on the whole horizon, because a curve is not convex.")
        return
    joined = _end_to_end(windows, problem.horizon)
    usual = choices_for(options, problem).box_step.warm_start
    steps = replace(usual, budget=replace(usual.budget, share_of_time=1.0, least_share=_LEAST_GAIN))
    with run.grace():
        dual = State(problem, run, Setup(start_multipliers=joined)).dual
    first = run.bound
    try:
        run.log()
        (replace(steps, first_step=_FIRST_STEP_FROM_WINDOWS) if joined else steps).take(dual)
    finally:
        record_multipliers(dual, account)
        source = "The windows' multipliers" if joined else "Priority-list prices"
        run.notes.append(
            f"{source} prove {money(first)} on the whole horizon. Further iterations raised that "
            f"to {money(run.bound)}."
        )
        _split_gap(windows, account)


def _end_to_end(windows: Sequence[Mapping[str, Any]], periods: int) -> dict[str, dict[str, Any]]:
    """A total has one multiplier in each window, and gets their mean."""
    joined: dict[str, dict[str, Any]] = {}
    counted: dict[tuple[str, str], int] = {}
    for window in windows:
        first = window["first"]
        kept = window["kept"]
        for kind, by_name in window["multipliers"].items():
            for name, values in by_name.items():
                own = joined.setdefault(kind, {})
                if isinstance(values, list):
                    own.setdefault(name, np.zeros(periods))[first : first + kept] = values[:kept]
                else:
                    counted[kind, name] = counted.get((kind, name), 0) + kept
                    own[name] = (
                        own.get(name, 0) + (values - own.get(name, 0)) * kept / counted[kind, name]
                    )
    return joined


def _split_gap(windows: Sequence[Mapping[str, Any]], account: Account) -> None:
    run = account.run
    gaps = [window["gap"] for window in windows]
    if None in gaps or not np.isfinite(run.gap):
        return
    average = float(np.average(gaps, weights=[window["kept"] for window in windows]))
    within = min(average, run.gap)
    account.details["gap_within_windows"] = within
    account.details["gap_from_rolling"] = run.gap - within
    run.notes.append(
        f"The gap is {percent(run.gap)}, and the windows themselves left {percent(average)} open "
        f"on average. So about {percent(run.gap - within)} may be due to rolling, or to the bound."
    )
