"""A result's tables as people read them, in a report or a terminal."""

from collections.abc import Sequence

from ...formats.tables.sheet import Grid
from ...models.case.case import Case
from ...models.checker.report import COST_PARTS
from ...models.common.display import money
from ...models.runs.result import Result, data_of
from ...models.split.split import Split

_MOST_BLOCKS = 40


def cost_parts(results: Sequence[Result]) -> Grid:
    parts = {r.method: r.details["cost_parts"] for r in results if "cost_parts" in r.details}
    always = ("running", "start-up", "penalties")
    shown = [p for p in COST_PARTS if p in always or any(own[p] for own in parts.values())]
    rows = [
        [method, *(money(own[p]) for p in shown), money(sum(own.values()))]
        for method, own in parts.items()
    ]
    return [["method", *shown, "total"], *rows] if rows else []


def stages(results: Sequence[Result]) -> Grid:
    rows = [
        [
            r.method,
            s.stage,
            r._figure(s.cost, "none"),
            r._figure(s.lower_bound),
            f"{s.seconds:.2f}",
            f"{s.sweeps:,}",
            f"{s.dispatches:,}",
        ]
        for r in results
        for s in data_of(r).stages
    ]
    header = [
        "method",
        "stage",
        "best cost ($)",
        "best bound ($)",
        "seconds",
        "sweeps",
        "dispatches",
    ]
    return [header, *rows] if rows else []


def blocks(split: Split) -> Grid:
    rows = [
        [
            block.name,
            block.variables[0],
            len(block.variables),
            block.integers,
            len(block.constraints),
        ]
        for block in split.blocks[:_MOST_BLOCKS]
    ]
    if left := len(split.blocks) - len(rows):
        rows.append([f"and {left:,} more", "", "", "", ""])
    return [["block", "first variable", "variables", "integer", "rows"], *rows]


def output_table(case: Case, result: Result, most_cells: int) -> Grid:
    """A row for each unit and resource, in the likeliest scenario; nothing if that is too large."""
    data = result.to_dict()
    own = max((data["scenarios"] or {}).values(), key=lambda s: s["probability"], default=data)
    series = dict(own["output_mw"] or {})
    for kind in case.resource_kinds():
        for quantity in set(kind.quantities) - {"output_mw"} and kind.quantities:
            series |= {
                f"{row.name}, {quantity}": own[quantity][row.name] for row in case.rows(kind)
            }
    if not series or len(series) * case.periods > most_cells:
        return []
    decimals = 0 if max(abs(mw) for row in series.values() for mw in row) >= 20 else 2
    always = [1] * case.periods
    return [["period", *map(str, range(1, case.periods + 1))]] + [
        [
            name,
            *(
                f"{mw + 0:,.{decimals}f}" if on else "-"
                for mw, on in zip(row, data["commitment"].get(name, always), strict=True)
            ),
        ]
        for name, row in series.items()
    ]
