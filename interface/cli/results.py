"""Hand one result to the user: on the screen, as a file and as a report."""

from collections.abc import Sequence
from pathlib import Path

from ..formats.output import write_text
from ..formats.save import check_destination, save
from ..harness.report.grids import output_table
from ..harness.tables.comparison import Comparison
from ..models.case.case import Case
from ..models.runs.result import Result
from . import tables, terminal

# The largest schedule that is shown.
_MOST_PERIODS = 48
_MOST_CELLS = 720


def check_outputs(
    out: Path | None, report: Path | None, inputs: Sequence[str | Path | None]
) -> None:
    """Before the run, so that no work is lost to a path that cannot be written."""
    tables.check_outputs(None, report, inputs)
    if out:
        check_destination(Result, out, inputs)


def deliver(
    case: Case, result: Result, out: Path | None, report: Path | None, as_json: bool
) -> None:
    handover = tables.Handover(result.to_dict)
    if out and (result.has_schedule or not result.stopped_by or not out.exists()):
        handover.write(lambda: save(result, out), is_the_work=True)
    elif out:
        terminal.tell(
            f"{out} is kept as it was, because this run stopped before it had a schedule."
        )
    if report:
        handover.write(lambda: write_text(report, Comparison(case, [result]).to_html()))
    if as_json:
        terminal.print_json(result.to_dict())
        for note in result.notes:
            terminal.tell(note)
    else:
        _show(case, result)
    handover.finish(was_printed_whole=as_json)


def _show(case: Case, result: Result) -> None:
    print(f"{case.name}, by {result.method}")
    for name, value in result._shown_summary().items():
        print(f"  {name:<18} {value}")
    print()
    is_shown = result.has_schedule and case.periods <= _MOST_PERIODS
    if is_shown and (grid := output_table(case, result, _MOST_CELLS)):
        where = " in the likeliest scenario" if case.scenarios else ""
        print(f"Output in MW{where}, with - for off:")
        terminal.print_table(grid)
    terminal.say(result.notes)
