from typing import Annotated

import typer

from .arguments import Json, Report, TableOut, Threads


def paper(
    claims: Annotated[bool, typer.Option("--claims", help="Test each claim of the paper.")] = False,
    report: Report = None,
    out: TableOut = None,
    gap: Annotated[str | None, typer.Option(help="The gap to prove; 0.0001 by default.")] = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds for each run; 90 by default.")
    ] = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Recompute the paper's cost table, exactly and by the paper's method."""
    from ..harness.tables.claims import Claims
    from ..harness.tables.paper import PaperTable
    from ..models.runs.options import Options
    from . import tables, terminal

    options = Options.of(
        {
            "gap": 1e-4 if gap is None else gap,
            "time_limit": 90 if time_limit is None else time_limit,
            "threads": threads,
        }
    )
    tables.check_outputs(out, report)
    with terminal.live_progress() as progress_of:
        table = (Claims if claims else PaperTable)(options, progress_of)
    tables.deliver(table, out, report, as_json)
    raise tables.ending(table, terminal.INTERRUPTED if table.interrupted else terminal.FOUND)
