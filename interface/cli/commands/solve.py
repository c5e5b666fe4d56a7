from pathlib import Path
from typing import Annotated

import typer

from ..arguments import (
    CaseName,
    Columns,
    Days,
    DispatchForm,
    Gap,
    Json,
    MaxSweeps,
    Network,
    NoPolish,
    Profile,
    Report,
    Solver,
    Start,
    StepH,
    Subproblem,
    Threads,
    TimeLimit,
    WindowH,
    open_case,
)

# The largest schedule that is shown.
_MOST_PERIODS = 48
_MOST_CELLS = 720


def solve(
    case: CaseName,
    method: Annotated[
        str,
        typer.Option(help="hybrid, milp, published, another of ucgap list, or idea.py:MyRule."),
    ] = "hybrid",
    out: Annotated[
        Path | None, typer.Option(help="Write the result: x.json, x.xlsx or a folder.")
    ] = None,
    report: Report = None,
    gap: Gap = "0.001",
    time_limit: TimeLimit = None,
    threads: Threads = None,
    solver: Solver = None,
    no_polish: NoPolish = False,
    max_sweeps: MaxSweeps = None,
    window_h: WindowH = None,
    step_h: StepH = None,
    subproblem: Subproblem = "dp",
    dispatch: DispatchForm = "arrays",
    penalty: Annotated[
        float | None,
        typer.Option(help="published: the paper's c in $/MW²h. It turns alr into published."),
    ] = None,
    epsilon: Annotated[
        float | None, typer.Option(help="published, alr: the paper's ε, in MW²h/$.")
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(
            help="Iterative methods: the violation, as a fraction, that ends the iteration."
        ),
    ] = None,
    max_iterations: Annotated[
        int | None, typer.Option(help="Iterative methods: the most iterations.")
    ] = None,
    network: Network = None,
    profile: Profile = None,
    columns: Columns = None,
    start: Start = None,
    days: Days = None,
    as_json: Json = False,
) -> None:
    """Schedule a case by one method."""
    from ...formats.output import write_text
    from ...formats.save import check_destination, save
    from ...harness.outside.entries import entries_of
    from ...harness.outside.referee import run_entry
    from ...harness.report.grids import output_table
    from ...harness.tables.comparison import Comparison
    from ...models.runs.options import Options, method_named
    from ...models.runs.result import Result
    from ...solving import solve as solving
    from .. import tables, terminal

    entry = entries_of([method])[0] if ".py:" in method else None
    method = entry.label if entry else method_named(method)
    limits = {"gap": gap, "time_limit": time_limit, "threads": threads, "subproblem": subproblem}
    iteration = {
        "penalty": penalty,
        "epsilon": epsilon,
        "tolerance": tolerance,
        "max_iterations": max_iterations,
    }
    options = Options.of(
        limits
        | iteration
        | {
            "solver": solver,
            "dispatch": dispatch,
            "polish": not no_polish,
            "max_sweeps": max_sweeps,
            "window_h": window_h,
            "step_h": step_h,
        }
    )
    tables.check_outputs(None, report, (case, network))
    if out:
        check_destination(Result, out, (case, network))
    loaded = open_case(case, network, profile, columns, start, days)
    with terminal.LiveProgress() as progress_of:
        progress = progress_of(method)
        result = (
            run_entry(loaded, entry, options, progress)
            if entry
            else solving.solve(loaded, method, options, progress)
        )
        terminal.finish_undisturbed()
    handover = tables.Handover(result.to_dict)
    if out and (result.has_schedule or not result.stopped_by or not out.exists()):
        handover.write(lambda: save(result, out), is_the_work=True)
    elif out:
        terminal.tell(
            f"{out} is kept as it was, because this run stopped before it had a schedule."
        )
    if report:
        handover.write(lambda: write_text(report, Comparison(loaded, [result]).to_html()))
    if as_json:
        terminal.print_json(result.to_dict())
        for note in result.notes:
            terminal.tell(note)
    else:
        print(f"{loaded.name}, by {method}")
        print(
            *(f"  {name:<18} {value}" for name, value in result._shown_summary().items()),
            sep="\n",
            end="\n\n",
        )
        if (
            result.has_schedule
            and loaded.periods <= _MOST_PERIODS
            and (grid := output_table(loaded, result, _MOST_CELLS))
        ):
            print(
                "Output in MW"
                + " in the likeliest scenario" * bool(loaded.scenarios)
                + ", with - for off:"
            )
            terminal.print_table(grid)
        terminal.say(result.notes)
    handover.finish(was_printed_whole=as_json)
    raise typer.Exit(terminal.exit_status([result]))
