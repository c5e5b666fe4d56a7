from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..arguments import (
    CaseOrModel,
    Columns,
    Days,
    Json,
    Network,
    Profile,
    Relax,
    Start,
    Taxes,
    open_case,
    open_splits,
)

if TYPE_CHECKING:
    from ...models.checker import Check


def check(
    case: CaseOrModel,
    result: Annotated[
        Path | None,
        typer.Argument(
            metavar="SCHEDULE",
            help="A saved result, a study's run, or a table of 0 and 1 or of MW. Leave it out, "
            "and give a study's folder for CASE, to check every run there.",
        ),
    ] = None,
    claimed_cost: Annotated[
        str | None,
        typer.Option(
            metavar="X",
            help="Test whether this is its cost; with no schedule, whether any can have it.",
        ),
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
    """Test a schedule against every constraint, cost it exactly, and verify its bound."""
    from ...formats.results.load import read_result_or_sheets
    from ...harness.outside.model_file import names_a_model
    from ...harness.outside.verdict import verdict_on
    from ...models.common.display import amount, counted, money
    from ...models.common.errors import InputError
    from ...models.runs.result import Result
    from ...models.split.split import MAXIMISES, Split
    from .. import terminal

    claimed = None if claimed_cost is None else _amount(claimed_cost)
    if claimed is not None and names_a_model(case):
        raise InputError("--claimed-cost: is for a case, and not for a Pyomo model")
    if result is None and claimed is not None:
        from ...harness.outside.claimed_cost import judge_bare_claim

        bare = judge_bare_claim(
            open_case(case, network, profile, columns, start, days, tax), claimed
        )
        terminal.print_json(
            {"ok": not bare.is_below_bound, "claim": bare._asdict()}
        ) if as_json else terminal.say([bare.sentence])
        raise typer.Exit(terminal.NOT_FOUND if bare.is_below_bound else terminal.FOUND)
    if result is None:
        raise typer.Exit(_check_study(Path(case), as_json))
    reading = network, profile, columns, start, days, tax
    splits = open_splits(case, [relax or []], *reading)
    loaded = splits[0] if splits else open_case(case, *reading)
    saved = read_result_or_sheets(result)
    if isinstance(saved, Result) and not saved.has_schedule:
        terminal.tell(f"Failed: {result} holds no schedule; its status is {saved.status}.")
        raise typer.Exit(terminal.NOT_FOUND)
    if isinstance(saved, Result) and saved.case_hash not in (None, loaded.hash):
        terminal.tell(f"warning: {result} was made for a case whose content differs from {case}")
    with terminal.verifying() as progress:
        verdict, notes, rounding = verdict_on(loaded, saved, str(result), progress)
    claim = None
    if claimed is not None and not isinstance(loaded, Split):
        from ...harness.outside.claimed_cost import judge_claim

        claim = judge_claim(loaded, verdict, claimed, rounding)
    if as_json:
        more = {"notes": notes, "claim": claim and claim._asdict()}
        terminal.print_json(_as_json(verdict) | more)
    else:
        ending = (
            "Passed"
            if verdict.ok
            else f"Failed, with {counted(len(verdict.violations), 'violation')}"
        )
        print(
            f"{ending}. {'The exact cost is' if verdict.ok else 'As it stands it would cost'} "
            f"{amount(verdict.cost) if splits else money(verdict.cost)}."
        )
        if splits and splits[0].maximises:
            print(MAXIMISES)
        for violation in verdict.violations:
            print(f"  {violation}")
        for paid in verdict.shortfalls:
            when = "" if paid.period is None else f", period {paid.period}"
            measure = "" if paid.kind == "constraint" else " MW"
            print(
                f"  paid {money(paid.cost)} for {paid.mw:,.6g}{measure} of {paid.kind} "
                f"shortfall: {paid.where}{when}"
            )
        terminal.say([*notes, *([claim.sentence] if claim else [])])
    is_sound = verdict.ok and (claim is None or claim.is_the_cost)
    raise typer.Exit(terminal.FOUND if is_sound else terminal.NOT_FOUND)


def _as_json(verdict: "Check") -> dict[str, Any]:
    found = {
        name: [asdict(item) for item in getattr(verdict, name)]
        for name in ("violations", "shortfalls", "rounded")
    }
    bounds = ("verified_bound", "bound", "dual_at_least", "dual_at_most")
    bound = {name: getattr(verdict, name) for name in bounds}
    return {
        "ok": verdict.ok,
        "cost": verdict.cost,
        **bound,
        **found,
        "cost_parts": verdict.cost_parts,
    }


def _check_study(folder: Path, as_json: bool) -> int:
    from ...harness.study.check import check_study, contradictions_in
    from ...harness.tables.contradictions import in_words
    from ...models.common.display import counted, money
    from .. import terminal

    with terminal.verifying() as progress:
        runs = list(check_study(folder, progress))
    failed = [run for run in runs if run.check is not None and not run.check.ok]
    contradictions = contradictions_in(folder, runs)
    status = terminal.NOT_FOUND if failed or contradictions else terminal.FOUND
    if as_json:
        records = [
            {"key": run.key, "case": run.case, "method": run.method, "status": run.status}
            | ({} if run.check is None else _as_json(run.check))
            for run in runs
        ]
        listed = [contradiction._asdict() for contradiction in contradictions]
        is_ok = status == terminal.FOUND
        terminal.print_json({"ok": is_ok, "contradictions": listed, "runs": records})
        return status
    if contradictions:
        terminal.say([*in_words(contradictions), ""])
    refuted = {one.bound_run for one in contradictions if one.kind == "bound"}
    grid = [["run", "case", "method", "cost ($)", "bound is", "verdict"]]
    for run in runs:
        found = ["-", "-", f"no schedule ({run.status})"]
        if run.check is not None:
            bound_is = "false" if run.key in refuted else run.check.bound or "-"
            found = [money(run.check.cost), bound_is, "passed" if run.check.ok else "FAILED"]
        grid.append([run.key[:8], run.case or "-", run.method or "-", *found])
    terminal.print_table(grid)
    checked = sum(run.check is not None for run in runs)
    print(
        f"Of {counted(len(runs), 'run')}, {checked - len(failed)} passed and {len(failed)} failed."
    )
    terminal.say(
        f"{run.key[:8]}: {run.check.violations[0]}" for run in failed if run.check is not None
    )
    return status


def _amount(text: str) -> float:
    from ...formats.tables.cells import NumberReader
    from ...models.case.fields import number
    from ...models.common.errors import InputError

    try:
        return number(NumberReader((), (), ",").number(text, {"."}))
    except ValueError as error:
        raise InputError(f"--claimed-cost: {error}") from None
