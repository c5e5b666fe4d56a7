"""Test a schedule against every constraint of its case, and cost it exactly.

The checker reads the case itself and shares no code with a solver, so a fault in a formulation
cannot vouch for its own schedules.
"""

from dataclasses import replace

import numpy as np

from ..case.case import Case
from ..case.schedule import Schedule
from .flows import check_lines
from .report import Check, Findings, Shortfall, Violation
from .requirements import check_caps, check_constraints, terms_of
from .reserves import check_reserves, with_reserve_trimmed
from .supply import check_balance, check_supply
from .units import check_units

__all__ = ["Check", "Shortfall", "Violation", "check_schedule"]


def check_schedule(case: Case, schedule: Schedule, rounding_mw: float = 0.0) -> Check:
    """`rounding_mw` is how far each figure of a printed schedule may be from the true one."""
    if case.scenarios:
        return _check_scenarios(case, schedule, rounding_mw)
    if case.reserves:
        schedule = with_reserve_trimmed(case, schedule)
    findings = Findings(case.period_minutes / 60, rounding_mw)
    headroom = check_units(case, schedule, findings)
    supply, by_kind = check_supply(case, schedule, findings)
    # A sum over the units is off by the rounding of all that are on.
    findings.figures = 1 + schedule.on.sum(axis=0) + sum(len(case.rows(k)) for k in by_kind)
    reserve = check_reserves(case, schedule, headroom, findings)
    injection = check_balance(case, supply, findings)
    flow = check_lines(case, injection, findings) if case.lines else np.zeros((0, case.periods))
    totals = check_caps(case, schedule, findings)
    terms = terms_of(case, schedule) if case.constraints else {}
    sums = check_constraints(case, terms, flow, findings)
    return Check(
        cost=findings.cost,
        violations=tuple(findings.violations),
        shortfalls=tuple(findings.shortfalls),
        flow_mw=flow,
        reserve_mw=reserve,
        cap_totals=totals,
        cost_parts=dict(findings.costs),
        rounded=tuple(findings.rounded),
        tolerated=tuple(findings.tolerated),
        constraint_sums=sums,
        supply_mw={kind.table: mw for kind, mw in by_kind.items()},
    )


def _check_scenarios(case: Case, schedule: Schedule, rounding_mw: float) -> Check:
    """Every constraint holds in each scenario. Costs and totals are the expected ones."""
    checks = {
        scenario.name: check_schedule(outcome, schedule.of_scenario(index), rounding_mw)
        for index, (scenario, outcome) in enumerate(
            zip(case.scenarios, case.outcomes(), strict=True)
        )
    }
    weighted = list(zip(case.probabilities().tolist(), checks, checks.values(), strict=True))

    def expected(field: str) -> dict[str, float]:
        keys = getattr(weighted[0][2], field)
        return {key: sum(p * getattr(c, field)[key] for p, _, c in weighted) for key in keys}

    def placed(field: str) -> tuple[Violation, ...]:
        return tuple(
            replace(found, where=f"{found.where} in scenario {name}")
            for name, check in checks.items()
            for found in getattr(check, field)
        )

    return Check(
        cost=sum(p * check.cost for p, _, check in weighted),
        violations=placed("violations"),
        shortfalls=tuple(
            replace(paid, where=f"{paid.where} in scenario {name}", cost=p * paid.cost)
            for p, name, check in weighted
            for paid in check.shortfalls
        ),
        flow_mw=np.hstack([check.flow_mw for check in checks.values()]),
        reserve_mw=np.hstack([check.reserve_mw for check in checks.values()]),
        cap_totals=expected("cap_totals"),
        cost_parts=expected("cost_parts"),
        rounded=placed("rounded"),
        tolerated=placed("tolerated"),
        scenarios=checks,
    )
