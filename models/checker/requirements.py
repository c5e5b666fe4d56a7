"""Caps (eq. 8) and the case's own constraints."""

from collections.abc import Sequence

import numpy as np

from ..case.case import Case
from ..case.constraints import SWITCH_TERMS, Constraint
from ..case.fields import Component
from ..case.requirements import Cap
from ..case.schedule import Schedule
from ..common.arrays import Array, ByPeriod, LineMw
from ..common.tolerances import LP_MW
from .report import Findings, Shortfall, Violation

Terms = dict[tuple[str, str, str], ByPeriod]  # by term, quantity or product, and name


def check_caps(case: Case, schedule: Schedule, findings: Findings) -> dict[str, float]:
    totals = {}
    for cap in case.caps:
        total = per_mw = 0.0
        for unit, on, output in zip(case.units, schedule.on, schedule.output_mw, strict=True):
            if cap.covers(unit):
                rate = unit.rates[cap.quantity]
                total += float((rate.at(output) * on)[cap.window].sum()) * findings.hours
                if findings.rounding_mw:
                    slope = np.abs(rate.at(output + 0.5) - rate.at(output - 0.5))
                    per_mw += float((slope * on)[cap.window].sum()) * findings.hours
        totals[cap.name] = total
        check_cap(cap, total, findings, per_mw)
    return totals


def check_cap(cap: Cap, total: float, findings: Findings, per_mw: float = 0.0) -> None:
    for side, limit, sign in (("maximum", cap.max, 1), ("minimum", cap.min, -1)):
        if limit is not None:
            excess = Violation(f"cap {side}", cap.title, None, sign * (total - limit), cap.quantity)
            findings.total_at_most(excess, limit, per_mw)


def check_constraints(
    case: Case, terms: Terms, flow: LineMw, findings: Findings
) -> dict[str, Array]:
    """Returns each constraint's sum: by period, or one total."""
    flows = zip(case.lines, flow, strict=True) if case.constraints else ()
    named = terms | {("flow", "", line.name): mw for line, mw in flows}
    sums = {}
    for constraint in case.constraints:
        value, per_mw = np.zeros(case.periods), 0.0
        for entry in constraint.entries():
            hours = findings.hours if constraint.total and entry.lasts else 1
            decided = named[entry.term, entry.of, entry.name]
            if entry.lag:
                decided = np.append(np.zeros(entry.lag), decided)[: len(value)]
            value += hours * np.multiply(entry.factor, decided)
            if findings.rounding_mw and entry.term not in SWITCH_TERMS:
                per_mw += hours * float(np.abs(entry.factor).max())
        if constraint.total:
            window = value[constraint.window]
            sums[constraint.name] = np.array([window.sum()])
            _check_total(constraint, float(window.sum()), per_mw * len(window), findings)
        else:
            sums[constraint.name] = value
            _check_each_period(constraint, value, findings)
    return sums


def terms_of(case: Case, schedule: Schedule) -> Terms:
    """All that a constraint can count, but for the lines' flows."""
    on = schedule.on
    output = schedule.output_mw
    was_on = np.roll(on, 1, axis=1)
    was_on[:, 0] = [unit.hours_before > 0 for unit in case.units]
    tables: list[tuple[str, str, Sequence[Component], Array]] = [
        ("on", "", case.units, on),
        ("start", "", case.units, on & ~was_on),
        ("stop", "", case.units, was_on & ~on),
        ("output", "", case.units, output),
    ]
    for k, product in enumerate(case.reserves):
        tables.append(("reserve", product.name, case.reserve_holders(), schedule.held_mw[:, k]))
    for kind in case.resource_kinds():
        for term, quantity in kind.terms().items() if case.rows(kind) else ():
            tables.append((term, "", case.rows(kind), schedule.resources[kind.table][quantity]))
    named = {
        (term, of, row.name): values
        for term, of, rows, table in tables
        for row, values in zip(rows, table, strict=True)
    }
    for unit, is_on, mw in zip(case.units, on, output, strict=True):
        named |= {("rate", q, unit.name): rate.at(mw) * is_on for q, rate in unit.rates.items()}
    return named


def _check_each_period(constraint: Constraint, value: ByPeriod, findings: Findings) -> None:
    counts = np.zeros(len(value), bool)
    counts[constraint.window] = True
    for side, limit, sign in (("maximum", constraint.max, 1), ("minimum", constraint.min, -1)):
        if limit is None:
            continue
        most = np.where(counts, sign * np.array(limit), np.inf)
        if constraint.violation_cost is None:
            findings.at_most(f"constraint {side}", [constraint.title], sign * value, most, "")
        else:
            missed = np.maximum(sign * value - most, 0)[None, :]
            findings.pay(
                "constraint", [constraint.name], missed, np.array(constraint.violation_cost)
            )


def _check_total(constraint: Constraint, total: float, per_mw: float, findings: Findings) -> None:
    for side, limit, sign in (("maximum", constraint.max, 1), ("minimum", constraint.min, -1)):
        if not isinstance(limit, float):
            continue
        excess = sign * (total - limit)
        if constraint.violation_cost is None:
            found = Violation(f"constraint {side}", constraint.title, None, excess, "")
            findings.total_at_most(found, limit, per_mw)
            continue
        cost = max(excess, 0.0) * constraint.violation_cost
        findings.costs["penalties"] += cost
        if excess > LP_MW:
            findings.shortfalls.append(Shortfall("constraint", constraint.name, None, excess, cost))
