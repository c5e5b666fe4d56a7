"""Run the methods on real systems, check each result, and compare the methods with each other.

The exit code is 1 after any crash, failed check or contradiction, and 130 after Ctrl-C. The same
command again resumes the sweep. CONTRIBUTING.md says what is run and how it is judged.
"""

import argparse
import contextlib
import hashlib
import math
import os
import sys
from pathlib import Path
from typing import NamedTuple

from cases import extended
from sweep_judge import judge
from sweep_plan import FAMILIES, METHODS, Pair, dealt, drawn, every_pair
from sweep_processes import Allowance, Run, run_all
from sweep_records import Record, append_record, read_records
from sweep_report import report
from sweep_systems import ROOT, Bracket, System

import ucgap

SECONDS_TO_COMPILE = 900.0


class Plan(NamedTuple):
    runs: list[Run]
    brackets: dict[str, Bracket | None]
    absent_families: list[str]


def _count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def _positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("must be a positive number")
    return float(text)


def _fraction(text: str) -> float:
    if not 0 <= float(text) < 1:
        raise argparse.ArgumentTypeError("must be a fraction below 1")
    return float(text)


def parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    cases = ROOT.parent / "shared" / "cases"
    add("--cases", type=Path, default=cases, help="the folder of other people's cases")
    add("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    add("--only", nargs="+", metavar="TEXT", help="every system that has one of these in its name")
    add("--methods", nargs="+", choices=METHODS, help="run each of these on every chosen system")
    add("--all", action="store_true", help="take every file, and run every method on each")
    add("--days", type=_count, metavar="N", help="how many days of RTS-GMLC to draw")
    add("--seed", type=int, default=0, help="of the days and the samples; by default 0")
    add("--time-limit", type=_positive, help="seconds for each run; by default the family's")
    add("--gap", type=_fraction, default=1e-3, help="to prove in each run; by default 0.001")
    add("--jobs", type=_count, default=2, help="runs at a time, which share the cores; default 2")
    add("--memory", type=_positive, default=8.0, help="GiB for each run; by default 8")
    add("--out", type=Path, default=ROOT / "build" / "sweep.jsonl", help="the file of records")
    add("--again", action="store_true", help="repeat the runs that the file already holds")
    return parser.parse_args(arguments)


def code_digest() -> str:
    """It changes with any edit to ucgap, so that old runs do not vouch for new code."""
    digest = hashlib.sha256()
    # An editable install is a folder of links.
    walk = os.walk(Path(ucgap.__file__).parent, followlinks=True)
    paths = [Path(folder, name) for folder, _, names in walk for name in names]
    for path in sorted(paths):
        if path.suffix in (".py", ".json"):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:10]


def _pairs(name: str, found: list[System], options: argparse.Namespace) -> list[Pair]:
    """The systems of one family that the options ask for, each with its methods."""
    family = FAMILIES[name]
    count = family.sample
    if options.only:
        found = [system for system in found if any(text in system.name for text in options.only)]
        count = None
    if name == "rts-gmlc":
        count = options.days or count
    elif options.all:
        count = None
    chosen = drawn(found, count, options.seed)

    if options.methods:
        return every_pair(chosen, list(dict.fromkeys(options.methods)))
    return dealt(chosen, None if options.all or options.only else family.turns)


def plan_of(options: argparse.Namespace) -> Plan:
    plan = Plan(runs=[], brackets={}, absent_families=[])
    code = code_digest()
    for name in dict.fromkeys(options.families):
        found = FAMILIES[name].find(options.cases)
        if not found:
            plan.absent_families.append(name)
        time_limit = options.time_limit or FAMILIES[name].time_limit
        for system, method in _pairs(name, found, options):
            record = Record(name, system.name, method, time_limit, options.gap, code)
            plan.runs.append(Run(system.load, record))
            plan.brackets[system.name] = system.bracket
    return plan


def _long_and_large_case() -> ucgap.Case:
    """`bundle` calls every compiled kernel on it, those of annealing and of long horizons too."""
    return extended(ucgap.load("kazarlis-40"), periods=104)


def _compile_kernels() -> None:
    """The first solve after an install or an edit compiles, which would count as an overrun."""
    record = Record("built-in", "compilation", "bundle", time_limit=20, gap=0.1)
    # A fault here is left for the runs to meet, where it is recorded.
    list(run_all([Run(_long_and_large_case, record)], Allowance(spare_seconds=SECONDS_TO_COMPILE)))


def _make(runs: list[Run], options: argparse.Namespace, records: list[Record]) -> None:
    """Make the runs, and add the record of each to `records` and to the file as it ends."""
    _compile_kernels()
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    allowance = Allowance(threads=max(cores // options.jobs, 1), memory_gib=options.memory)
    with contextlib.closing(run_all(runs, allowance, options.jobs)) as ended:
        for number, record in enumerate(ended, start=1):
            append_record(options.out, record)
            records.append(record)
            outcome = f"{record.system} by {record.method}: {record.status}, {record.seconds:.1f} s"
            print(f"{number}/{len(runs)} {outcome}", file=sys.stderr, flush=True)


def main(arguments: list[str] | None = None) -> int:
    options = parse(arguments)
    plan = plan_of(options)
    if not plan.runs:
        sys.exit("None of the systems that were asked for is at hand; see --cases and --only.")

    stored = {record.key: record for record in read_records(options.out)}
    if options.again:
        stored.clear()
    records = [stored[run.record.key] for run in plan.runs if run.record.key in stored]
    to_make = [run for run in plan.runs if run.record.key not in stored]
    size = f"{len(plan.runs)} runs on {len(plan.brackets)} systems"
    print(f"{size}, of which {len(records)} are already in {options.out}", flush=True)
    if to_make:
        with contextlib.suppress(KeyboardInterrupt):
            _make(to_make, options, records)

    faults = judge(records, plan.brackets)
    if plan.absent_families:
        print(f"\nSkipped, because their files are not at hand: {', '.join(plan.absent_families)}")
    print(f"\n{report(records, faults)}")
    if len(records) < len(plan.runs):
        print(f"\nStopped after {len(records)} of {size}. The same command resumes.")
        return 130
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
