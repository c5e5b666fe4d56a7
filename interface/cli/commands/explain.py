from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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
    Taxes,
    Threads,
    TimeLimit,
    open_case,
)

if TYPE_CHECKING:
    from ...models.runs.options import Options
    from ...solving.answers.solved_case import SolvedCase


def explain(
    case: CaseName,
    result: Annotated[
        Path,
        typer.Argument(metavar="RESULT", help="A saved result, or a table of 0 and 1 or of MW."),
    ],
    unit: Annotated[
        str | None, typer.Option(help="With --period: why this unit is on or off then.")
    ] = None,
    period: Annotated[int | None, typer.Option(help="Counted from 1.")] = None,
    prices: Annotated[
        str,
        typer.Option(help="Settle at these: any of lmp, convex_hull and relaxed, with commas."),
    ] = "lmp,convex_hull",
    marginal: Annotated[
        str | None,
        typer.Option(metavar="QUANTITY", help="Add the marginal emissions of this, such as co2."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="Write every table, or with --unit the other schedule: .xlsx or .json."),
    ] = None,
    gap: Gap = None,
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
    """Show a result's binding limits, where its gap comes from, and who is paid what."""
    from ...formats.results.frames import check_frame_destination
    from ...models.common.errors import InputError
    from ...models.runs.options import Options
    from ...solving.answers.solved_case import SolvedCase

    options = Options.of({"gap": gap, "time_limit": time_limit, "threads": threads})
    if (unit is None) != (period is None):
        raise InputError("--unit and --period: give both, or neither")
    if unit is None and options.model_fields_set:
        raise InputError("--gap, --time-limit and --threads: go with --unit and --period")
    if unit is not None and marginal:
        raise InputError("--marginal: does not go with --unit")
    if out:
        check_frame_destination(out, (case, network, result), several=True)
    loaded = open_case(case, network, profile, columns, start, days, tax)
    solved = SolvedCase(loaded, result, str(result))
    if unit is not None and period is not None:
        return _why(solved, unit, period, options, out, as_json)
    return _explain(solved, [name.strip() for name in prices.split(",")], marginal, out, as_json)


def _explain(
    solved: "SolvedCase", prices: list[str], marginal: str | None, out: Path | None, as_json: bool
) -> None:
    from ...formats.results.frames import save_frames
    from ...harness.report.explanation import Explanation
    from .. import tables, terminal

    explanation = Explanation(solved, prices, marginal)
    terminal.finish_undisturbed()
    handover = tables.Handover(explanation.to_dict)
    if out:
        handover.write(lambda: save_frames(explanation.tables(), out), is_the_work=True)
    if as_json:
        terminal.print_json(explanation.to_dict())
    else:
        for text, grid in explanation.parts():
            terminal.say([text, ""])
            if grid:
                terminal.print_table(grid)
    handover.finish(was_printed_whole=as_json)


def _why(
    solved: "SolvedCase",
    unit: str,
    period: int,
    options: "Options",
    out: Path | None,
    as_json: bool,
) -> None:
    from ...formats.save import save
    from ...solving.answers.why import why
    from .. import tables, terminal

    with terminal.LiveProgress() as progress_of:
        answer = why(solved, unit, period, "hybrid", options, progress_of("why"))
        terminal.finish_undisturbed()
    handover = tables.Handover(answer.to_dict)
    if out and (other := answer.result):
        handover.write(lambda: save(other, out), is_the_work=True)
    elif out:
        terminal.tell(f"{out} was not written, because there is no such schedule.")
    if as_json:
        terminal.print_json(answer.to_dict())
    else:
        terminal.say(answer.sentences())
    handover.finish(was_printed_whole=as_json)
    if answer.forced and answer.forced.status != "infeasible":
        raise typer.Exit(terminal.exit_status([answer.forced]))
