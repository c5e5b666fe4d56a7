"""The outputs of the commands that make a table: compare, paper and study."""

from collections.abc import Iterable
from pathlib import Path

import typer

from ..formats.output import check_writable, write_text
from ..harness.tables.contradictions import in_words
from ..harness.tables.tabular import Tabular, check_table_destination
from ..models.common.errors import InputError
from . import terminal
from .handover import Handover


def check_outputs(
    out: Path | None, report: Path | None, inputs: Iterable[str | Path | None] = ()
) -> None:
    if out:
        check_table_destination(out, inputs)
    if report:
        check_writable(report, inputs)
        if report.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{report}: the name of a report must end in .html")


def deliver(
    table: Tabular,
    out: Path | None,
    report: Path | None,
    as_json: bool,
    *more: list[list[str]],
    handover: Handover | None = None,
) -> None:
    """Write the files first, so that a closed pipe cannot lose them."""
    terminal.finish_undisturbed()
    handover = handover or Handover(table.to_dict)
    if out:
        handover.write(lambda: table._save(out), is_the_work=True)
    if report:
        handover.write(lambda: write_text(report, table.to_html()))
    if as_json:
        terminal.print_json(table.to_dict())
        for note in (*in_words(table.contradictions), *table.notes):
            terminal.tell(note)
    else:
        _print(table, more)
    handover.finish(was_printed_whole=as_json)


def _print(table: Tabular, more: Iterable[list[list[str]]]) -> None:
    if table.contradictions:
        terminal.say([*in_words(table.contradictions), ""])
    print(table.title, end="\n\n")
    if table._opening:
        terminal.say([table._opening, ""])
    for grid in filter(None, (table._shown(), *more)):
        terminal.print_table(grid)
    terminal.say([table._verdict, *table.notes])


def ending(table: Tabular, status: int) -> typer.Exit:
    """The exit with `status`, which cannot be 0 after a contradiction or a fault."""
    if status == terminal.FOUND and (table.contradictions or table._has_gone_wrong):
        return typer.Exit(terminal.NOT_FOUND)
    return typer.Exit(status)
