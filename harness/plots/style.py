"""What all figures share: colours that suit colour-blind readers, and labels that stay text."""

from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...models.case.case import Case
from ...models.common.arrays import Array
from ...models.common.errors import InputError
from ...models.runs.result import Result, data_of
from ...models.split.split import Split
from .fonts import Arguments, drawable

SIZE = (6.4, 3.8)
# Okabe and Ito's palette.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
_METHOD_COLOURS = {
    "milp": "#333333",
    "published": "#8C510A",
    "alr": BLUE,
    "lr": VERMILION,
    "bundle": GREEN,
    "hybrid": PURPLE,
    "cuts": ORANGE,
    "branch": SKY,
    "priority": "#999999",
    "polyak": GREEN,
    "volume": ORANGE,
    "surrogate": SKY,
    "level": "#8C510A",
    "admm": PURPLE,
}
MARKERS = "osD^vP"
_LONGEST_LABEL = 22
_MOST_STEPS = 400  # across a figure; more periods are shown as means


def axes(ax: Axes | None, x: str, y: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=SIZE, layout="constrained")
    ax.set(xlabel=literal(x), ylabel=literal(y))
    ax.spines[["top", "right"]].set_visible(False)
    if x in ("period", "iteration"):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    return ax


def literal(text: str) -> str:
    return text.replace("$", r"\$")


def label(name: object) -> str:
    """A name from a case: never a formula, and never so long that it crowds the figure out."""
    text = str(name)
    short = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
    return literal(drawable(short))


def colours_of(methods: Iterable[str]) -> list[Any]:
    """Each method's own colour, or a free one where another has it already."""
    chosen: list[Any] = []
    for method in methods:
        options = (
            _METHOD_COLOURS.get(method),
            *COLOURS,
            *colormaps["tab20b"](range(0, 20, 2)).tolist(),
        )
        chosen.append(next((c for c in options if c and c not in chosen), "grey"))
    return chosen


def over_time(ax: Axes, values: Any) -> tuple[Array, Array]:
    """Values by period and the edges between them. A long horizon gets means of whole days."""
    values = np.asarray(values, float)
    periods = values.shape[-1]
    block = 1 if periods <= _MOST_STEPS else 24 * -(-periods // (24 * _MOST_STEPS))
    block = block if block == 1 or periods > 60 * block else -(-periods // _MOST_STEPS)
    edges = np.append(np.arange(0, periods, block), periods)
    if block > 1:
        ax.set_xlabel(f"period (means of {block})")
    return np.add.reduceat(values, edges[:-1], axis=-1) / np.diff(edges), edges + 0.5


def likeliest(result: Result) -> tuple[str | None, Result]:
    """The scenario that a figure shows, if there are any, and its result."""
    weights = {name: own["probability"] for name, own in (data_of(result).scenarios or {}).items()}
    name = max(weights, key=weights.__getitem__, default=None)
    return name, result if name is None else result.scenarios[name]


def of_a_case(draw: Callable[Arguments, Axes]) -> Callable[Arguments, Axes]:
    """For a figure of units and periods, which a split does not have."""

    @wraps(draw)
    def drawn(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Axes:
        if any(isinstance(given, Split) for given in (*arguments, *keywords.values())):
            raise InputError(f"plot.{draw.__name__}: needs a case, and not a split of a model")
        return draw(*arguments, **keywords)

    return drawn


def certain(case: Case, result: Result) -> tuple[Case, Result, str]:
    """The case and result to draw, and the end of the axis's label that says which those are."""
    name, shown = likeliest(result)
    return (
        (case, result, "") if name is None else (case.scenario(name), shown, f", in {label(name)}")
    )


def with_commas(axis: Any) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def legend_above(ax: Axes, handles: Sequence[Any] | None = None, columns: int = 4) -> None:
    """Above the data, where it can hide none."""
    if handles := handles or ax.get_legend_handles_labels()[0]:
        ax.legend(
            handles=handles,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            frameon=False,
            fontsize="small",
            columnspacing=1.2,
            borderaxespad=0.2,
        )


def heat_map(ax: Axes, values: Array, rows: Iterable[str], **style: Any) -> Any:
    """A row for each name and a column for each period."""
    count = len(values)
    means, edges = over_time(ax, values)
    style["rasterized"] = means.size > 3000
    image = ax.pcolormesh(edges, np.arange(count + 1) - 0.5, means, **style)
    ax.set_yticks(range(count), [label(row) for row in rows], fontsize=7 if count > 14 else 9)
    ax.set_ylim(count - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    return image


def colour_bar(ax: Axes, image: Any, text: str) -> None:
    ax.figure.colorbar(image, ax=ax, label=literal(text), pad=0.02)


def several(results: Any) -> list[Result]:
    """One result, several, or those of a comparison."""
    return [results] if isinstance(results, Result) else list(getattr(results, "results", results))


def require(is_there: object, what: str) -> None:
    if not is_there:
        raise InputError(f"plot: there is nothing to draw without {what}")
