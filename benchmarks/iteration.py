"""What alr, our variant of the paper's method, earns by itself and after polishing."""

import json
from pathlib import Path

import suites

import ucgap


def run_literature() -> None:
    """Warm runs in one process, because start-up would outweigh the smaller time."""
    rows = []
    for name in suites.LITERATURE:
        for method in ("alr", "priority", "bundle", "cuts"):
            options = {"gap": 1e-4} if method == "cuts" else {}
            result = ucgap.solve(name, method, threads=suites.THREADS, time_limit=60, **options)
            keys = "cost", "lower_bound", "gap", "stopped_by", "own_cost", "own_bound", "iterations"
            figures = {key: getattr(result, key) for key in (*keys, "seconds")}
            rows.append({"case": name, "method": method, **figures})
    (suites.RUNS / "paper.json").write_text(json.dumps(rows))


def _own(case: ucgap.Case) -> tuple[float, int]:
    *_, last = ucgap.iterate(case, "alr", threads=1)
    return last.best_cost, last.number


def run_larger() -> None:
    names = {name: f"pglib:{name}" for name in suites.pglib("rts_gmlc")}
    sources = names | {"synthetic-week": "synthetic-week"}
    figures = {name: _own(ucgap.load(source)) for name, source in sources.items()}
    (suites.RUNS / "own.json").write_text(json.dumps(figures))


def run_standings() -> None:
    summary = ucgap.study(Path(__file__).with_name("standings.toml")).summary
    summary.to_json(suites.RUNS / "standings.json", orient="records")
