"""The outputs of the commands that solve, handed over so that one which fails loses nothing."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import typer

from ..formats.json_text import to_json
from ..formats.output import SavedBeside, check_writable, spare_copy, write_text
from ..harness.tables.contradictions import in_words
from ..harness.tables.tabular import Tabular, check_table_destination
from ..models.common.errors import InputError
from . import terminal
from .streams import fault_of_standard_output, standard_output


def check_outputs(
    out: Path | None, report: Path | None, inputs: Iterable[str | Path | None] = ()
) -> None:
    if out:
        check_table_destination(out, inputs)
    if report:
        check_writable(report, inputs)
        if report.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{report}: the name of a report must end in .html")


class Handover:
    """An output that cannot be written is reported at the end, and the others go on."""

    def __init__(self, whole: Callable[[], dict[str, Any]], is_kept: bool = False) -> None:
        """`whole` gives the work as JSON. If it `is_kept` on disk already, it needs no rescue."""
        self._whole = whole
        self._is_kept = is_kept
        self._faults: list[str] = []

    def write(self, writing: Callable[[], object], is_the_work: bool = False) -> None:
        try:
            writing()
        except InputError as error:
            self._faults += error.faults
            self._is_kept |= is_the_work and isinstance(error, SavedBeside)
        else:
            self._is_kept |= is_the_work

    def finish(self, was_printed_whole: bool) -> None:
        """Raise for whatever failed, once the work is safe somewhere else."""
        printing_fault = fault_of_standard_output()
        if printing_fault:
            self._faults.append(printing_fault)
        if not self._faults:
            return
        is_safe = self._is_kept or (was_printed_whole and not printing_fault)
        if not is_safe:
            self._rescue(can_print=not printing_fault)
        raise InputError(*self._faults)

    def _rescue(self, can_print: bool) -> None:
        text = to_json(self._whole(), ascii_only=True)
        if copy := spare_copy(text):
            terminal.tell(f"So that it is not lost, the result is saved as {copy}")
        elif can_print:
            print(text, end="", file=standard_output())
            terminal.tell("No file could be written, so the result is printed as JSON.")
        else:
            terminal.tell(f"Nothing else could be written, so here is the result as JSON:\n{text}")


def deliver(
    table: Tabular,
    out: Path | None,
    report: Path | None,
    as_json: bool,
    *more: list[list[str]],
    handover: Handover | None = None,
    printing: Callable[[], None] | None = None,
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
    elif printing:
        printing()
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
