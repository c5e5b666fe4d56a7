"""How a method's iteration went."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter

from ...models.runs.result import Result
from ...models.runs.split_result import SplitResult, in_own_units
from .fonts import with_fonts
from .style import axes, colour_bar, colours_of, label, legend_above, require, several, with_commas

_MOST_CURVES = 30
_BOUND: dict[str, Any] = {"linestyle": "--"}
_STAGE: dict[str, Any] = {"linestyle": ":", "linewidth": 0.9}
_COST: dict[str, Any] = {"marker": "o", "markersize": 3}


@with_fonts
def convergence(
    results: Any,
    x: Literal["iteration", "seconds", "sweeps"] = "iteration",
    optimum: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each method's lower bound and best cost, against the optimum or the best cost known.

    A method's first stage is drawn in full colour. What later stages make of it is paler, and
    begins at a mark.
    """
    shown = [result for result in several(results) if len(result.history) and x in result.history]
    require(shown, "a history")
    ax = axes(ax, "time (s)" if x == "seconds" else x, _cost_heading(shown))
    handles: list[Any] = []
    for result, shade in zip(shown, colours_of(result.method for result in shown), strict=True):
        history = result.history.set_index(x)
        style = {"color": shade, "drawstyle": "steps-post"}
        stage = history["stage"].replace("start", "iteration")
        own = (
            int(np.cumprod(stage == stage.iloc[0]).sum()) if result.has_own_figures else len(stage)
        )
        for part, alpha in ((history.iloc[:own], 1.0), (history.iloc[own - 1 :], 0.45)):
            ax.plot(part["lower_bound"], alpha=alpha, **_BOUND, **style)
            is_new = (part["cost"] != part["cost"].shift()).tolist()
            ax.plot(part["cost"], alpha=alpha, markevery=is_new, **_COST, **style)
        _mark_stages(ax, stage, shade, is_named=len(shown) == 1)
        handles.append(Patch(color=shade, label=label(result.method)))
    handles += [
        Line2D([], [], color="grey", label=name, **look)
        for name, look in (("best cost", _COST), ("bound", _BOUND), ("a stage begins", _STAGE))
        if look is not _STAGE or any(result.history["stage"].nunique() > 1 for result in shown)
    ]
    costs = [result.cost for result in shown if result.cost is not None]
    if optimum is not None or costs:
        best = min(costs) if optimum is None else optimum
        name = "best known" if optimum is None else "optimum"
        handles.append(ax.axhline(best, color="grey", linewidth=0.8, zorder=0, label=name))
        # The first bounds are far below; the story is in the last few multiples of the final gap.
        finals = [*costs, *(r.lower_bound for r in shown if r.lower_bound is not None)]
        finals += [r.own_cost for r in shown if r.own_cost is not None]
        finals += [(best + r.own_bound) / 2 for r in shown if r.own_bound is not None]
        reach = max(*(abs(value - best) for value in finals), 1e-3 * abs(best), 1e-6)
        ax.set_ylim(best - 4 * reach, best + 2 * reach)
    with_commas(ax.yaxis)
    legend_above(ax, handles, columns=4)
    return ax


def _cost_heading(results: Sequence[Result]) -> str:
    first = results[0]
    return (
        in_own_units("cost ($)", first.maximises) if isinstance(first, SplitResult) else "cost ($)"
    )


def _mark_stages(ax: Axes, stage: Any, shade: Any, is_named: bool) -> None:
    """A stage begins where the last record of the one before it stands."""
    firsts = np.flatnonzero(stage.to_numpy()[1:] != stage.to_numpy()[:-1]).tolist()
    for count, last in enumerate(firsts):
        ax.axvline(stage.index[last], color=shade, **_STAGE)
        if is_named:
            at = (stage.index[last], 0.02 + 0.3 * (count % 3))
            look = {"fontsize": 7, "rotation": 90, "ha": "right"}
            ax.annotate(stage.iloc[last + 1], at, xycoords=ax.get_xaxis_transform(), **look)  # type: ignore[arg-type]


@with_fonts
def violation(results: Any, ax: Axes | None = None) -> Axes:
    """The worst violation of a relaxed constraint in each pass of an iterative method."""
    shown = [result for result in several(results) if "violation" in result.history]
    require(shown, "a result of an iterative method, such as alr")
    size = "the row's size" if isinstance(shown[0], SplitResult) else "demand or cap"
    ax = axes(ax, "iteration", f"worst violation (% of {size})")
    for result, shade in zip(shown, colours_of(result.method for result in shown), strict=True):
        worst = 100 * result.history["violation"].dropna()
        ax.plot(
            np.arange(len(worst)) + 1,
            worst.clip(lower=1e-3),
            color=shade,
            label=label(result.method),
            marker="." if len(worst) < 5 else "",
        )
    if tolerance := shown[0].options.get("tolerance"):
        ax.axhline(100 * tolerance, color="grey", linestyle=":", label="tolerance")
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_minor_formatter(NullFormatter())
    with_commas(ax.yaxis)
    legend_above(ax)
    return ax


def multipliers(result: Result, ax: Axes | None = None) -> Axes:
    """The price of energy that the multipliers make in each period, across the iterations.

    For a split, it is the multiplier of each of the first 200 relaxed rows.
    """
    column = "energy_price"
    headings = ("period", "energy price ($/MWh)")
    if isinstance(result, SplitResult):
        column = "row_prices"
        headings = ("relaxed row", "multiplier")
    require(column in result.history, "a result of an iterative method, such as alr")
    prices = result.history.set_index("iteration")[column].dropna()
    ax = axes(ax, *headings)
    scale = ScalarMappable(Normalize(1, max(len(prices), 2)), colormaps["viridis_r"])
    for position in np.unique(np.linspace(0, len(prices) - 1, _MOST_CURVES).astype(int)):
        series = prices.iloc[position]
        is_last = position == len(prices) - 1
        ax.stairs(
            series,
            np.arange(len(series) + 1) + 0.5,
            baseline=None,
            color=scale.to_rgba(position + 1),
            linewidth=2 if is_last else 0.7,
        )
    colour_bar(ax, scale, "iteration")
    return ax
