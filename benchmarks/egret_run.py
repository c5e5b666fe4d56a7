"""Solve one file with Egret's tight formulation on HiGHS, and print the figures as JSON.

This runs in Egret's own environment, so it imports nothing of ucgap. A case of pglib-uc goes to
HiGHS as a file, whose callback gives the gap over time. A grid goes through Egret's own loop, which
adds the line limits that are broken and solves again.
"""

import argparse
import contextlib
import json
import sys
import tempfile
import time
from functools import partialmethod
from pathlib import Path
from typing import Any

STARTED = time.perf_counter()


def build(path: str) -> Any:
    import highspy
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData

    model = create_tight_unit_commitment_model(create_ModelData(path))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder) / "model.lp")
        model.write(file)
        highs.readModel(file)
    return highs


def solve(options: argparse.Namespace) -> dict[str, Any]:
    highs = build(options.path)
    build_seconds = time.perf_counter() - STARTED
    trace: list[tuple[float, float]] = []

    def record(event: Any) -> None:
        gap = event.data_out.mip_gap
        if gap < 1 and (not trace or gap < trace[-1][1]):
            trace.append((time.perf_counter() - STARTED, gap))

    highs.cbMipInterrupt.subscribe(record)
    highs.setOptionValue("threads", options.threads)
    highs.setOptionValue("mip_rel_gap", options.gap)
    highs.setOptionValue("time_limit", max(options.time_limit - build_seconds, 1.0))
    highs.run()
    info = highs.getInfo()
    cost = info.objective_function_value if info.primal_solution_status == 2 else None
    seconds = time.perf_counter() - STARTED
    if cost is not None:
        trace.append((seconds, info.mip_gap))
    return {
        "cost": cost,
        "lower_bound": info.mip_dual_bound,
        "trace": trace,
    }


def solve_grid(options: argparse.Namespace) -> dict[str, Any]:
    from egret.data.model_data import ModelData
    from egret.models.unit_commitment import solve_unit_commitment
    from egret_grid import model_data
    from pyomo.contrib.appsi.solvers import highs as interface
    from pyomo.environ import SolverFactory

    # Pyomo hangs while it collects HiGHS's many warnings on this model, so it collects none.
    interface.capture_output = lambda **_: contextlib.nullcontext()
    # Egret expects these two of a solver, and Pyomo's older ones have them.
    highs = type(SolverFactory("appsi_highs"))
    highs.name = "highs"
    highs.reset = lambda _: None
    # Without this, Pyomo hands the variables over a few at a time, which takes minutes.
    highs.__init__ = partialmethod(highs.__init__, only_child_vars=True)
    # Egret passes no gap or time limit on to HiGHS, so they are given in HiGHS's own words.
    limits = {
        "mip_rel_gap": options.gap,
        "time_limit": options.time_limit,
        "threads": options.threads,
    }
    solved, results = solve_unit_commitment(
        ModelData(model_data(options.path)),
        "appsi_highs",
        solver_tee=False,
        solver_options=limits,
        return_results=True,
    )
    cost = solved.data["system"]["total_cost"]
    return {"cost": cost, "lower_bound": results.problem.lower_bound}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path")
    parser.add_argument("--gap", type=float, default=1e-3)
    parser.add_argument("--time-limit", type=float, default=600.0)
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    with contextlib.redirect_stdout(sys.stderr):
        figures = solve_grid(options) if options.path.endswith(".gz") else solve(options)
    print(f"\n{json.dumps(figures)}")


if __name__ == "__main__":
    main()
