"""Schedules: who is on, where two differ, and who makes what."""

from itertools import cycle

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch

from ...models.case.case import Case
from ...models.case.schedule import Schedule
from ...models.checker import check_schedule
from ...models.common.arrays import Array
from ...models.runs.result import Result
from ...models.runs.schedule_reading import schedule_of
from .fonts import with_fonts
from .style import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    axes,
    certain,
    colour_bar,
    heat_map,
    label,
    legend_above,
    likeliest,
    literal,
    of_a_case,
    over_time,
    require,
    with_commas,
)

MOST_ROWS = 28
MOST_LAYERS = 7
_OFF = "#F2F2F2"


def _schedule(case: Case, result: Result) -> Schedule:
    require(result.has_schedule, "a schedule")
    return schedule_of(case, result)


def _commitment(case: Case, result: Result) -> Array:
    """Scenarios share it, so a result with them may stand beside one without."""
    return _schedule(case.model_copy(update={"scenarios": ()}), likeliest(result)[1]).on


def _capacity_and_cost(case: Case) -> tuple[Array, Array]:
    """Each unit's maximum output, and its cost in $/MWh there."""
    capacity = np.array([unit.most_mw for unit in case.units])
    return capacity, np.array([unit.full_load_price for unit in case.units])


def _rows(case: Case, units: Array, values: Array) -> tuple[Array, list[str], bool]:
    """`values` for `units` in merit order: singly, or as the means of groups if there are many."""
    capacity, cost = _capacity_and_cost(case)
    order = units[np.argsort(cost[units], kind="stable")]
    if len(order) <= MOST_ROWS:
        return values[order], [case.units[i].name for i in order], False
    groups = np.array_split(order, min(MOST_ROWS - 8, len(order) // 2))
    means = [np.average(values[group], axis=0, weights=capacity[group] + 1e-9) for group in groups]
    return (
        np.array(means),
        [f"{len(g)} at {_price(np.median(cost[g]))} $/MWh" for g in groups],
        True,
    )


def _price(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


@of_a_case
@with_fonts
def commitment(case: Case, result: Result, ax: Axes | None = None) -> Axes:
    """Which units are on in each period, the cheapest first. A large fleet is grouped."""
    on = 1.0 * _schedule(case, result).on
    values, names, is_grouped = _rows(case, np.arange(len(on)), on)
    ax = axes(ax, "period", "units, by full-load cost")
    shades = LinearSegmentedColormap.from_list("on", [_OFF, BLUE])
    image = heat_map(
        ax,
        100 * values,
        names,
        cmap=shades,
        vmin=0,
        vmax=100,
        edgecolors="white",
        linewidth=0.3 * (case.periods <= 72),
    )
    if is_grouped:
        colour_bar(ax, image, "capacity on (%)")
    else:
        legend_above(ax, [Patch(color=BLUE, label="on"), Patch(color=_OFF, label="off")])
    return ax


@of_a_case
@with_fonts
def difference(
    case: Case,
    first: Result,
    second: Result,
    ax: Axes | None = None,
    *,
    names: tuple[str, str] | None = None,
) -> Axes:
    """The unit-periods that are on in one schedule and off in the other. `names` label them."""
    change = 1.0 * _commitment(case, first) - _commitment(case, second)
    units = np.flatnonzero(change.any(axis=1))
    ax = axes(ax, "period", "units that differ")
    if not len(units):
        ax.text(0.5, 0.5, "The commitments are the same.", ha="center", transform=ax.transAxes)
        ax.set(xlim=(0.5, case.periods + 0.5), yticks=[])
        return ax
    values, rows, is_grouped = _rows(case, units, change)
    shades = LinearSegmentedColormap.from_list("change", [VERMILION, _OFF, BLUE])
    image = heat_map(
        ax,
        100 * values,
        rows,
        cmap=shades,
        vmin=-100,
        vmax=100,
        edgecolors="white",
        linewidth=0.3 * (case.periods <= 72),
    )
    if is_grouped:
        colour_bar(ax, image, "difference in capacity on (%)")
    one, other = names or (
        (first.method, second.method)
        if first.method != second.method
        else ("the first", "the second")
    )
    legend_above(
        ax,
        [
            Patch(color=BLUE, label=f"on only in {label(one)}"),
            Patch(color=VERMILION, label=f"on only in {label(other)}"),
        ],
    )
    return ax


def _layers(case: Case, schedule: Schedule) -> list[tuple[str, Array]]:
    """Output by unit or, for many, by bands of cost that each make a like share of the energy."""
    _, cost = _capacity_and_cost(case)
    order = np.array(
        [i for i in np.argsort(cost, kind="stable") if schedule.output_mw[i].any()], int
    )
    if len(order) <= MOST_LAYERS:
        return [(label(case.units[i].name), schedule.output_mw[i]) for i in order]
    energy = schedule.output_mw[order].sum(axis=1)
    band = ((energy.cumsum() - energy / 2) / energy.sum() * MOST_LAYERS).astype(int)
    groups = [order[band == number] for number in np.unique(band)]
    spans = ["–".join(dict.fromkeys((_price(cost[g[0]]), _price(cost[g[-1]])))) for g in groups]
    return [
        (literal(f"{span} $/MWh"), schedule.output_mw[g].sum(axis=0))
        for span, g in zip(spans, groups, strict=True)
    ]


@of_a_case
@with_fonts
def dispatch(case: Case, result: Result, ax: Axes | None = None) -> Axes:
    """Output stacked in merit order, with the demand, the reserve asked and the reserve held.

    What a resource draws, as a store does while it charges, hangs below 0.
    """
    case, result, where = certain(case, result)
    schedule = _schedule(case, result)
    verdict = check_schedule(case, schedule)
    ax = axes(ax, "period", f"power (MW){where}")
    layers = _layers(case, schedule)
    colours = list(colormaps["cividis"](np.linspace(0.1, 1, len(layers))))
    others = [
        *zip(
            (table.replace("_", " ") for table in verdict.supply_mw),
            verdict.supply_mw.values(),
            cycle((GREEN, PURPLE, SKY, ORANGE)),
        ),
        ("unserved", schedule.shortage_mw.sum(axis=0), VERMILION),
    ]
    stack = [(name, mw, shade, 1) for (name, mw), shade in zip(layers, colours, strict=True)]
    stack += [(name, mw.clip(min=0), shade, 1) for name, mw, shade in others]
    stack += [(f"{name}, drawn", mw.clip(max=0), shade, -1) for name, mw, shade in others]
    handles = []
    totals = {side: np.zeros(case.periods) for side in (1, -1)}
    for name, mw, shade, side in [layer for layer in stack if np.abs(layer[1]).max() > 1e-6]:
        (base, top), edges = over_time(ax, [totals[side], totals[side] + mw])
        look = {"color": shade, "label": name, "alpha": 1 if side > 0 else 0.5}
        handles.append(ax.stairs(top, edges, baseline=base, fill=True, **look))
        totals[side] = totals[side] + mw
    demand = case.bus_demand().sum(axis=0)
    lines = [("demand", demand, "-")]
    loaded = demand - totals[-1]
    if np.any(case.reserve_mw):
        lines += [
            ("+ reserve asked", loaded + case.reserve_mw, "--"),
            ("+ reserve held", loaded + verdict.reserve_mw, ":"),
        ]
    for name, mw, dashes in lines:
        look = {"color": "black", "linestyle": dashes, "label": name}
        handles.append(ax.stairs(*over_time(ax, mw), baseline=None, **look))
    highest = max(over_time(ax, mw)[0].max() for mw in (totals[1], *(mw for _, mw, _ in lines)))
    ax.set_xlim(0.5, case.periods + 0.5)
    ax.set_ylim(1.1 * min(0, over_time(ax, totals[-1])[0].min()), 1.04 * highest + 1e-6)
    with_commas(ax.yaxis)
    ax.legend(
        handles=handles[::-1],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize="small",
    )
    return ax
