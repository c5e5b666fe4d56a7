"""The arguments that several commands share."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..models.case.case import Case
    from ..models.split.split import Split

CaseName = Annotated[
    str,
    typer.Argument(
        metavar="CASE",
        help="A file or folder, a built-in name such as paper or kazarlis-10, or pglib:NAME.",
    ),
]
CaseOrModel = Annotated[
    str,
    typer.Argument(
        metavar="CASE",
        help="A file or folder, a built-in name such as paper or kazarlis-10, or pglib:NAME. "
        "Or a Pyomo model, as model.py:build, with --relax.",
    ),
]
Relax = Annotated[
    list[str] | None,
    typer.Option(metavar="ROWS", help="For a Pyomo model: the constraints to relax, as in a,b."),
]
Gap = Annotated[str | None, typer.Option(metavar="0.001|0.1%", help="The gap to prove.")]
TimeLimit = Annotated[float | None, typer.Option(help="Seconds for each method, in all.")]
Threads = Annotated[
    int | None, typer.Option(help="Threads to use; the cores, up to 8, by default.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
Report = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a one-file report.")]
TableOut = Annotated[
    Path | None, typer.Option(help="Write the table: .csv, .xlsx, .md, .tex or .json.")
]
Network = Annotated[
    Path | None, typer.Option(metavar="FILE.m", help="Put the case on a MATPOWER network.")
]
Profile = Annotated[
    str | None,
    typer.Option(
        metavar="0.8,1,...", help="For a MATPOWER case: a factor on its demand for each period."
    ),
]


Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="HEADING=FIELD",
        help="What a table's column means, as in 'Size=p_max_mw (kW)', or =ignore. Repeat it.",
    ),
]
Start = Annotated[
    str | None, typer.Option(metavar="2020-07-06", help="For RTS-GMLC: the first day.")
]
Days = Annotated[int | None, typer.Option(help="For RTS-GMLC: how many days.")]
Taxes = Annotated[
    list[str] | None,
    typer.Option("--tax", metavar="co2=30", help="Pay so much for each unit of a rate. Repeat it."),
]
DualTolerance = Annotated[
    float | None,
    typer.Option(
        metavar="1e-6",
        help="Solve the dual to within this share of its optimum, and prove that for ucgap check.",
    ),
]
Solver = Annotated[
    str | None, typer.Option(metavar="NAME", help="milp, hybrid: the MILP solver; see ucgap list.")
]
Subproblem = Annotated[
    str, typer.Option(help="The solver for each unit: dp, the dynamic program, or pyomo.")
]
DispatchForm = Annotated[
    str, typer.Option(help="The form of the dispatch LP: arrays, pyomo or outer-loop.")
]
NoPolish = Annotated[
    bool, typer.Option("--no-polish", help="End an iterative method after its own iteration.")
]
MaxSweeps = Annotated[
    int | None, typer.Option(help="Iterative methods: the most solves of all subproblems.")
]
StartFrom = Annotated[
    Path | None,
    typer.Option(
        metavar="SCHEDULE", help="Begin from a saved result, or a table of 0 and 1 or MW."
    ),
]
ResultOut = Annotated[
    Path | None, typer.Option(help="Write the result: x.json, x.xlsx or a folder.")
]
WindowH = Annotated[
    float | None, typer.Option(help="Roll a window of so many hours through the horizon.")
]
StepH = Annotated[
    float | None, typer.Option(help="The hours kept of each window; half of it by default.")
]


def open_splits(name: str, choices: list[list[str]], *for_a_case: object) -> "list[Split]":
    """One for each choice of rows; none if `name` is that of a case."""
    from ..harness.outside.model_file import names_a_model, splits_of
    from ..models.common.errors import InputError

    if not names_a_model(name):
        if any(choices):
            raise InputError(f"--relax: goes with a Pyomo model such as model.py:build, not {name}")
        return []
    if any(for_a_case):
        raise InputError("--network, --profile, --column, --start, --days and --tax are for a case")
    return splits_of(name, choices)


def open_case(
    name: str,
    network: Path | None,
    profile: str | None,
    columns: list[str] | None,
    start: str | None,
    days: int | None,
    taxes: list[str] | None = None,
    show_reading: Callable[[Sequence[str]], None] | None = None,
) -> "Case":
    from ..formats.load import load_case
    from ..formats.tables.read_case import RefusedTables
    from ..models.case.fields import number
    from ..models.common.errors import InputError
    from .retry import with_columns

    try:
        factors = None if profile is None else [number(word) for word in profile.split(",")]
    except ValueError as error:
        raise InputError(f"--profile: {error}") from None
    meanings = {}
    for given in columns or ():
        heading, equals, field = given.rpartition("=")
        meanings[heading] = field
        if not equals:
            raise InputError(f"--column: expected HEADING=FIELD, found '{given}'")
    try:
        case = load_case(name, network, factors, meanings, start, days, show_reading)
    except RefusedTables as error:
        if name in sys.argv[1:]:
            error.advise(with_columns(sys.argv[1:], error.columns))
        raise
    for given in taxes or ():
        quantity, equals, price = given.rpartition("=")
        if not equals:
            raise InputError(f"--tax: expected QUANTITY=PRICE, found '{given}'")
        try:
            per_unit = number(price)
        except ValueError as error:
            raise InputError(f"--tax {quantity}: {error}") from None
        case = case.with_tax(quantity, per_unit)
    return case
