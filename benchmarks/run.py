"""Run the benchmarks that have not run yet, one at a time, and rewrite their tables in docs/."""

import argparse
import sys
from functools import partial
from pathlib import Path

import departures
import exact
import heuristics
import iteration
import page
import peers
import published
import speed
import suites

import ucgap


def run_study(name: str, plan: suites.Plan) -> None:
    study = ucgap.study(plan, progress=lambda done, total: print(f"{name}: {done} of {total}"))
    if study.interrupted:
        sys.exit(130)
    ucgap.save(study, suites.RUNS / f"{name}.csv")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help="by default all; page runs none")
    parser.add_argument("--egret", metavar="PYTHON", help="the Python of an environment with Egret")
    parser.add_argument("--grid", type=Path, help="UnitCommitment.jl's case1354pegase file")
    parser.add_argument("--grids", type=Path, help="a folder of UnitCommitment.jl's grids")
    parser.add_argument("--rts", type=Path, help="RTS-GMLC's folder RTS_Data")
    parser.add_argument("--release", metavar="PYTHON", help="that of one with an earlier ucgap")
    parser.add_argument("--sets", type=Path, help="a folder with or-library/ and tejada/")
    options = parser.parse_args()
    plans = suites.SUITES | {"pypsa": peers.run_pypsa}
    if options.grid:
        plans["grid"] = partial(suites.grid, options.grid)
    if options.grids:
        plans["grids"] = partial(suites.grids, options.grids)
        plans["grid_copies"] = partial(suites.grid_copies, options.grids)
    if options.rts:
        plans["rts_month"] = partial(suites.rts_month, options.rts)
        plans["rts_days"] = partial(suites.rts_days, options.rts)
    others = {"paper": iteration.run_literature, "published": published.run}
    others |= {f"departures_{name}": partial(departures.run, name) for name in departures.SETS}
    others |= {"own": iteration.run_larger, "standings": iteration.run_standings}
    others["verify"] = exact.time_the_verifier
    if options.sets:
        others["heuristics"] = partial(heuristics.run, options.sets)
    if options.egret:
        others["egret"] = partial(peers.run_egret, options.egret)
    if options.release:
        others["speed"] = partial(speed.run, options.release, options.sets, options.rts)
    if unknown := set(options.suites) - {*plans, *others, "page"}:
        parser.error(f"no suite {', '.join(unknown)}; there are {', '.join([*plans, *others])}")
    suites.RUNS.mkdir(exist_ok=True)
    # This fills the compiler's cache.
    ucgap.solve("synthetic-week", "priority", polish=False, time_limit=1)
    for name in options.suites or [*plans, *others]:
        if name in plans:
            run_study(name, plans[name]())
        elif name in others:
            others[name]()
    page.rewrite()


if __name__ == "__main__":
    main()
