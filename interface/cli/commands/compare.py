import contextlib
import sys
from typing import Annotated

import typer

from ..arguments import (
    CaseOrModel,
    Columns,
    Days,
    DualTolerance,
    Gap,
    Json,
    MaxSweeps,
    Network,
    NoPolish,
    Profile,
    Relax,
    Report,
    Solver,
    Start,
    StartFrom,
    StepH,
    TableOut,
    Taxes,
    Threads,
    TimeLimit,
    WindowH,
    open_case,
    open_splits,
)


def compare(
    case: CaseOrModel,
    methods: Annotated[
        str,
        typer.Option(
            help="Names (see ucgap list), tables, results, functions and rules, as in "
            "milp,mine.csv,idea.py:solve,idea.py:MyRule(beta=0.3). "
            "A variant with a label: 'short=alr(max_iterations=20)'."
        ),
    ] = "milp,alr,lr",
    report: Report = None,
    out: TableOut = None,
    gap: Gap = "0.001",
    time_limit: TimeLimit = None,
    threads: Threads = None,
    solver: Solver = None,
    no_polish: NoPolish = False,
    max_sweeps: MaxSweeps = None,
    dual_tolerance: DualTolerance = None,
    start_from: StartFrom = None,
    window_h: WindowH = None,
    step_h: StepH = None,
    relax: Relax = None,
    versus: Annotated[
        list[str] | None,
        typer.Option(metavar="ROWS", help="Another choice of rows, to set beside that of --relax."),
    ] = None,
    tax: Taxes = None,
    network: Network = None,
    profile: Profile = None,
    columns: Columns = None,
    start: Start = None,
    days: Days = None,
    as_json: Json = False,
) -> None:
    """Solve a case by several methods, and show how far apart they are."""
    from ...harness.outside.entries import entries_of, split_entries
    from ...harness.tables import comparison
    from ...harness.tables.choices_of_rows import ChoicesOfRows, compare_choices
    from ...harness.tables.side_by_side import SideBySide
    from ...harness.tables.split_comparison import compare_on_split
    from ...models.runs.options import Options
    from .. import tables, terminal

    limits = {"gap": gap, "time_limit": time_limit, "threads": threads, "solver": solver}
    options = Options.of(
        limits
        | {
            "polish": not no_polish,
            "max_sweeps": max_sweeps,
            "dual_tolerance": dual_tolerance,
            "start_from": start_from,
            "window_h": window_h,
            "step_h": step_h,
        }
    )
    entries = entries_of(methods)
    files = (word.rpartition("=")[2] for word in split_entries(methods))
    tables.check_outputs(out, report, (case, network, start_from, *files))
    reading = network, profile, columns, start, days, tax
    splits = open_splits(case, [relax or [], *([rows] for rows in versus or ())], *reading)
    loaded = None if splits else open_case(case, *reading)
    compared: SideBySide | ChoicesOfRows
    # What a user's function prints must not spoil the JSON.
    with terminal.LiveProgress() as progress_of, contextlib.redirect_stdout(sys.stderr):
        if loaded is not None:
            compared = comparison.compare(loaded, entries, options, progress_of)
        elif versus:
            compared = compare_choices(splits, entries, options, progress_of)
        else:
            compared = compare_on_split(splits[0], entries, options, progress_of)
        compared.to_dict()  # verifies the bounds and solves the dual, while Ctrl-C still works
    if not as_json:
        for split in splits:
            print(split, end="\n\n")
    tables.deliver(compared, out, report, as_json, *compared._more_grids())
    raise tables.ending(compared, terminal.exit_status(compared.results))
