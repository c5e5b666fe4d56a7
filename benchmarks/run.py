"""Run the benchmarks that have not run yet, one at a time, and rewrite docs/benchmarks.md."""

import argparse
import json
import statistics
import subprocess
import sys
from pathlib import Path

import suites

import ucgap


def run_egret(python: str) -> None:
    script, folder = Path(__file__).with_name("egret_run.py"), suites.RUNS / "egret"
    folder.mkdir(parents=True, exist_ok=True)
    for name in suites.WITH_EGRET:
        variants = {"json": []}
        if "ferc" not in name:  # whose LP relaxation alone takes most of the time limit
            variants["lp.json"] = ["--relaxed"]
        for ending, flags in variants.items():
            path = folder / f"{name.replace('/', '_')}.{ending}"
            if not path.exists():
                limits = [
                    f"--gap={suites.GAP}",
                    f"--threads={suites.THREADS}",
                    f"--time-limit={suites.TIME_LIMIT}",
                ]
                command = [python, str(script), str(suites.PGLIB / f"{name}.json"), *limits, *flags]
                path.write_bytes(subprocess.run(command, capture_output=True, check=True).stdout)


def run_paper() -> None:
    """Warm runs in one process, because start-up would outweigh the smaller time."""
    rows = []
    for name in (
        "paper",
        "paper-single-node",
        "paper-congested",
        "paper-co2",
        "kazarlis-10",
        "kazarlis-20",
    ):
        for method, gap in (("milp", 1e-4), ("alr", None), ("bundle", None)):
            repeats = 5 if name == "paper" and method != "bundle" else 1
            results = [
                ucgap.solve(name, method, gap=gap, threads=suites.THREADS, time_limit=60)
                for _ in range(repeats)
            ]
            figures = {
                key: getattr(results[0], key)
                for key in ("cost", "lower_bound", "gap", "stopped_by")
            }
            seconds = statistics.median(result.seconds or 0.0 for result in results)
            rows.append({"case": name, "method": method, "seconds": seconds, **figures})
    (suites.RUNS / "paper.json").write_text(json.dumps(rows))


def main() -> None:
    known = [*suites.SUITES, "paper"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suites", nargs="*", default=known, help=f"any of {', '.join(known)}; or page for none"
    )
    parser.add_argument("--egret", metavar="PYTHON", help="the Python of an environment with Egret")
    parser.add_argument("--grid", type=Path, help="UnitCommitment.jl's case1354pegase file")
    options = parser.parse_args()
    suites.RUNS.mkdir(exist_ok=True)
    ucgap.solve("kazarlis-10", "alr", gap=0.1)  # fills the compiler's cache
    plans = {name: suites.SUITES[name] for name in options.suites if name in suites.SUITES}
    for name, plan in (
        plans | ({"grid": lambda: suites.grid(options.grid)} if options.grid else {})
    ).items():
        study = ucgap.study(
            plan(), progress=lambda done, total, name=name: print(f"{name}: {done} of {total}")
        )
        if study.interrupted:
            sys.exit(130)
        ucgap.save(study, suites.RUNS / f"{name}.csv")
    if "paper" in options.suites:
        run_paper()
    if options.egret:
        run_egret(options.egret)
    import page

    page.rewrite()


if __name__ == "__main__":
    main()
