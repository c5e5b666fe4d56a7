"""Rewrite the tables and the plot of docs/benchmarks.md from the stored runs."""

import json
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import pandas as pd
import suites
from matplotlib.figure import Figure

DOCS = Path(__file__).parents[1] / "docs"
COLOURS = {"bundle": "#009E73", "milp": "#333333", "Egret": "#D55E00"}


def runs(*names: str) -> pd.DataFrame:
    return pd.concat(pd.read_csv(suites.RUNS / f"{name}.csv") for name in names).set_index("case")


def stored(key: str) -> dict[str, Any]:
    return json.loads((suites.RUNS / "runs" / f"{key}.json").read_text())["result"]


def egret(case: str, ending: str = "json") -> dict[str, Any]:
    path = suites.RUNS / "egret" / f"{case.replace('/', '_')}.{ending}"
    run = json.loads(path.read_text())
    gap = 1 - run["lower_bound"] / run["cost"] if run["cost"] else None
    return run | {"wall_seconds": run["seconds"], "gap": gap}


def table(header: list[str], rows: Iterable[list[Any]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def is_proven(run: Any, gap: float = suites.GAP) -> bool:
    return bool(pd.notna(run["gap"]) and run["gap"] <= gap)


def cell(run: Any, gap: float = suites.GAP) -> str:
    seconds = run["wall_seconds"]
    reached = f"{run['gap']:.3%}" if pd.notna(run["gap"]) else "no schedule"
    time = f"{seconds:.1f} s" if seconds < 20 else f"{seconds:.0f} s"
    return (
        f"{time}, {reached}{'' if is_proven(run, gap) else '†'}, {run['peak_mib'] / 1024:.1f} GiB"
    )


def charged(run: Any) -> float:
    return min(run["wall_seconds"], suites.TIME_LIMIT) if is_proven(run) else suites.TIME_LIMIT


def headline() -> str:
    bundle, milp, rows, over_both, over_egret = runs("bundle"), runs("milp"), [], [], []
    for case in suites.LARGE:
        ours, peer = bundle.loc[case], egret(case)
        over_both.append(min(charged(milp.loc[case]), charged(peer)) / ours["wall_seconds"])
        over_egret.append(charged(peer) / ours["wall_seconds"])
        rows.append(
            [
                f"`{case}`",
                ours["units"],
                cell(ours),
                cell(milp.loc[case]),
                cell(peer),
                f"{over_both[-1]:.0f}×",
            ]
        )
    header = ["Case", "Units", "`bundle`", "`milp`", "Egret", "Faster rival / `bundle`"]
    return (
        f"{table(header, rows)}\n\n"
        f"In the geometric mean `bundle` is {geometric_mean(over_both):.0f} times as fast as the "
        f"faster rival, and {geometric_mean(over_egret):.0f} times as fast as Egret."
    )


def bounds() -> str:
    bundle, milp = runs("bundle"), runs("milp")
    rows = [
        [
            f"`{case}`",
            *(
                f"{r['cost']:,.0f} / {r['lower_bound']:,.0f}" if pd.notna(r["cost"]) else "-"
                for r in (bundle.loc[case], milp.loc[case], egret(case))
            ),
        ]
        for case in suites.LARGE
    ]
    return table(["Cost / bound ($)", "`bundle`", "`milp`", "Egret"], rows)


def families() -> str:
    bundle, rows = runs("bundle"), []
    for family in ("ca", "ferc"):
        part = bundle[bundle.index.str.startswith(family)]
        times = part["wall_seconds"]
        proven = f"{(part['gap'] <= suites.GAP).sum()} of {len(part)}"
        rows.append(
            [
                f"`{family}`",
                proven,
                f"{times.median():.1f} s",
                f"{times.max():.1f} s",
                f"{part['peak_mib'].max():.0f} MiB",
            ]
        )
    return table(["Cases", "Proven to 0.1%", "Median time", "Longest", "Most memory"], rows)


def reference() -> str:
    milp, rows, ratios = runs("milp", "rts"), [], []
    for case in suites.WITH_EGRET[:4]:
        ours, peer, details = milp.loc[case], egret(case), stored(milp.loc[case, "key"])["details"]
        ratios.append(charged(peer) / charged(ours))
        lp = f"{details['lp_bound']:,.0f} / {egret(case, 'lp.json')['cost']:,.0f}"
        rows.append(
            [
                f"`{case}`",
                f"{details['build_seconds']:.0f} s / {peer['build_seconds']:.0f} s",
                lp,
                cell(ours),
                cell(peer),
            ]
        )
    header = ["Case", "Build, ours / Egret", "LP bound, ours / Egret", "`milp`", "Egret"]
    return (
        table(header, rows)
        + f"\n\nIn the geometric mean `milp` is {geometric_mean(ratios):.1f} times as fast."
    )


def hybrid() -> str:
    milp, both = runs("rts"), runs("hybrid")
    ratio = geometric_mean(charged(milp.loc[c]) / charged(both.loc[c]) for c in suites.RTS)
    rows = [[f"`{case}`", cell(both.loc[case]), cell(milp.loc[case])] for case in suites.RTS]
    return (
        table(["Case", "`hybrid`", "`milp`"], rows)
        + f"\n\nIn the geometric mean `hybrid` is {ratio:.1f} times as fast."
    )


def rts() -> str:
    bundle, everything, rows = runs("bundle"), runs("bundle", "rts", "hybrid", "best"), []
    for case in suites.pglib("rts_gmlc"):
        run, known = bundle.loc[case], everything.loc[[case]]
        best = known["cost"].min()
        figures = (
            f"{run['cost'] / best - 1:.2%}",
            f"{run['cost'] / known['lower_bound'].max() - 1:.2%}",
        )
        rows.append([f"`{case}`", f"{run['wall_seconds']:.1f} s", f"{run['gap']:.2%}", *figures])
    return table(
        ["Case", "Time", "Proven gap", "Above the best cost", "Above the best bound"], rows
    )


def listed(name: str, gap: float = suites.GAP) -> str:
    rows = [
        [
            f"`{case}`",
            f"{run['units']:,}",
            f"`{run['method']}`",
            cell(run, gap),
            "-" if pd.isna(run["cost"]) else f"{run['cost']:,.0f}",
        ]
        for case, run in runs(name).iterrows()
    ]
    return table(["Case", "Units", "Method", "Time, gap, memory", "Cost ($)"], rows)


def grid() -> str:
    both = runs("grid")
    whole, blind = (both.loc[case] for case in both.index.unique())
    least = blind["lower_bound"].max() / whole["cost"].min() - 1
    most = blind["cost"].min() / whole["lower_bound"].max() - 1
    return (
        f"{listed('grid', 5e-3)}\n\n"
        f"That commitment costs between {least:.2%} and {most:.2%} more than the optimum."
    )


def paper() -> str:
    rows = []
    for case, part in pd.read_json(suites.RUNS / "paper.json").groupby("case", sort=False):
        run, best = part.set_index("method"), part["cost"].min()
        cells = [
            f"{r.seconds:.1f} s{'†' if pd.notna(r.stopped_by) else ''}, "
            f"{r.cost / best - 1:.3%}, {r.gap:.3%}"
            for r in run.itertuples()
        ]
        rows.append([f"`{case}`", f"{best:,.0f}", *cells])
    return table(["Case", "Best cost ($)", "`milp`", "`alr`", "`bundle`"], rows)


def plot_gap_against_time() -> None:
    figure = Figure((8, 5.2), layout="constrained")
    for ax, case in zip(
        figure.subplots(2, 2, sharex=True, sharey=True).flat, suites.LARGE, strict=True
    ):
        traces = {"Egret": egret(case)["trace"]}
        for method in ("milp", "bundle"):
            run = runs(method).loc[case]
            result = stored(run["key"])
            start_up = run["wall_seconds"] - result["seconds"]
            traces[method] = [
                (h["seconds"] + start_up, h["gap"]) for h in result["history"] if h["gap"]
            ]
        for name, trace in traces.items():
            if trace:
                seconds, gap = zip(*trace, strict=True)
                ax.plot(
                    seconds,
                    [100 * g for g in gap],
                    "o-",
                    markevery=[-1],
                    drawstyle="steps-post",
                    color=COLOURS[name],
                    label=name,
                )
        ax.axhline(100 * suites.GAP, color="grey", linestyle=":")
        ax.set(
            title=case,
            xscale="log",
            yscale="log",
            xlim=(1, 900),
            xlabel="time from start (s)",
            ylabel="proven gap (%)",
        )
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter("{x:g}")
        ax.label_outer()
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="outside upper center",
        ncols=3,
        frameon=False,
    )
    figure.savefig(DOCS / "gap-against-time.png", dpi=110)


TABLES: dict[str, Callable[[], str]] = {
    **{make.__name__: make for make in (headline, bounds, families, reference, hybrid, rts, paper)},
    "alr": lambda: listed("alr", 1e-2),
    "growth": lambda: listed("growth"),
    "grid": grid,
}


def rewrite() -> None:
    """A table whose runs are not stored here stays as it is."""
    path = DOCS / "benchmarks.md"
    text = path.read_text(encoding="utf-8")
    for name, make in TABLES.items():
        try:
            block = f"<!-- {name} -->\n{make()}\n<!-- end -->"
            if name == "headline":
                plot_gap_against_time()
        except FileNotFoundError as error:
            print(f"kept the table '{name}': there is no {error.filename}")
            continue
        text = re.sub(
            f"<!-- {name} -->.*?<!-- end -->", lambda _, block=block: block, text, flags=re.DOTALL
        )
    path.write_text(text, encoding="utf-8")
