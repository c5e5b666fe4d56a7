"""Where a gap comes from."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from .fonts import with_fonts
from .style import axes, colour_bar, heat_map, require

if TYPE_CHECKING:
    import pandas as pd

_MOST_SOURCES = 12


@with_fonts
def gap_sources(table: "pd.DataFrame", ax: Axes | None = None) -> Axes:
    """What `ucgap.gap_sources` gives: the largest sources by period, each with its share."""
    require(table.size, "a gap")
    shown = table.iloc[:, :_MOST_SOURCES].copy()
    if len(rest := table.columns[_MOST_SOURCES:]):
        shown[f"{len(rest):,} others"] = table[rest].sum(axis=1)
    shares = shown.sum() / shown.to_numpy().sum()
    names = [f"{share:.0%} {name}" for name, share in shares.items()]
    ax = axes(ax, "period", "source, with its share of the gap")
    image = heat_map(ax, shown.to_numpy().T, names, cmap="Blues", vmin=0)
    colour_bar(ax, image, "part of the gap ($)")
    return ax
