"""The plot of the proven gap against time."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure
from store import Record

COLOURS = {"hybrid": "#009E73", "milp": "#333333", "Egret": "#D55E00"}


def gap_against_time(by_case: Mapping[str, Sequence[Record]], path: Path) -> None:
    """A panel for each case on which all three have a trace."""
    shown = {case: runs for case, runs in by_case.items() if len(runs) == len(COLOURS)}
    if not shown:
        return
    figure = Figure((8, 3.2), layout="constrained")
    panels = figure.subplots(1, len(shown), sharex=True, sharey=True, squeeze=False).flat
    for ax, (case, runs) in zip(panels, shown.items(), strict=True):
        for run in runs:
            seconds, gaps = zip(*run["trace"], strict=True)
            percent = [100 * gap for gap in gaps]
            look = {"color": COLOURS[run["method"]], "label": run["method"]}
            ax.plot(seconds, percent, "o-", markevery=[-1], drawstyle="steps-post", **look)
        ax.axhline(100 * runs[0]["asked_gap"], color="grey", linestyle=":")
        ax.set(title=case, xlabel="time from start (s)", ylabel="proven gap (%)")
        ax.set(xscale="log", yscale="log", xlim=(1, 300))
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter("{x:g}")
        ax.label_outer()
    handles, names = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, names, loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
