"""The coupling constraints that a schedule meets with nothing to spare."""

from typing import Any

import numpy as np

from ...formats.tables.sheet import Grid
from ...models.case.case import Case
from ...models.case.requirements import nesting
from ...models.checker import check_schedule
from ...models.common.arrays import Array
from ...models.common.display import period_ranges
from ...models.problem.network import Network
from ...models.runs.result import Result
from ...models.runs.schedule_reading import schedule_of

_SPARE_MW = 1e-3


def binding_constraints(case: Case, result: Result) -> Grid:
    """Rows of constraint, limit and periods."""
    schedule = schedule_of(case, result)
    verdict = check_schedule(case, schedule)
    rows = []

    def add(name: str, limit: Any, measure: str, spare: Array) -> None:
        if (tight := spare < _SPARE_MW).any():
            rows.append(
                [
                    name,
                    f"{limit:,g}{measure}" if np.ndim(limit) == 0 else "by period",
                    period_ranges(np.flatnonzero(tight)).replace("-", "–"),
                ]
            )

    held = [("reserve", case.reserve_mw, verdict.reserve_mw)]
    held += [
        (p.title, p.requirement_mw, counted @ schedule.held_mw.sum(axis=0))
        for p, counted in zip(case.reserves, nesting(case.reserves), strict=True)
    ]
    for name, asked, mw in held:
        # A product is held only as far as it is asked for, so its price shows whether it binds.
        is_priced = name == "reserve" or result.reserve_prices.get(name.partition(" ")[2], 0) > 0
        add(name, asked, " MW", np.where(np.greater(asked, 0) & is_priced, mw - asked, np.inf))
    for line, flow in zip(case.lines, np.abs(verdict.flow_mw), strict=True):
        if line.limit_mw is not None:
            add(line.title, line.limit_mw, " MW", line.limit_mw - flow)
    outages = Network(case, np.ones(case.periods)).flows_in_outages(verdict.flow_mw, _SPARE_MW)
    for index, outage, flow in zip(*outages, strict=True):
        line = case.lines[index]
        name = f"with {case.lines[outage].name} out"
        add(
            f"{line.title}, {name}",
            line.outage_limit_mw,
            " MW",
            line.outage_limit_mw - np.abs(flow),
        )
    for constraint in case.constraints:
        counts = np.zeros(case.periods, bool)
        counts[constraint.window] = True
        for side, limit, sign in (("max", constraint.max, 1), ("min", constraint.min, -1)):
            if limit is not None:
                spare = sign * (limit - verdict.constraint_sums[constraint.name])
                add(constraint.title, limit, f" ({side})", np.where(counts, spare, np.inf))
    for cap in case.caps:
        for side, bound in (("at most", cap.max), ("at least", cap.min)):
            if (
                bound is not None
                and abs(verdict.cap_totals[cap.name] - bound) <= 1e-5 * abs(bound) + 1e-6
            ):
                window = f"{cap.first_period or 1}–{cap.last_period or case.periods}"
                rows.append([f"cap {cap.name}", f"{side} {bound:,.10g} {cap.quantity}", window])
    return rows
