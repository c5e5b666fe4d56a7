"""Between a run's arrays and a result's named lists, in both directions."""

import math
import platform
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from functools import cache
from importlib import metadata
from itertools import compress
from typing import Any

from ..case.case import Case
from ..case.emissions import emitted, quantities_of
from ..case.schedule import LimitPrice, Schedule
from ..checker.report import Check, Violation
from ..checker.worth import worth_of_tolerance
from ..common.arrays import Array
from ..common.display import counted, money
from ..common.tolerances import CHECKED_MW, FEASIBLE_MW, is_above
from .account import Account
from .base_run import BaseRun, finite
from .result import Result, ResultData, Status


@cache
def versions() -> dict[str, str]:
    names = ("ucgap", "pyomo", "highspy", "numpy", "scipy", "numba")
    return {**{name: metadata.version(name) for name in names}, "python": platform.python_version()}


def _named(names: Iterable[Any], table: Array | None) -> dict[str, list[Any]] | None:
    if table is None:
        return None
    return dict(zip((getattr(row, "name", row) for row in names), table.tolist(), strict=True))


def _place(limit: LimitPrice) -> tuple[str, str, int]:
    return limit.kind, limit.name, limit.period or 0


def _record_of(limit: LimitPrice) -> dict[str, Any]:
    return {name: value for name, value in limit._asdict().items() if name != "scenario"}


def schedule_fields(case: Case, schedule: Schedule, verdict: Check) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "cost": verdict.cost,
        "commitment": _named(case.units, schedule.on.astype(int)),
        "shortfalls": [asdict(shortfall) for shortfall in verdict.shortfalls],
    }
    if case.scenarios:
        checks = verdict.scenarios.items()
        weights = case.probabilities().tolist()
        fields["scenarios"] = {}
        for index, ((name, check), outcome) in enumerate(zip(checks, case.outcomes(), strict=True)):
            own = schedule_fields(outcome, schedule.of_scenario(index), check)
            del own["commitment"]
            fields["scenarios"][name] = {"probability": weights[index]} | own
        return fields
    fields |= {
        "output_mw": _named(case.units, schedule.output_mw),
        "prices": _named(case.bus_names, schedule.prices),
        "flow_mw": _named(case.lines, verdict.flow_mw),
        "reserve_prices": _named(case.reserves, schedule.reserve_prices),
        "shadow_prices": [_record_of(limit) for limit in sorted(schedule.limit_prices, key=_place)],
        "reserve_held_mw": {},
    }
    if quantities := quantities_of(case):
        fields["emissions"] = {
            quantity: emitted(case, schedule, quantity).sum(axis=0).tolist()
            for quantity in quantities
        }
    for k, product in enumerate(case.reserves):
        may = product.holders(holders := case.reserve_holders())
        held = _named(compress(holders, may), schedule.held_mw[may, k])
        fields["reserve_held_mw"][product.name] = held
    for kind in case.resource_kinds():
        for quantity, values in schedule.resources[kind.table].items():
            fields[quantity] = fields.get(quantity, {}) | _named(case.rows(kind), values)
    return fields


def contradiction_noted(account: Account[BaseRun]) -> bool:
    """A bound above a checked cost can only come from a fault, and so must never be hidden."""
    run = account.run
    if not run.has_solution:
        return False
    # A bound is stated for the limits as written, which a schedule may miss by a hair.
    excused = account.details.get("worth_of_tolerance", 0.0)
    if account.is_infeasible:
        stage = run.stages[-1].stage
        claim = "that the case is infeasible"
    elif run.best_bound and is_above(run.bound, run.cost + excused):
        stage = run.best_bound.stage
        claim = f"a bound of {money(run.bound)}"
    else:
        return False
    fault = (
        f"FAILED: the stage '{stage}' gave {claim}, but a checked schedule costs "
        f"{money(run.cost)}. The schedule stands, and the bound is false. Please report this case."
    )
    run.notes.insert(0, fault)
    account.is_infeasible = False
    warnings.warn(fault, RuntimeWarning, stacklevel=2)
    return True


def _say_what_is_tolerated(account: Account, misses: Sequence[Violation]) -> None:
    """A solver's own rounding is not worth a note."""
    largest = max(misses, key=lambda miss: miss.amount)
    share = min(largest.amount / CHECKED_MW, 1.0)
    account.details["worth_of_tolerance"] = share * worth_of_tolerance(account.run.case)
    if count := sum(miss.amount > FEASIBLE_MW for miss in misses):
        account.run.notes.append(
            f"The schedule misses {counted(count, 'limit')} by less than the checker's "
            f"tolerance. The largest miss is {largest}."
        )


def _grounds(account: Account[BaseRun]) -> dict[str, Any]:
    """What the bound stands on."""
    run = account.run
    best = run.best_bound
    proven = run.best_proof
    fields: dict[str, Any] = {"bound_solver": best and best.solver}
    if proven and proven.proof:
        try:
            fields["proof"] = proven.proof()
            if account.dual_proof:
                fields["proof"] = fields["proof"] | {"dual": account.dual_proof()}
        except Exception as error:
            account.record_fault(error, "writing the proof")
        else:
            fields["proof_bound"] = None if proven.solver else min(proven.value, run.cost)
    return fields


def bound_fields(account: Account[BaseRun], is_false: bool) -> dict[str, Any]:
    """The status, the bound, the gap, and what the bound stands on."""
    run = account.run
    status: Status = "infeasible" if account.is_infeasible else "no_schedule"
    if run.has_solution:
        status = "failed" if is_false else "optimal" if run.proven else "feasible"
    fields: dict[str, Any] = {"status": status, "gap": None if is_false else finite(run.gap)}
    if math.isfinite(run.bound) and not account.is_infeasible:
        fields["lower_bound"] = run.bound if is_false else min(run.bound, run.cost)
        fields |= _grounds(account)
    return fields


def run_fields(
    account: Account[BaseRun], method: str, options: dict[str, Any], stopped_by: str | None
) -> dict[str, Any]:
    """How the run went. A fault in any stage overrides its status."""
    run = account.run
    if not run.stages:
        run.end_stage()
    stages = run.stages
    if account.is_infeasible or run.bound == -math.inf:
        stages = [stage.model_copy(update={"lower_bound": None}) for stage in stages]
    fields = {
        "method": method,
        "seconds": run.seconds,
        "iterations": account.iterations,
        "stopped_by": stopped_by,
        "notes": run.notes,
        "diagnosis": account.findings,
        "stages": stages,
        "details": dict(account.details),
        "multipliers": None if account.is_infeasible else account.multipliers or None,
        "history": run.history,
        "options": options,
        "versions": versions(),
    }
    return fields | ({"status": "failed", "stopped_by": "fault"} if account.has_fault else {})


def result_of(
    account: Account, method: str, options: dict[str, Any], stopped_by: str | None
) -> Result:
    run = account.run
    case = run.case
    schedule = run.schedule
    verdict = run.verdict
    if verdict is not None and verdict.tolerated:
        _say_what_is_tolerated(account, verdict.tolerated)
    is_false = contradiction_noted(account)
    fields: dict[str, Any] = {"case_name": case.name, "case_hash": case.hash}
    if schedule is not None and verdict is not None:
        fields |= schedule_fields(case, schedule, verdict)
        account.details["cost_parts"] = verdict.cost_parts
        if verdict.shortfalls:
            paid = money(sum(shortfall.cost for shortfall in verdict.shortfalls))
            run.notes.append(
                f"The cost includes {paid} for "
                f"{counted(len(verdict.shortfalls), 'priced shortfall')}."
            )
        if schedule.prices is None and account.expects_prices:
            run.notes.append("There are no prices, because the last dispatch did not finish.")
    if not account.is_infeasible:
        fields["convex_hull_prices"] = _named(case.bus_names, account.hull_prices)
    fields |= bound_fields(account, is_false)
    fields |= run_fields(account, method, options, stopped_by)
    return Result(ResultData(**fields))
