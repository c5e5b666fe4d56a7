"""Solve the root of GCG's tree on one of our models, and print its bound and time as JSON.

This runs in the peers' environment, so it imports nothing of ucgap. GCG gets the same blocks, and
its presolve, cuts and heuristics are off, so that it works on the same dual and on nothing else.
"""

import argparse
import contextlib
import json
import runpy
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import networkx
import pygcgopt


def read(source: str) -> Any:
    """`source` is a file and a call in it, as in models.py:assignment(agents=5)."""
    path, _, call = source.partition(".py:")
    model = eval(call, runpy.run_path(f"{path}.py"))
    gcg = pygcgopt.Model()
    gcg.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder) / "model.lp")
        model.write(file, io_options={"symbolic_solver_labels": True})
        gcg.readProblem(file)
    return gcg


def decompose(gcg: Any, relaxed: str) -> None:
    master = [row for row in gcg.getConss() if f"_{relaxed}(" in row.name]
    others = {row.name: row for row in gcg.getConss() if f"_{relaxed}(" not in row.name}
    graph = networkx.Graph(
        (name, ("variable", variable))
        for name, row in others.items()
        for variable in gcg.getValsLinear(row)
    )
    pieces = networkx.connected_components(graph)
    blocks = [[others[name] for name in sorted(others.keys() & piece)] for piece in pieces]
    gcg.addDecompositionFromConss(master, *blocks)


def solve(options: argparse.Namespace) -> dict[str, Any]:
    gcg = read(options.source)
    gcg.setPresolve(pygcgopt.SCIP_PARAMSETTING.OFF)
    gcg.setSeparating(pygcgopt.SCIP_PARAMSETTING.OFF)
    gcg.setHeuristics(pygcgopt.SCIP_PARAMSETTING.OFF)
    gcg.getMasterProb().setParam("separating/maxroundsroot", 0)
    gcg.setParam("sepa/master/enable", False)
    gcg.setParam("sepa/basis/enable", False)
    gcg.setParam("limits/nodes", 1)
    gcg.setParam("limits/time", options.time_limit)
    gcg.setParam("pricing/masterpricer/abortpricingint", False)
    decompose(gcg, options.relax)
    began = time.perf_counter()
    gcg.optimize()
    dual = {"seconds": time.perf_counter() - began, "lower_bound": gcg.getDualbound()}
    return {
        "stages": [dual],
        "stopped_by": "time_limit" if gcg.getStatus() == "timelimit" else None,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("--relax", required=True)
    parser.add_argument("--time-limit", type=float, default=600.0)
    options, _ = parser.parse_known_args()  # it has no use for a gap, and works on one thread
    with contextlib.redirect_stdout(sys.stderr):
        figures = solve(options)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
