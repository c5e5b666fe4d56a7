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
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ...models.runs.result import Result
from ...models.runs.split_result import SplitResult, in_own_units
from .fonts import with_fonts
from .style import axes, colour_bar, colours_of, label, legend_above, require, several, with_commas

_MOST_CURVES = 30
_BOUND: dict[str, Any] = {"linestyle": "--"}
_STAGE: dict[str, Any] = {"linestyle": ":", "linewidth": 0.9}
_POLISH: dict[str, Any] = {"alpha": 0.4}
_COST: dict[str, Any] = {"marker": "o", "markersize": 3}


@with_fonts
def convergence(
    results: Any,
    x: Literal["iteration", "seconds", "sweeps"] = "iteration",
    optimum: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each method's lower bound and best cost, against the optimum or the best cost known.

    By iteration, a method such as `alr` shows its own iterations, as a comparison's table counts
    them. Otherwise every record of the history is drawn, and what polishing adds is paler.
    """
    shown = [result for result in several(results) if len(result.history) and x in result.history]
    require(shown, "a history")
    is_by_loop = x == "iteration" and all("violation" in result.history for result in shown)
    headings = {"seconds": "time (s)", "sweeps": "sweeps", "iteration": "record of the history"}
    ax = axes(ax, "iteration" if is_by_loop else headings[x], _cost_heading(shown))
    handles: list[Any] = []
    keys = {"best cost": _COST, "bound": _BOUND}
    middle_bounds: list[float] = []
    for result, shade in zip(shown, colours_of(result.method for result in shown), strict=True):
        history = _own_iterations(result) if is_by_loop else result.history.set_index(x)
        keys |= _draw_course(ax, history, shade, result.has_own_figures, len(shown) == 1)
        handles.append(Patch(color=shade, label=label(result.method)))
        middle_bounds += (
            history["lower_bound"].dropna().astype(float).quantile([0.3]).dropna().tolist()
        )
    handles += [Line2D([], [], color="grey", label=name, **look) for name, look in keys.items()]
    costs = [result.cost for result in shown if result.cost is not None]
    if optimum is not None or costs:
        best = min(costs) if optimum is None else optimum
        name = "best known" if optimum is None else "optimum"
        handles.append(ax.axhline(best, color="grey", linewidth=0.8, zorder=0, label=name))
        ax.set_ylim(*_range_of_interest(shown, best, middle_bounds))
    if x != "seconds":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    with_commas(ax.yaxis)
    legend_above(ax, handles, columns=3)
    return ax


def _own_iterations(result: Result) -> Any:
    own = result.history.dropna(subset="violation")
    return own.set_axis(range(1, len(own) + 1))


def _draw_course(
    ax: Axes, history: Any, shade: Any, has_own_figures: bool, names_stages: bool
) -> dict[str, dict[str, Any]]:
    """Returns the further keys that the legend needs for it."""
    style = {"color": shade, "drawstyle": "steps-post"}
    stage = history["stage"].replace("start", "iteration")
    own = int(np.cumprod(stage == stage.iloc[0]).sum()) if has_own_figures else len(stage)
    for part, alpha in ((history.iloc[:own], 1.0), (history.iloc[own - 1 :], _POLISH["alpha"])):
        ax.plot(part["lower_bound"], alpha=alpha, **_BOUND, **style)
        is_new = (part["cost"] != part["cost"].shift()).tolist()
        ax.plot(part["cost"], alpha=alpha, markevery=is_new, **_COST, **style)
    _mark_stages(ax, stage, shade, names_stages)
    keys = {"a stage begins": _STAGE} if stage.nunique() > 1 else {}
    return keys | ({"pale: polishing": _POLISH} if own < len(stage) else {})


def _range_of_interest(
    results: Sequence[Result], best: float, middle_bounds: list[float]
) -> tuple[float, float]:
    """The first bounds are far below. A few times the final gap shows most of a run."""
    finals = [
        own for r in results for own in (r.cost, r.lower_bound, r.own_cost) if own is not None
    ]
    finals += [(best + r.own_bound) / 2 for r in results if r.own_bound is not None]
    reach = max(*(abs(value - best) for value in finals), 1e-3 * abs(best), 1e-6)
    # In a short run, that would leave out nearly every record.
    depth = max(4 * reach, *(1.1 * (best - bound) for bound in middle_bounds), 0)
    return best - depth, best + max(2 * reach, depth / 4)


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
    """The worst violation of a relaxed constraint in each iteration of an iterative method."""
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
