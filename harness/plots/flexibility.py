"""What keeps a system flexible: the resources' levels, and the reserve products."""

import numpy as np
from matplotlib.axes import Axes

from ...models.case.case import Case
from ...models.case.requirements import nesting
from ...models.runs.result import Result
from .fonts import with_fonts
from .style import (
    COLOURS,
    axes,
    certain,
    label,
    legend_above,
    of_a_case,
    over_time,
    require,
    with_commas,
)


@of_a_case
@with_fonts
def levels(case: Case, result: Result, ax: Axes | None = None) -> Axes:
    """The energy that each resource holds at the end of each period. Of many, their sum."""
    case, result, where = certain(case, result)
    tables = [getattr(result, level) for kind in case.resource_kinds() for level in kind.levels]
    series = {name: table[name].to_numpy() for table in tables for name in table}
    require(series, "a schedule, and a resource that holds energy")
    if len(series) > len(COLOURS):
        series = {f"all {len(series):,}": np.sum(list(series.values()), axis=0)}
    ax = axes(ax, "period", f"energy held (MWh){where}")
    for (name, values), shade in zip(series.items(), COLOURS, strict=False):
        means, edges = over_time(ax, values)
        marker = "." if len(means) <= 48 else ""
        ax.plot(edges[1:] - 0.5, means, marker=marker, color=shade, label=label(name))
    ax.set_ylim(bottom=0)
    with_commas(ax.yaxis)
    legend_above(ax)
    return ax


@of_a_case
@with_fonts
def reserves(case: Case, result: Result, ax: Axes | None = None) -> Axes:
    """What is held of each reserve product, against what is asked. Downward ones hang below 0."""
    case, result, where = certain(case, result)
    require(case.reserves and result.has_schedule, "a schedule, and reserve products")
    ax = axes(ax, "period", f"reserve (MW){where}")
    held = result.reserve_held_mw
    totals = {way: np.zeros((2, case.periods)) for way in ("up", "down")}
    for position, product in enumerate(case.reserves):
        mw = held[product.name].sum(axis=1).reindex(range(1, case.periods + 1), fill_value=0)
        # What a lesser product includes is asked for once.
        is_included = nesting(case.reserves)[:, position].sum() > 1
        own = np.array(
            np.broadcast_arrays(mw, np.multiply(product.requirement_mw, not is_included))
        )
        base = totals[product.direction]
        sign = 1 if product.direction == "up" else -1
        (low, high), edges = over_time(ax, [base[0], base[0] + sign * own[0]])
        shade = COLOURS[position % len(COLOURS)]
        ax.stairs(high, edges, baseline=low, fill=True, color=shade, label=label(product.name))
        totals[product.direction] = base + sign * own
    for position, asked in enumerate(total[1] for total in totals.values() if total.any()):
        name = None if position else "asked in all"
        ax.stairs(*over_time(ax, asked), baseline=None, color="black", linestyle="--", label=name)
    ax.use_sticky_edges = False
    with_commas(ax.yaxis)
    legend_above(ax)
    return ax
