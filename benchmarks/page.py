"""The tables of docs/benchmarks.md, from the store of results."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import median

import plot
from store import Record
from tables import DOCS, table, with_block

PAGE = DOCS / "benchmarks.md"
Records = Sequence[Record]


def gap_of(run: Record) -> float | None:
    if run["cost"] is None or run["lower_bound"] is None:
        return None
    return max(run["cost"] - run["lower_bound"], 0) / abs(run["cost"])


def is_proven(run: Record) -> bool:
    gap = gap_of(run)
    return gap is not None and gap <= run["asked_gap"]


def _seconds(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 20 else f"{seconds:.0f} s"


def cell(run: Record) -> str:
    gap = gap_of(run)
    lacking = "no schedule" if run["cost"] is None else "no bound"
    if run["cost"] is None and run["commit"] is None:  # a peer's process that had to be ended
        lacking = "no answer"
    reached = lacking if gap is None else f"{gap:.3%}"
    mark = "" if is_proven(run) else "†"
    return f"{_seconds(run['seconds'])}, {reached}{mark}, {run['peak_mib'] / 1024:.1f} GiB"


def _grouped(records: Records, label: str) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[record[label]].append(record)
    return groups


def _median_and_worst(columns: Sequence[Records]) -> list[list[str]]:
    times = [[run["seconds"] for run in runs] for runs in columns]
    return [
        ["Median", *(_seconds(median(seconds)) for seconds in times)],
        ["Longest", *(_seconds(max(seconds)) for seconds in times)],
    ]


def _heading(method: str) -> str:
    return f"`{method}`" if method.islower() else method


def by_method(records: Records) -> str:
    """A row for each case, and a column for each method."""
    columns = _grouped(records, "method")
    rows = [[f"`{case}`", *map(cell, runs)] for case, runs in _grouped(records, "case").items()]
    rows += _median_and_worst(list(columns.values()))
    return table(["Case", *map(_heading, columns)], rows)


def fleets(records: Records) -> str:
    rows = []
    for family, runs in _grouped(records, "family").items():
        units = [run["units"] for run in runs]
        times = [run["seconds"] for run in runs]
        rows.append(
            [
                family,
                f"{min(units):,}" + f" to {max(units):,}" * (max(units) > min(units)),
                f"{sum(map(is_proven, runs))} of {len(runs)}",
                _seconds(median(times)),
                _seconds(max(times)),
                f"{max(run['peak_mib'] for run in runs) / 1024:.1f} GiB",
            ]
        )
    return table(["Cases", "Units", "Proven", "Median", "Longest", "Most memory"], rows)


def peers(records: Records) -> str:
    rows = []
    for case, runs in _grouped(records, "case").items():
        default, milp, peer = sorted(runs, key=lambda run: (run["commit"] is None, run["method"]))
        at_least = "" if is_proven(peer) else "over "
        ratio = f"{at_least}{peer['seconds'] / default['seconds']:.0f}×"
        rows.append([f"`{case}`", cell(default), cell(milp), peer["method"], cell(peer), ratio])
    return table(["Case", "`hybrid`", "`milp`", "Peer", "Its run", "Peer / `hybrid`"], rows)


def grids(records: Records) -> str:
    rows = [
        [f"`{case}`", f"{given['units']:,}", f"{given['cost']:,.0f}", cell(given), cell(copy)]
        for case, (given, copy) in _grouped(records, "case").items()
    ]
    for name, *times in _median_and_worst(list(_grouped(records, "seed").values())):
        rows.append([name, "", "", *times])
    return table(["Case", "Units", "Cost ($)", "As it is", "A copy"], rows)


def listed(records: Records) -> str:
    rows = [
        [run["case"], f"{100 * run['asked_gap']:g}%", cell(run), f"{run['cost']:,.0f}"]
        for run in records
    ]
    return table(["Case", "Asked", "Time, gap, memory", "Cost ($)"], rows)


def own(records: Records) -> str:
    def distance(figure: float | None, optimum: float) -> str:
        return "none" if figure is None else f"{abs(figure / optimum - 1):.2%}"

    rows = []
    for case, (alr, control) in _grouped(records, "case").items():
        figures = [
            alr["first_stage"]["cost"],
            alr["first_stage"]["lower_bound"],
            alr["cost"],
            alr["lower_bound"],
            control["first_stage"]["cost"],
            control["cost"],
        ]
        distances = [distance(figure, alr["optimum"]) for figure in figures]
        rows.append([f"`{case}`", alr["iterations"], *distances])
    header = ["Case", "Iterations", "Own cost", "Own bound", "Polished cost", "Polished bound"]
    return table([*header, "`priority`, own", "`priority`, polished"], rows)


def gcg(records: Records) -> str:
    rows = []
    for case, runs in _grouped(records, "case").items():
        duals = [run["first_stage"] for run in runs]
        times = [
            f"{dual['seconds']:.2f} s" + "†" * bool(run["stopped_by"])
            for dual, run in zip(duals, runs, strict=True)
        ]
        bounds = [f"{dual['lower_bound']:,.2f}" for dual in duals]
        rows.append([case, *times, f"{duals[0]['seconds'] / duals[1]['seconds']:.1f}", *bounds])
    return table(["Model", "`bundle`", "GCG", "`bundle` / GCG", "Our bound", "GCG's bound"], rows)


def blocks(records: Records) -> str:
    seconds = [run["first_stage"]["seconds"] / run["iterations"] for run in records]
    ratios = ["", *(f"{more / fewer:.1f}" for fewer, more in pairwise(seconds))]
    rows = zip(records, seconds, ratios, strict=True)
    return table(
        ["Blocks", "An iteration", "Times the row above"],
        ([run["case"], f"{1000 * each:,.0f} ms", ratio] for run, each, ratio in rows),
    )


def checks(records: Records) -> str:
    ours = [run for run in records if run["commit"]]
    commits = " and ".join(dict.fromkeys(run["commit"] for run in ours))
    checked = [run for run in ours if "passed" in run]
    words = [run["bound_is"] for run in checked]
    without_a_bound = sum(word not in ("verified", "false", "unverified") for word in words)
    return (
        f"The {len(ours)} runs of ucgap are of commit {commits}. {len(checked)} have a schedule, "
        f"and `ucgap check` passes {sum(run['passed'] for run in checked)} of those. It verifies "
        f"{words.count('verified')} bounds and finds {words.count('false')} false. "
        f"{words.count('unverified')} stand on HiGHS's word, wholly or in part. "
        f"{without_a_bound} report no bound."
    )


# Each table's maker, and the suites that it shows. No suite stands for all.
TABLES: dict[str, tuple[Callable[[Records], str], tuple[str, ...]]] = {
    "checks": (checks, ()),
    "fleets": (fleets, ("fleets",)),
    "peers": (peers, ("beside_peers", "peers")),
    "grids": (grids, ("grids",)),
    "week": (listed, ("week",)),
    "rts_days": (by_method, ("rts_days",)),
    "year": (listed, ("year",)),
    "paper_copies": (by_method, ("paper_copies",)),
    "exact": (by_method, ("exact",)),
    "own": (own, ("own",)),
    "growth": (listed, ("growth",)),
    "gcg": (gcg, ("beside_gcg", "gcg")),
    "blocks": (blocks, ("blocks",)),
}


def with_tables(text: str, records: Records) -> str:
    """A table stays as it is while one of its suites has no results."""
    stored = _grouped(records, "suite")
    for name, (make, suites) in TABLES.items():
        if all(suite in stored for suite in suites):
            shown = [run for suite in suites for run in stored[suite]] if suites else records
            text = with_block(text, name, make(shown))
    return text


def rewrite(records: Records) -> None:
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8"), records), encoding="utf-8")
    traced = [run for run in records if run["trace"]]
    plot.gap_against_time(_grouped(traced, "case"), DOCS / "gap-against-time.png")
