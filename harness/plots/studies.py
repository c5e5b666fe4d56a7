"""A study's table at a glance."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from .style import MARKERS, axes, colours_of, label, legend_above, require, with_commas

_LEAST_GAP_PERCENT = 1e-4
_DASHES = "-", "--", "-.", ":"


def _table(study: Any) -> pd.DataFrame:
    return study if isinstance(study, pd.DataFrame) else pd.DataFrame(study.table)


def _logarithmic(axis: Any) -> None:
    with_commas(axis)
    axis.set_minor_formatter(NullFormatter())


def performance_profile(study: Any, ax: Axes | None = None) -> Axes:
    """The share of problems on which each method proved the asked gap, within a factor of the
    fastest method's time (Dolan and Moré, 2002)."""
    table = _table(study)
    labels = [
        column
        for column in table.columns[: list(table.columns).index("status")]
        if column != "method"
    ]
    problem = table[labels].astype(str).agg("|".join, axis=1)
    seconds = table["seconds"].where(table["status"] == "optimal").clip(lower=1e-3)
    ratio = seconds / seconds.groupby(problem).transform("min")
    ax = axes(ax, "time, as a multiple of the fastest method's", "problems with the gap proven (%)")
    widest = 1.5 * max([2.0, *ratio.dropna()])
    for position, (method, ratios) in enumerate(ratio.groupby(table["method"], sort=False)):
        steps = np.array([1, *sorted(ratios.dropna()), widest])
        share = [100 * (ratios <= step).mean() for step in steps]
        dashes = _DASHES[position % 4]
        ax.plot(
            steps,
            share,
            drawstyle="steps-post",
            linestyle=dashes,
            color=colours_of(table["method"].unique())[position],
            label=str(method),
        )
    ax.set_xscale("log", base=2)
    ax.set(xlim=(0.97, widest), ylim=(-3, 103))
    _logarithmic(ax.xaxis)
    legend_above(ax, columns=5)
    return ax


def gap_by_size(study: Any, ax: Axes | None = None) -> Axes:
    """Each run's proven gap against its number of units. Takes any table with those columns."""
    table = _table(study).dropna(subset="gap")
    require(len(table), "a proven gap")
    ax = axes(ax, "units", "proven gap (%)")
    for position, (method, runs) in enumerate(table.groupby("method", sort=False)):
        gaps = (100 * runs["gap"]).clip(lower=_LEAST_GAP_PERCENT)
        ax.plot(
            runs["units"],
            gaps,
            MARKERS[position % len(MARKERS)],
            fillstyle="none",
            color=colours_of(table["method"].unique())[position],
            label=str(method),
        )
    ax.set(xscale="log", yscale="log")
    for axis, values in (
        (ax.xaxis, table["units"]),
        (ax.yaxis, (100 * table["gap"]).clip(lower=_LEAST_GAP_PERCENT)),
    ):
        low = np.floor(np.log10(values.min() / 1.1))
        high = np.ceil(np.log10(values.max() * 1.1))
        axis.set_view_interval(10**low, 10**high, ignore=True)
        _logarithmic(axis)
    legend_above(ax, columns=5)
    return ax


def sweep_profile(study: Any, ax: Axes | None = None) -> Axes:
    """The share of problems on which each method's own bound reached the study's target, within so
    many sweeps: a data profile (Moré and Wild, 2009)."""
    races, longest = _races(study)
    races = [race for race in races if race.target is not None]
    require(len(races), "a study with a target")
    ax = axes(ax, "sweeps of the subproblems", "problems at the target (%)")
    methods = races[0].traces
    for position, (method, colour) in enumerate(zip(methods, colours_of(methods), strict=True)):
        work = np.array([race.work_to_target(method, "sweeps") for race in races])
        steps = np.array([0, *np.sort(work[np.isfinite(work)]), longest])
        share = [100 * (work <= step).mean() for step in steps]
        ax.step(
            steps, share, where="post", ls=_DASHES[position % 4], c=colour, label=_short(method)
        )
    ax.set(xlim=(0, longest), ylim=(-3, 103))
    legend_above(ax)
    return ax


def convergence_bands(study: Any, ax: Axes | None = None) -> Axes:
    """How far each method's own bound is below the best cost, sweep by sweep: the median over the
    study's cases and seeds, in a band between the quartiles."""
    races, longest = _races(study)
    ax = axes(ax, "sweeps of the subproblems", "own bound below the best cost (%)")
    methods = races[0].traces
    sweeps = np.linspace(1, longest, 200)
    for position, (method, colour) in enumerate(zip(methods, colours_of(methods), strict=True)):
        gaps = []
        for race in races:
            trace = race.traces[method]
            so_far = np.searchsorted(np.maximum.accumulate(trace.sweeps), sweeps, side="right")
            gaps.append(100 * np.append(1, race.below(trace.bound))[np.maximum(so_far, 1)])
        low, middle, high = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0).clip(
            min=_LEAST_GAP_PERCENT
        )
        ax.fill_between(sweeps, low, high, color=colour, alpha=0.15, lw=0)
        ax.plot(sweeps, middle, ls=_DASHES[position % 4], c=colour, label=_short(method))
    ax.set(xlim=(0, longest), yscale="log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    _logarithmic(ax.yaxis)
    legend_above(ax)
    return ax


def _races(study: Any) -> tuple[list[Any], float]:
    races = getattr(study, "_races", [])
    require(
        longest := max((race.longest("sweeps") for race in races), default=0), "a study with sweeps"
    )
    return races, longest


def _short(method: str) -> str:
    return label(method.rpartition(".py:")[2])
