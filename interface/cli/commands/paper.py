from typing import TYPE_CHECKING, Annotated

import typer

from ..arguments import Json, Report, TableOut, Threads

if TYPE_CHECKING:
    from ...harness.tables.contradictions import Contradiction
    from ...harness.tables.paper import PaperTable
    from ...harness.tables.paper_words import Part


def paper(
    claims: Annotated[bool, typer.Option("--claims", help="Test each claim of the paper.")] = False,
    report: Report = None,
    out: TableOut = None,
    gap: Annotated[str | None, typer.Option(help="The gap to prove; 0.0001 by default.")] = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds for each run; 90 by default.")
    ] = None,
    threads: Threads = None,
    subproblem: Annotated[
        str, typer.Option(help="The solver for each unit in the paper's method: dp or pyomo.")
    ] = "dp",
    as_json: Json = False,
) -> None:
    """Recompute the paper's cost table, exactly and by the paper's method."""
    from ...harness.tables.claims import Claims
    from ...harness.tables.paper import PaperTable
    from ...models.runs.options import Options
    from .. import tables, terminal

    options = Options.of(
        {
            "gap": 1e-4 if gap is None else gap,
            "time_limit": 90 if time_limit is None else time_limit,
            "threads": threads,
            "subproblem": subproblem,
        }
    )
    tables.check_outputs(out, report)
    if claims:
        with terminal.LiveProgress() as progress:
            tested = Claims(options, progress)
        tables.deliver(tested, out, report, as_json)
        raise tables.ending(tested, terminal.INTERRUPTED if tested.interrupted else terminal.FOUND)

    def print_early(part: "Part", contradictions: list["Contradiction"]) -> None:
        with progress.set_aside():
            _print_part(part, contradictions, PaperTable.title)

    with terminal.LiveProgress() as progress:
        table = PaperTable(options, progress, None if as_json else print_early)
    tables.deliver(table, out, report, as_json, printing=lambda: _print_the_rest(table))
    raise tables.ending(table, terminal.INTERRUPTED if table.interrupted else terminal.FOUND)


def _print_part(part: "Part", contradictions: list["Contradiction"], heading: str = "") -> None:
    from ...harness.tables.contradictions import in_words
    from .. import terminal

    for lines in (in_words(contradictions), [heading], [part.title]):
        if any(lines):
            terminal.say([*lines, ""])
    terminal.print_table(part.grid)
    terminal.say(part.legend)
    print(flush=True)


def _print_the_rest(table: "PaperTable") -> None:
    from .. import terminal

    _print_part(table._parts()[1], table.contradictions)
    terminal.say([table._verdict, *table._findings])
