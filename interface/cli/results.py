"""Hand one result to the user: on the screen, as a file and as a report."""

from collections.abc import Sequence
from pathlib import Path

from ..formats.output import write_text
from ..formats.save import check_destination, save
from ..harness.report.grids import output_table
from ..harness.tables.comparison import Comparison
from ..harness.tables.side_by_side import SideBySide
from ..models.case.case import Case
from ..models.runs.result import Result, data_of
from ..models.split.split import Split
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
    case: Case | Split, result: Result, out: Path | None, report: Path | None, as_json: bool
) -> None:
    handover = tables.Handover(result.to_dict)
    if out and (result.has_schedule or not result.stopped_by or not out.exists()):
        handover.write(lambda: save(result, out), is_the_work=True)
    elif out:
        terminal.tell(
            f"{out} is kept as it was, because this run stopped before it had a schedule."
        )
    if report:
        handover.write(lambda: write_text(report, _alone(case, result).to_html()))
    if as_json:
        terminal.print_json(result.to_dict())
        for note in result.notes:
            terminal.tell(note)
    else:
        _show(case, result)
    handover.finish(was_printed_whole=as_json)


def _alone(case: Case | Split, result: Result) -> SideBySide:
    if isinstance(case, Case):
        return Comparison(case, [result])
    from ..harness.tables.split_comparison import SplitComparison

    return SplitComparison(case, [result])


def _show(case: Case | Split, result: Result) -> None:
    if isinstance(case, Split):
        print(case, end="\n\n")
    print(f"{case.name}, by {result.method}")
    summary = result._shown_summary() | _emitted(result)
    width = max(18, *map(len, summary))
    for name, value in summary.items():
        print(f"  {name:<{width}} {value}")
    print()
    if isinstance(case, Case):
        _show_output(case, result)
    terminal.say(result.notes)


def _emitted(result: Result) -> dict[str, str]:
    data = data_of(result)
    if not (data.emissions or data.scenarios):  # and pandas need not load
        return {}
    return {
        f"{quantity} in all": f"{total:,.7g}" for quantity, total in result.emissions.sum().items()
    }


def _show_output(case: Case, result: Result) -> None:
    is_shown = result.has_schedule and case.periods <= _MOST_PERIODS
    if is_shown and (grid := output_table(case, result, _MOST_CELLS)):
        where = " in the likeliest scenario" if case.scenarios else ""
        print(f"Output in MW{where}, with - for off:")
        terminal.print_table(grid)
