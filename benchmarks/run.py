"""Run the benchmarks, keep their results in the store, and rewrite the tables of the page."""

import argparse
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import page
import store
from suites import SUITES, Given
from timing import measured

import ucgap

ROOT = Path(__file__).parents[1]
_SOURCE = ("decomposition", "formats", "harness", "interface", "models", "reference", "solving")


def _git(*arguments: str) -> str:
    command = ["git", *arguments, "--", *_SOURCE]
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


def source_commit() -> str:
    """The last one that changed the package."""
    if _git("status", "--porcelain"):
        sys.exit("commit the package's source first, so that the results can name their commit")
    return _git("log", "-1", "--format=%h").strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suites",
        nargs="*",
        help=f"of {', '.join(SUITES)}; by default those that have not run on this commit",
    )
    parser.add_argument("--cases", type=Path, default=ROOT.parent / "shared" / "cases")
    parser.add_argument("--peers", default=sys.executable, help="a Python with Egret and PyGCGOpt")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"there is no suite {', '.join(unknown)}")
    warnings.simplefilter("ignore", ucgap.CaseWarning)
    commit = source_commit()
    done = {record["suite"] for record in store.read() if record["commit"] in (commit, None)}
    for name in options.suites or [name for name in SUITES if name not in done]:
        # This fills the compiler's cache.
        ucgap.solve("synthetic-week", "priority", polish=False, time_limit=1)
        with tempfile.TemporaryDirectory() as scratch:
            jobs = list(SUITES[name](Given(options.cases, options.peers, Path(scratch))))
            records = measured(jobs, Path(scratch))
        for job, record in zip(jobs, records, strict=True):
            record |= {"suite": name, "commit": None if job.peer else commit}
        store.replace_suite(name, records)
    page.rewrite(store.read())


if __name__ == "__main__":
    main()
