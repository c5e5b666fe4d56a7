"""Why a case is infeasible: the least by which its constraints must be missed.

An irreducible infeasible subset would not do, because HiGHS's is unreliable where integrality is
the cause.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from ..models.blocks.system import Slack, SystemModel
from ..models.blocks.unit import build_unit
from ..models.case.fields import Rows
from ..models.common.arrays import ColumnValues
from ..models.problem.fleet import FREE
from ..models.problem.problem import Problem
from ..models.problem.quick_infeasibility import Finding, even_with, size
from ..models.problem.sides import Side
from ..models.runs.base_run import Stopped
from ..models.runs.run import Run
from ..models.solvers.highs import MipSolution
from ..models.solvers.pyomo_program import PyomoProgram
from ..models.solvers.resource_limits import can_keep_limits
from ..models.solvers.system_program import SystemProgram

_GAP = 2e-4
_SECONDS = 15.0
_LEAST = 1e-5
# Blame the reserve before the demand, and a line only where no change of injections helps.
_WEIGHTS = {
    "reserve": 0.5,
    "short": 1.0,
    "surplus": 1.5,
    "line": 1e3,
    "cap": 1.0,
    "constraint": 1.0,
}


def diagnose(problem: Problem, run: Run) -> list[Finding]:
    """The findings; none if a schedule exists. Raises Stopped if that could not be decided."""
    if findings := list(_resources_at_fault(problem, run)):
        return findings
    # The user's own rules are blamed first, and then left out so that they hide no other cause.
    case = problem.case
    attempts = list[tuple[Problem, tuple[str, ...]]]()
    if case.caps:
        attempts.append((problem, ("cap",)))
    if case.constraints:
        attempts.append((problem, ("cap", "constraint")))
    unruled = replace(problem.without_constraints(), case=case.model_copy(update={"caps": Rows()}))
    attempts.append((unruled, ("short", "surplus", "reserve", "line")))
    for relaxed, kinds in attempts:
        program = SystemProgram(SystemModel(relaxed, run, _GAP, elastic=kinds, tolerant=True), run)
        # The tolerance counts for the verdict. The amounts are clearer without it.
        verdict = _least_slack(program, run, until_decided=True)
        if verdict.bound == np.inf:
            continue
        if verdict.values is None or verdict.bound <= _LEAST < verdict.objective:
            raise Stopped
        if verdict.objective <= _LEAST:
            return []
        findings = list(_findings(program, verdict, verdict.values))
        with contextlib.suppress(Stopped):
            program.keep_exact_limits()
            search = _least_slack(program, run)
            if search.values is not None:
                return list(_findings(program, search, search.values))
        return findings
    return list(_units_at_fault(problem, run))


def _least_slack(program: SystemProgram, run: Run, until_decided: bool = False) -> MipSolution:
    deadline = run.seconds + _SECONDS
    program.minimise(0.0)
    program.price_slacks(_WEIGHTS)

    def is_enough(state: MipSolution, _: bool) -> bool:
        is_decided = state.bound > _LEAST and state.values is not None
        if is_decided and until_decided:
            return True
        return run.seconds > deadline + (0 if is_decided else 3 * _SECONDS)

    return program.branch_and_bound(_GAP, run.threads, watch=is_enough)


def _findings(
    program: SystemProgram, search: MipSolution, values: ColumnValues
) -> Iterator[Finding]:
    problem = program.problem
    case = program.problem.case
    missed = zip(program.system.slacks, values[program.slack_columns()].tolist(), strict=True)
    found = [(slack, amount) for slack, amount in missed if amount > _LEAST]
    for slack, amount in found:
        if slack.kind == "cap":
            proven = search.bound if len(found) == 1 else amount
            yield _cap_finding(problem, slack, amount, proven, is_alone=len(found) == 1)
            continue
        if slack.kind == "constraint":
            yield _constraint_finding(problem, slack.place, amount)
            continue
        constraint = "reserve"
        where = "the reserve"
        state = f"is {size(amount)} MW short"
        if slack.kind == "line":
            constraint = "line limit"
            where = f"line {problem.network.describe(slack.place)}"
            state = f"is overloaded by {size(amount)} MW whatever the units do"
        elif slack.kind != "reserve":
            constraint = "balance"
            where = f"bus {case.bus_names[slack.place]}" if case.buses else "the system"
            state = state if slack.kind == "short" else f"has {size(amount)} MW too much"
            state += _reason(program, values, slack.period) + even_with(
                problem.supply.tied_titles()
            )
        elif slack.place is not None:
            where = case.reserves[slack.place].title
        message = f"Period {problem.when(slack.period - 1)}: {where} {state}."
        yield Finding(constraint, where, (slack.period - 1) % problem.horizon + 1, amount, message)


def _constraint_finding(problem: Problem, side: Side, amount: float) -> Finding:
    row = side.constraint
    first = side.periods[0]
    when = "" if row.total else f" in period {problem.when(first)}"
    message = (
        f"Constraint '{row.name}' is missed by {size(amount)}{when}, "
        f"against a {side.name} of {size(side.limit)}."
    )
    period = None if row.total else first % problem.horizon + 1
    return Finding("constraint", row.title, period, amount, message)


def _resources_at_fault(problem: Problem, run: Run) -> Iterator[Finding]:
    """Each resource that cannot keep its own limits, whatever the rest of the system does."""
    supply = problem.supply
    for index, member in enumerate(supply.members):
        if not member.algebra.rows or member.first_period:
            continue
        if not can_keep_limits(supply, supply.owner == index, run):
            title = member.resource.title
            message = (
                f"No schedule keeps the own limits of {title}: its power cannot meet its levels."
            )
            yield Finding("resource limits", title, None, None, message)


def _reason(program: SystemProgram, values: ColumnValues, period: int) -> str:
    problem = program.problem
    injection = program.net_injection(values)[:, period - 1]
    full = []
    for limit in sorted(program.system.limits):
        if limit.period == period - 1:
            factors, room = problem.network.inequality(limit)
            if factors @ injection > room - _LEAST:
                full.append(
                    f"line {problem.network.describe(limit)} at "
                    f"{size(problem.network.rating(limit))} MW"
                )
    if full:
        return f", behind the limit of {' and '.join(full[:3])}"
    return ", given the units' minimum outputs, minimum times and ramps"


def _cap_finding(
    problem: Problem, slack: Slack, amount: float, proven: float, is_alone: bool
) -> Finding:
    cap = problem.case.caps[slack.place[0]]
    sign = slack.period
    limit = (cap.max if sign > 0 else cap.min) or 0.0
    extreme, side = ("least", "max") if sign > 0 else ("most", "min")
    missed = size(amount)
    if is_alone:
        if (surely := size(min(proven, amount))) != missed:
            missed = f"at least {surely}"
        ends = sorted({size(limit + sign * min(proven, amount)), size(limit + sign * amount)})
        reach = ends[0] if len(ends) == 1 else f"between {ends[0]} and {ends[1]}"
        state = f"the {extreme} {cap.quantity} that is possible is {reach}"
    else:
        state = (
            f"with the other caps, {cap.quantity} comes to {size(limit + sign * amount)} at best"
        )
    message = (
        f"Cap '{problem.in_scenario(cap.name, slack.place[1])}' is missed by {missed}: "
        f"{state}, against a {side} of {size(limit)}."
    )
    return Finding("cap", f"cap {cap.name}", None, amount, message)


def _units_at_fault(problem: Problem, run: Run) -> Iterator[Finding]:
    """Each unit that cannot keep its fixed statuses, whatever the rest of the system does."""
    status = problem.fleet.status
    freed = replace(problem, fleet=replace(problem.fleet, status=np.full_like(status, FREE)))
    for index, unit in enumerate(problem.case.units):
        block = pyo.ConcreteModel()
        build_unit(block, freed, index, accuracy=1.0)
        fixed = np.flatnonzero(status[index] != FREE)
        program = PyomoProgram(block, run)
        on = program.columns_of(block.on.values())[fixed]
        program.set_costs(on, 1.0 - 2.0 * status[index, fixed])
        solution = program.solve_with_integers(program.integers)
        if solution is None:
            message = f"Unit '{unit.name}' has no schedule that keeps its own constraints."
            yield Finding("unit limits", f"unit {unit.name}", None, None, message)
            continue
        for t in fixed[solution.values[on].round() != status[index, fixed]][:1].tolist():
            message = (
                f"Unit '{unit.name}' must be {'on' if status[index, t] else 'off'} "
                f"in period {t + 1}, "
                "but its minimum times, ramps, start-up or shut-down "
                "limits or added constraints forbid it."
            )
            yield Finding("fixed status", f"unit {unit.name}", t + 1, None, message)
