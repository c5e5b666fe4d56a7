"""The stages `iteration` and `priority list`: a method by itself, with nothing repaired."""

import copy
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...models.common.arrays import Commitment
from ...models.common.display import counted, money
from ..dispatch.array_dispatch import ArrayDispatch
from ..dispatch.own_schedules import OwnSchedules
from ..dispatch.scenarios import ScenarioDispatch
from ..dual.iterate import Iterate
from ..dual.iteration import iterations
from ..dual.rule import Rule, WithStep
from ..rules.open_choices import MOST_STEPS
from ..rules.published import Published
from .parts import Parts

_SHARE_OF_TIME = 0.3  # of a time limit, where later stages need the rest
_MOST_ROWS_LISTED = 20_000


def steps_of(rule: Rule, parts: Parts, own: OwnSchedules | None) -> Iterator[Iterate]:
    """Each pass, once its commitment has had its chance to be the own schedule."""
    dual = parts.dual
    settings = parts.settings
    problem = parts.dual.problem
    # A large fleet's priority list is far from its prices, so Step 1 first brings them closer.
    if not (settings.is_small or settings.start_multipliers):
        settings.box_step.warm_start.take(dual, settings.stopping.most_sweeps / 2, stage="start")
        dual.run.notes.append(
            f"Step 1 took {counted(round(dual.run.sweeps) - 1, 'adaptive step')} from the priority "
            f"list's prices, which alone prove {money(dual.best.value)}."
        )
    stepping = WithStep(rule, settings.own_step) if settings.own_step else rule
    if (
        stepping._lists_every_row
        and problem.network.limit_count * problem.periods <= _MOST_ROWS_LISTED
    ):
        dual.relaxation.add_limits()
    start = dual.best.multipliers
    stopping = settings.stopping
    if own is None:
        yield from iterations(stepping, dual, start, lambda _: True, stopping)
        return
    if type(rule) is Published and not settings.has_set_steps:
        stopping = replace(stopping, most_steps_without_a_schedule=MOST_STEPS)
    yield from iterations(stepping, dual, start, own.can_be_served, stopping, own.consider)


def iterate(rule: Rule, parts: Parts) -> list[Commitment]:
    """Returns commitments to polish: any own schedule, the last, and the one that missed least."""
    account = parts.account
    run = parts.dual.run
    details = parts.account.details
    rule = copy.deepcopy(rule)
    own = parts.own_schedules()
    least_cost = np.inf
    last = [parts.dual.best.responses.on]
    closest = (np.inf, parts.dual.best.responses.on)
    details["converged"] = False
    details["own_step"] = None
    try:
        for state in steps_of(rule, parts, own):
            account.iterations = state.number
            details["converged"] = state.converged
            if run.cost < least_cost:
                least_cost = run.cost
                details["own_step"] = state.number
            if isinstance(rule, Published):
                details["last_penalty"] = rule.present_c
                details.setdefault("first_penalty", details["last_penalty"])
            last = [state._responses.on]
            closest = (
                (state.worst_violation, last[0]) if state.worst_violation < closest[0] else closest
            )
            _log(parts, state)
            if run.has_used(_SHARE_OF_TIME) and (parts.settings.polish or own.best is None):
                run.notes.append("The iteration was cut short to leave time for a schedule.")
                break
    finally:
        _report(parts)
        if type(rule) is Published and account.iterations:
            _report_choices(rule, parts)
    return [*([] if own.best is None else [own.best]), *last, closest[1]]


def commit_by_priority(parts: Parts) -> list[Commitment]:
    """Returns commitments to polish. The first is the list's own."""
    run = parts.dual.run
    commitments = list(parts.settings.starts.by_priority_list(parts.dual))
    if not parts.own_schedules().can_be_served(commitments[0]):
        run.notes.append("It has no own cost: the dispatch cannot serve the list's commitment.")
    parts.account.iterations = 1
    run.log()
    return commitments


def _log(parts: Parts, state: Iterate) -> None:
    dual = parts.dual
    bus_prices = dual.relaxation.bus_prices(dual.relaxation.by_row(state.multipliers))
    prices = dual.problem.per_mwh(bus_prices.mean(axis=0))
    dual.run.log(
        violation=max(state.worst_violation, 0.0),
        dual_value=state.dual_value,
        energy_price=prices.round(6).tolist(),
        **(_for_the_player(state) if parts.settings.is_small else {}),
    )


def _for_the_player(state: Iterate) -> dict[str, object]:
    relaxation = state._relaxation
    is_balance = [row.label.kind == "balance" for row in relaxation.rows]
    balance = state.violation[is_balance].reshape(-1, relaxation.problem.periods)
    return {
        "short_mw": balance.sum(axis=0).round(1).tolist(),
        "on": np.packbits(state._responses.on).tobytes().hex(),
    }


def _report(parts: Parts) -> None:
    run = parts.dual.run
    details = parts.account.details
    details["bound_after_iteration"] = run.bound
    ending = "converged" if details["converged"] else "did not converge"
    run.notes.append(f"The iteration {ending} in {counted(parts.account.iterations, 'step')}.")
    if not details["converged"] and run.sweeps + 2 > parts.settings.stopping.most_sweeps:
        run.notes.append(f"It ended at max_sweeps, after {counted(round(run.sweeps), 'sweep')}.")
    if run.schedule is None:
        run.notes.append("It has no own cost: the dispatch can serve none of its commitments.")
    else:
        details["cost_before_repair"] = details["cost_after_repair"] = run.cost
        details["cost_after_improvement"] = run.cost
        details["repair_moves"] = 0
        run.notes.append(f"Its own schedule is that of step {details['own_step'] or 1}.")


def _report_choices(rule: Published, parts: Parts) -> None:
    """What the paper leaves open, and who solved its two kinds of problem."""
    settings = parts.settings
    parts.account.details["epsilon"] = rule.present_epsilon
    solver = "as a Pyomo model" if settings.in_pyomo else "by the dynamic program"
    is_in_arrays = isinstance(parts.dispatch, ArrayDispatch | ScenarioDispatch)
    lp = "its fast form, in arrays" if is_in_arrays else "the paper's LP, in Pyomo"
    parts.dual.run.notes.append(
        f"It ran with c = {rule.present_c:.3g} $/MW²h and ε = {rule.present_epsilon:.3g} MW²h/$. "
        f"Each unit's eq. 12 was solved {solver}, and the dispatch by {lp}."
    )
