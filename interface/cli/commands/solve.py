from typing import Annotated

import typer

from ..arguments import (
    CaseOrModel,
    Columns,
    Days,
    DispatchForm,
    DualTolerance,
    Gap,
    Json,
    MaxSweeps,
    Network,
    NoPolish,
    Profile,
    Relax,
    Report,
    ResultOut,
    Solver,
    Start,
    StartFrom,
    StepH,
    Subproblem,
    Taxes,
    Threads,
    TimeLimit,
    WindowH,
    open_case,
    open_splits,
)


def solve(
    case: CaseOrModel,
    method: Annotated[
        str,
        typer.Option(help="hybrid, milp, published, another of ucgap list, or idea.py:MyRule."),
    ] = "hybrid",
    out: ResultOut = None,
    report: Report = None,
    gap: Gap = "0.001",
    time_limit: TimeLimit = None,
    threads: Threads = None,
    solver: Solver = None,
    no_polish: NoPolish = False,
    max_sweeps: MaxSweeps = None,
    dual_tolerance: DualTolerance = None,
    start_from: StartFrom = None,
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
    relax: Relax = None,
    tax: Taxes = None,
    network: Network = None,
    profile: Profile = None,
    columns: Columns = None,
    start: Start = None,
    days: Days = None,
    as_json: Json = False,
) -> None:
    """Schedule a case, or solve a Pyomo model, by one method."""
    from ...harness.outside.entries import entries_of
    from ...harness.outside.referee import run_entry
    from ...models.runs.options import Options, method_named
    from ...solving import solve as solving
    from .. import results, terminal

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
            "dual_tolerance": dual_tolerance,
            "start_from": start_from,
            "window_h": window_h,
            "step_h": step_h,
        }
    )
    results.check_outputs(out, report, inputs=(case, network, start_from))
    reading = network, profile, columns, start, days, tax
    splits = open_splits(case, [relax or []], *reading)
    loaded = splits[0] if splits else open_case(case, *reading)
    with terminal.LiveProgress() as progress_of:
        progress = progress_of(method)
        result = (
            run_entry(loaded, entry, options, progress)
            if entry
            else solving.solve(loaded, method, options, progress)
        )
        terminal.finish_undisturbed()
    results.deliver(loaded, result, out, report, as_json)
    raise typer.Exit(terminal.exit_status([result]))
