"""The tables of the runs in `speed`."""

import json
from statistics import geometric_mean
from typing import Any

import pandas as pd
import speed
import suites
from stored import cell, is_proven, table


def _runs(kind: str, side: str = "now") -> pd.DataFrame:
    folder, ending = speed.FOLDER / kind, f".{side}.json"
    found = {
        path.relative_to(folder).as_posix().removesuffix(ending): json.loads(path.read_text())
        for path in sorted(folder.rglob(f"*{ending}"))
    }
    if not found:
        raise FileNotFoundError(2, "no runs", str(folder))
    return pd.DataFrame(found).T.infer_objects()


def _seconds(kind: str, side: str = "now") -> pd.Series:
    return _runs(kind, side)["wall_seconds"]


def _ratios(ratios: Any, worst: Any = min) -> list[str]:
    return [str(len(ratios)), f"{geometric_mean(ratios):.2f}", f"{worst(ratios):.2f}"]


def _speed_up(*kinds: str) -> pd.Series:
    return pd.concat((_seconds(k, "release") / _seconds(k)).dropna() for k in kinds)


def paired() -> str:
    rows = []
    for name, kinds in {
        "The first run, with an empty compiler cache": ["first"],
        "`ucgap paper`": ["paper"],
        "Three weeks of 36 to 40 units, and a perturbed copy of each": ["sets", "copies"],
        "`ca` to 0.01%": ["tight"],
        "`ca` and `ferc` to 0.1%, by `bundle`": ["large"],
    }.items():
        before = pd.concat((_runs(kind, "release") for kind in kinds), keys=kinds)
        now = pd.concat((_runs(kind) for kind in kinds), keys=kinds).loc[before.index]
        times = (
            f"{geometric_mean(side['wall_seconds']):.1f} s"
            + f" ({(cut := side['stopped_by'].notna().sum())}†)" * bool(cut)
            for side in (before, now)
        )
        memory = (now["peak_mib"] / before["peak_mib"]).max()
        count, *ratios = _ratios(_speed_up(*kinds))
        rows.append([name, count, *times, *ratios, f"{memory:.2f}"])
    header = ["Work", "Runs", "223e57b", "Now", "Times as fast", "At worst", "Memory, at worst"]
    return table(header, rows)


def multiples() -> str:
    flexible = (_seconds("flexible") / _seconds("large")).dropna()
    scenarios = _seconds("scenarios-10") / _seconds("scenarios-1")
    rows = [
        [name, len(ratio), f"{ratio.median():.1f}", f"{ratio.max():.1f}", _open(_runs(kind))]
        for name, kind, ratio in (
            ("50 stores and 3 products, over the plain case", "flexible", flexible),
            ("Ten scenarios, over one", "scenarios-10", scenarios),
        )
    ]
    return table(["Time", "Cases of `ferc`", "Median", "Worst", "Not proven"], rows)


def _open(runs: pd.DataFrame) -> str:
    left = (f"`{name}` ({run['gap']:.3%})" for name, run in runs.iterrows() if not is_proven(run))
    return ", ".join(left) or "none"


def sets() -> str:
    runs, rows = _runs("sets"), []
    for name, prefix in {
        "OR-Library, 10 to 200 units": "or-library/",
        "Tejada, a day of 214 to 1,888": "tejada/UC_24h",
        "Tejada, a week of 36 to 199": "tejada/UC_168h",
    }.items():
        part = runs[runs.index.str.startswith(prefix)]
        times = part["wall_seconds"]
        rows.append(
            [name, len(part), f"{times.median():.1f} s", f"{times.max():.1f} s", _open(part)]
        )
    return table(["Set", "Cases", "Median", "Longest", f"Not proven in {speed.SETS_LIMIT} s"], rows)


def families() -> str:
    runs, rows = _runs("large"), []
    for family in ("ca", "ferc"):
        part = runs[runs.index.str.startswith(family)]
        times, proven = part["wall_seconds"], f"{(part['gap'] <= suites.GAP).sum()} of {len(part)}"
        figures = f"{times.median():.1f} s", f"{times.max():.1f} s"
        rows.append([f"`{family}`", proven, *figures, f"{part['peak_mib'].max():.0f} MiB"])
    return table(["Cases", "Proven to 0.1%", "Median time", "Longest", "Most memory"], rows)


def other_waits() -> str:
    kinds = {
        path.relative_to(speed.FOLDER).parts[0] for path in speed.FOLDER.rglob("*.one-thread.json")
    }
    crowded = _seconds("constraints").max()
    both = pd.concat((_seconds(kind, "one-thread") / _seconds(kind)).dropna() for kind in kinds)
    count, mean, least = _ratios(both)
    verdicts = pd.Series(
        json.loads(path.read_text())["bound"] for path in speed.FOLDER.rglob("*.verdict.json")
    )
    words = verdicts.value_counts()
    return (
        f"- **Threads.** On {count} of the runs of over 10 s, two threads are {mean} times as fast "
        f"as one in the geometric mean, and {least} times at worst.\n"
        f"- **A time limit.** With 20,000 constraints and `--time-limit 10`, the slower of two "
        f"processes takes {crowded:.1f} s.\n"
        f"- **Proofs.** Of {len(verdicts)} bounds checked in these runs, "
        f"{words.get('verified', 0)} "
        f"are verified and {words.get('false', 0)} false. A MILP solver gave the last part of "
        f"""{words.get("solver's", 0)}."""
    )


def rts_year() -> str:
    run = _runs("year").iloc[0]
    row = ["RTS-GMLC, 2020", "`bundle`", cell(run, 1e-2), f"{run['cost']:,.0f}"]
    return table(["Case", "Method", "Time, gap, memory", "Cost ($)"], [row])
