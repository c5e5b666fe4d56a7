"""What the network and the caps do to a schedule: loadings, prices and the cost of a cap."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...models.case.case import Case
from ...models.runs.checking import check_costs
from ...models.runs.result import Result
from .fonts import with_fonts
from .style import (
    COLOURS,
    MARKERS,
    SKY,
    VERMILION,
    axes,
    certain,
    colour_bar,
    colours_of,
    heat_map,
    label,
    legend_above,
    likeliest,
    of_a_case,
    over_time,
    require,
    several,
    with_commas,
)

MOST_LINES = 14


@of_a_case
@with_fonts
def line_loading(case: Case, result: Result, ax: Axes | None = None) -> Axes:
    """The flow on the most loaded lines as a share of their limits, with all lines in service."""
    case, result, where = certain(case, result)
    limited = [line for line in case.lines if np.any(line.limit_mw)]
    flow = result.flow_mw
    require(limited and result.has_schedule, "a schedule, and lines with limits")
    loading = np.array(
        [100 * flow[line.name].abs() / np.maximum(line.limit_mw or 1, 1e-9) for line in limited]
    )
    worst = np.argsort(-(loading.max(axis=1) + 1e-3 * loading.mean(axis=1)), kind="stable")[
        :MOST_LINES
    ]
    ax = axes(
        ax,
        "period",
        "line" if len(limited) <= MOST_LINES else f"the {MOST_LINES} most loaded lines",
    )
    image = heat_map(
        ax, loading[worst], [limited[k].name for k in worst], cmap="cividis", vmin=0, vmax=100
    )
    row, period = np.nonzero(loading[worst] > 99.99)
    if len(row) and case.periods <= 200:
        legend_above(
            ax, [ax.scatter(period + 1, row, s=8, color="black", label="at or past its limit")]
        )
    colour_bar(ax, image, f"flow (% of limit){where}")
    return ax


@with_fonts
def prices(result: Result, ax: Axes | None = None) -> Axes:
    """Bus prices with the commitment fixed, and any convex-hull prices."""
    scenario, own = likeliest(result)
    fixed = own.prices
    hull = own.convex_hull_prices
    require(len(fixed), "prices")
    ax = axes(ax, "period", "price ($/MWh)" + (f", in {label(scenario)}" if scenario else ""))
    shown = list(fixed)
    handles: list[Any] = []
    if len(shown) > 4:
        (low, high), edges = over_time(ax, [fixed.min(axis=1), fixed.max(axis=1)])
        handles.append(
            ax.stairs(
                high,
                edges,
                baseline=low,
                fill=True,
                color=SKY,
                alpha=0.35,
                label=f"range of {len(shown):,} buses",
            )
        )
        shown = list(dict.fromkeys([fixed.mean().idxmin(), fixed.mean().idxmax()]))
    for bus, shade in zip(shown, COLOURS, strict=False):
        name = "fixed commitment" if len(fixed.columns) == 1 else f"bus {label(bus)}"
        handles.append(
            ax.stairs(
                *over_time(ax, fixed[bus]), baseline=None, color=shade, linewidth=1.5, label=name
            )
        )
    if len(hull):
        name, shade = (
            ("convex hull", VERMILION)
            if len(hull.columns) == 1
            else ("convex hull, mean of buses", "black")
        )
        handles.append(
            ax.stairs(
                *over_time(ax, hull.mean(axis=1)),
                baseline=None,
                color=shade,
                linestyle="--",
                label=name,
            )
        )
    ax.use_sticky_edges = False
    with_commas(ax.yaxis)
    legend_above(ax, handles, columns=4 if len(handles) < 4 else 2)
    return ax


@of_a_case
@with_fonts
def frontier(
    case: Case, results: Any, quantity: str, unit: str = "t", ax: Axes | None = None
) -> Axes:
    """Cost against the total of one pollutant, for `ucgap.frontier` or any results of `case`."""
    counting = case.with_fields(caps=[{"name": "total", "quantity": quantity, "max": 0}])
    points: dict[str, list[tuple[float, float]]] = {}
    for result in several(results):
        if result.cost is not None:
            points.setdefault(result.method, []).append(
                (check_costs(counting, result).cap_totals["total"], result.cost)
            )
    require(points, "a schedule")
    ax = axes(ax, f"{quantity} ({unit})", "cost ($)")
    for position, (method, pairs) in enumerate(points.items()):
        amount, cost = np.array(sorted(pairs)).T
        ax.plot(
            amount,
            cost,
            marker=MARKERS[position % len(MARKERS)],
            fillstyle="none",
            linewidth=1,
            color=colours_of(points)[position],
            label=label(method),
        )
    if hasattr(results, "cases"):  # the table of `ucgap.frontier`
        limit = results.cap.fillna(results.emissions)
        ax.plot(limit, results.lower_bound, "k_", markersize=9, label="lower bound")
    with_commas(ax.xaxis)
    with_commas(ax.yaxis)
    legend_above(ax)
    return ax
