from typing import Annotated

import typer

from ..arguments import (
    CaseName,
    Columns,
    Days,
    Gap,
    Json,
    Network,
    Profile,
    Start,
    TableOut,
    Threads,
    TimeLimit,
    open_case,
)


def frontier(
    case: CaseName,
    quantity: Annotated[
        str, typer.Argument(metavar="QUANTITY", help="One of the units' rates, such as co2.")
    ],
    points: Annotated[int, typer.Option(help="How many, with both ends.")] = 5,
    method: Annotated[str, typer.Option(help="The method for each point.")] = "hybrid",
    out: TableOut = None,
    gap: Gap = "0.001",
    time_limit: TimeLimit = None,
    threads: Threads = None,
    network: Network = None,
    profile: Profile = None,
    columns: Columns = None,
    start: Start = None,
    days: Days = None,
    as_json: Json = False,
) -> None:
    """Trace the cost against the emissions, from the cleanest schedule to the cheapest."""
    from ...formats.results.frames import as_read, check_frame_destination, records_of, save_frame
    from ...models.common.display import percent
    from ...models.runs.options import Options
    from ...solving.answers.frontier import frontier
    from .. import tables, terminal

    options = Options.of({"gap": gap, "time_limit": time_limit, "threads": threads})
    if out:
        check_frame_destination(out, (case, network))
    loaded = open_case(case, network, profile, columns, start, days)
    with terminal.LiveProgress() as progress_of:
        table = frontier(loaded, quantity, points, method, options, progress_of)
        terminal.finish_undisturbed()
    handover = tables.Handover(lambda: {"table": records_of(table)})
    if out:
        handover.write(lambda: save_frame(table, out), is_the_work=True)
    if as_json:
        terminal.print_json({"table": records_of(table)})
    else:
        print(f"{loaded.name}: the cost in $ against {quantity}", end="\n\n")
        gaps = [percent(result.gap) for result in table.results]
        terminal.print_table(as_read(table.assign(gap=gaps)))
    handover.finish(was_printed_whole=as_json)
    raise typer.Exit(terminal.exit_status(table.results))
