"""Rewrite the measured tables of the docs from the stored runs."""

import json
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import exact
import pandas as pd
import peers
import plot
import suites
import waiting
from departures import departures
from heuristics import heuristics
from published import stiffness
from stored import cell, charged, result_of, runs, table

import ucgap
from ucgap.harness.study.summary import shown_standings

DOCS = Path(__file__).parents[1] / "docs"
egret = partial(peers.figures, "egret")
OTHER_PAGES = {"departures": "methods.md", "heuristics": "methods.md", "stiffness": "paper.md"}


def headline() -> str:
    bundle, milp = runs("bundle"), runs("milp")
    ratios = [charged(egret(case)) / bundle.loc[case, "wall_seconds"] for case in suites.LARGE]
    rows = [
        [
            f"`{case}`",
            bundle.loc[case, "units"],
            *map(cell, (bundle.loc[case], milp.loc[case], egret(case))),
            f"{ratio:.0f}×",
        ]
        for case, ratio in zip(suites.LARGE, ratios, strict=True)
    ]
    return (
        table(["Case", "Units", "`bundle`", "`milp`", "Egret", "Egret / `bundle`"], rows)
        + f"\n\nIn the geometric mean `bundle` is {geometric_mean(ratios):.0f} times as fast "
        f"as Egret."
    )


def bounds() -> str:
    bundle, milp = runs("bundle"), runs("milp")
    rows = [
        [
            f"`{case}`",
            *(
                f"{_money(r['cost'])} / {_money(r['lower_bound'])}"
                for r in (bundle.loc[case], milp.loc[case], egret(case))
            ),
        ]
        for case in suites.LARGE
    ]
    return table(["Cost / bound ($)", "`bundle`", "`milp`", "Egret"], rows)


def tight() -> str:
    ours, gap = runs("tight"), suites.TIGHT_GAP
    ratios = [charged(egret(case), gap) / charged(ours.loc[case], gap) for case in suites.CA]
    rows = [
        [f"`{case}`", cell(ours.loc[case], gap), cell(egret(case), gap), f"{ratio:.0f}×"]
        for case, ratio in zip(suites.CA, ratios, strict=True)
    ]
    return (
        table(["Case", "`hybrid`", "Egret", "Egret / `hybrid`"], rows)
        + f"\n\nIn the geometric mean `hybrid` is {geometric_mean(ratios):.1f} times as fast."
    )


def hybrid() -> str:
    sides: dict[str, Callable[[str], Any]] = {
        "`hybrid`": runs("hybrid").loc.__getitem__,
        "`milp`": runs("rts").loc.__getitem__,
        "Egret": egret,
    }
    rows = [[f"`{case}`", *(cell(run(case)) for run in sides.values())] for case in suites.RTS]
    means = [geometric_mean(charged(run(case)) for case in suites.RTS) for run in sides.values()]
    rows.append(["Geometric mean", *(f"{mean:.1f} s" for mean in means)])
    rows.append(["Over `hybrid`'s", *(f"{mean / means[0]:.1f}×" for mean in means)])
    return table(["Case", *sides], rows)


def rts() -> str:
    bundle, cuts, names = runs("bundle"), runs("cuts"), suites.pglib("rts_gmlc")
    rows = [[f"`{case}`", cell(bundle.loc[case]), cell(cuts.loc[case])] for case in names]
    medians = [side.loc[names, ["wall_seconds", "gap"]].median() for side in (bundle, cuts)]
    rows.append(["Median", *(f"{m['wall_seconds']:.1f} s, {m['gap']:.3%}" for m in medians)])
    return table(["Case", "`bundle`", "`cuts`"], rows)


def _money(cost: float | None) -> str:
    return "-" if pd.isna(cost) else f"{cost:,.0f}"


def _rows(*names: str, gap: float = suites.GAP) -> list[list[str]]:
    return [
        [
            f"`{case}`",
            f"{run['units']:,}",
            f"`{run['method']}`",
            cell(run, gap),
            _money(run["cost"]),
        ]
        for case, run in runs(*names).iterrows()
    ]


def listed(*names: str, gap: float = suites.GAP, more: tuple[list[str], ...] = ()) -> str:
    header = ["Case", "Units", "Method", "Time, gap, memory", "Cost ($)"]
    return table(header, [*_rows(*names, gap=gap), *more])


def pypsa() -> str:
    peer = peers.figures("pypsa", "network")
    case, units, *_ = _rows("pypsa")[0]
    return listed("pypsa", more=([case, units, "PyPSA", cell(peer), _money(peer["cost"])],))


def early() -> str:
    said = []
    for case in suites.LARGE[2:]:
        run = runs("milp").loc[case]
        result = result_of(run["key"])
        first = result["stages"][0]
        seconds = run["wall_seconds"] - result["seconds"] + first["seconds"]
        excess = first["cost"] / runs("bundle").loc[case, "cost"] - 1
        said.append(f"after {seconds:.0f} s, {excess:.1%} above `bundle`'s")
    return f"On the two `ferc` cases `milp` has its first schedule {', and '.join(said)}."


def grid() -> str:
    both = runs("grid")
    whole, blind = (both.loc[case] for case in both.index.unique())
    least = blind["lower_bound"].max() / whole["cost"].min() - 1
    most = blind["cost"].min() / whole["lower_bound"].max() - 1
    return (
        f"{listed('grid', gap=5e-3)}\n\n"
        f"That commitment costs between {least:.2%} and {most:.2%} more than the optimum."
    )


def _verified(*tables: pd.DataFrame) -> str:
    words = pd.concat(tables)["bound_is"]
    return f"Of these {len(words)} bounds, {(words == 'verified').sum()} are verified."


def grids() -> str:
    given = runs("grids")
    copies = runs("grid_copies")
    rows = [
        [f"`{case}`", f"{run['units']:,}", cell(run), _money(run["cost"]), cell(copy)]
        for (case, run), (_, copy) in zip(given.iterrows(), copies.iterrows(), strict=True)
    ]
    header = ["Case", "Units", "Time, gap, memory", "Cost ($)", "A perturbed copy"]
    return f"{table(header, rows)}\n\n{_verified(given, copies)}"


def week() -> str:
    return f"{listed('week', gap=suites.WEEK_GAP)}\n\n{_verified(runs('week'))}"


def beside_the_milp(name: str, gap: float) -> str:
    both = runs(name)
    default = both[both["method"] == "hybrid"]
    milp = both[both["method"] == "milp"]
    rows = [
        [f"`{case}`", cell(default.loc[case], gap), cell(milp.loc[case], gap)]
        for case in default.index
    ]
    rows.append(["Median", *(f"{side['wall_seconds'].median():.1f} s" for side in (default, milp))])
    return f"{table(['Case', '`hybrid`', '`milp`'], rows)}\n\n{_verified(default)}"


def _literature() -> list[tuple[Any, pd.DataFrame, float]]:
    cases = pd.read_json(suites.RUNS / "paper.json").groupby("case", sort=False)
    return [(case, part.set_index("method"), ucgap.known(case)[1]) for case, part in cases]


def own() -> str:
    rows = []
    for case, run, best in _literature():
        alr, control = run.loc["alr"], run.loc["priority"]
        shares = [
            alr["own_cost"] / best - 1,
            1 - alr["own_bound"] / best,
            alr["cost"] / best - 1,
            1 - alr["lower_bound"] / best,
            *(control[key] / best - 1 for key in ("own_cost", "cost")),
        ]
        cells = ["none" if pd.isna(share) else f"{share:z.2%}" for share in shares]
        rows.append([f"`{case}`", f"{best:,.0f}", alr["iterations"], *cells])
    header = ["Case", "Best known ($)", "Steps", "Own cost", "Own bound", "Polished cost"]
    return table([*header, "Polished bound", "`priority`, own", "`priority`, polished"], rows)


def paper() -> str:
    methods, rows = ["alr", "bundle", "cuts"], []
    for case, run, best in _literature():
        cells = [
            f"{r.seconds:.1f} s{'†' if pd.notna(r.stopped_by) else ''}, {r.gap:.3%}"
            for r in run.loc[methods].itertuples()
        ]
        plain, lifted = run.loc[["bundle", "cuts"], "lower_bound"]
        rows.append([f"`{case}`", *cells, f"{(lifted - plain) / (best - plain):.0%}"])
    return table(["Case", *(f"`{m}`" for m in methods), "Duality gap that cuts close"], rows)


def larger() -> str:
    figures, tree = json.loads((suites.RUNS / "own.json").read_text()), runs("open")
    best = tree["cost"].where(tree.index != "synthetic-week", tree["lower_bound"])
    excess = pd.Series({name: cost / best[name] - 1 for name, (cost, _) in figures.items()})
    week, steps = excess.pop("synthetic-week"), [count for _, count in figures.values()]
    return (
        f"On the twelve days of `rts_gmlc` the own cost is {excess.median():.2%} above the best "
        f"known in the median, and {excess.max():.2%} at worst. On `synthetic-week` it is "
        f"{week:.2%} above a proven bound. These runs take {min(steps)} to {max(steps)} steps."
    )


def standings() -> str:
    header, *rows = shown_standings(json.loads((suites.RUNS / "standings.json").read_text()))
    return table([str(title).capitalize().replace("W-t-l", "W-T-L") for title in header], rows)


TABLES: dict[str, Callable[[], str]] = {
    **{make.__name__: make for make in (headline, bounds, tight, early, hybrid, rts)},
    **{make.__name__: make for make in (own, paper, grid, grids, week, pypsa)},
    "alr": partial(listed, "alr", gap=1e-2),
    "rts_days": partial(beside_the_milp, "rts_days", suites.GAP),
    "paper_copies": partial(beside_the_milp, "paper_copies", suites.TIGHT_GAP),
    "growth": partial(listed, "growth"),
    "wider": partial(listed, "wider_milp"),
    **{name: partial(listed, name, gap=1.0) for name in ("year", "rts_month")},
    **{make.__name__: make for make in (departures, heuristics, stiffness, larger, standings)},
    **{make.__name__: make for make in (exact.exact, exact.left_open, exact.verify)},
    **{make.__name__: make for make in (waiting.paired, waiting.multiples, waiting.sets)},
    **{make.__name__: make for make in (waiting.families, waiting.other_waits, waiting.rts_year)},
}


def rewrite() -> None:
    """A table whose runs are not stored here stays as it is."""
    for name, make in TABLES.items():
        path = DOCS / OTHER_PAGES.get(name, "benchmarks.md")
        try:
            block = f"<!-- {name} -->\n{make()}\n<!-- end -->"
            if name == "headline":
                plot.gap_against_time(DOCS / "gap-against-time.png")
        except FileNotFoundError as error:
            print(f"kept the table '{name}': there is no {error.filename}")
            continue
        place, text = f"<!-- {name} -->.*?<!-- end -->", path.read_text(encoding="utf-8")
        text = re.sub(place, lambda _, block=block: block, text, flags=re.DOTALL)
        path.write_text(text, encoding="utf-8")
