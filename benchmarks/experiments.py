"""Experiments on a method's parts. Each rewrites its own table, where the manual explains them."""

import argparse
from collections.abc import Callable
from pathlib import Path

import departures
import heuristics
import published
from tables import DOCS, table, with_block

import ucgap
from ucgap.harness.study.summary import shown_standings


def standings() -> str:
    summary = ucgap.study(Path(__file__).with_name("standings.toml")).summary
    summary = summary.astype(object).where(summary.notna(), None)
    header, *rows = shown_standings(summary.to_dict("records"))
    return table([str(title).capitalize().replace("W-t-l", "W-T-L") for title in header], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=["departures", "heuristics", "standings", "stiffness"])
    parser.add_argument("--sets", type=Path, default=DOCS.parents[1] / "shared" / "cases" / "sets")
    options = parser.parse_args()
    experiments: dict[str, tuple[Callable[[], str], str]] = {
        "departures": (departures.departures, "methods.md"),
        "heuristics": (lambda: heuristics.heuristics(options.sets), "methods.md"),
        "standings": (standings, "methods.md"),
        "stiffness": (published.stiffness, "paper.md"),
    }
    measure, name = experiments[options.name]
    block = measure()
    page = DOCS / name
    text = with_block(page.read_text(encoding="utf-8"), options.name, block)
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
