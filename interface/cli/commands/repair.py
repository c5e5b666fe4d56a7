from pathlib import Path
from typing import Annotated

import typer

from ..arguments import (
    CaseName,
    Columns,
    Days,
    Json,
    Network,
    Profile,
    Report,
    ResultOut,
    Start,
    Taxes,
    Threads,
    TimeLimit,
    open_case,
)


def repair(
    case: CaseName,
    schedule: Annotated[
        Path,
        typer.Argument(metavar="SCHEDULE", help="A saved result, or a table of 0 and 1 or of MW."),
    ],
    out: ResultOut = None,
    report: Report = None,
    time_limit: TimeLimit = None,
    threads: Threads = None,
    tax: Taxes = None,
    network: Network = None,
    profile: Profile = None,
    columns: Columns = None,
    start: Start = None,
    days: Days = None,
    as_json: Json = False,
) -> None:
    """Make a commitment feasible, dispatch it, and say what moved."""
    from ...models.runs.options import Options
    from ...solving import repair as repairing
    from .. import results, terminal

    options = Options.of({"time_limit": time_limit, "threads": threads})
    results.check_outputs(out, report, inputs=(case, network, schedule))
    loaded = open_case(case, network, profile, columns, start, days, tax)
    with terminal.LiveProgress() as progress_of:
        result = repairing.repair(loaded, schedule, options, progress_of("repair"))
        terminal.finish_undisturbed()
    results.deliver(loaded, result, out, report, as_json)
    raise typer.Exit(terminal.exit_status([result]))
