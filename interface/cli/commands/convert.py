from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ...models.common.errors import printable
from ..arguments import (
    CaseName,
    Columns,
    Days,
    Network,
    Profile,
    Start,
    Taxes,
    open_case,
)


def convert(
    case: CaseName,
    out: Annotated[
        Path | None,
        typer.Argument(
            metavar="OUT",
            help="x.json, x.xlsx, a folder for CSV files, or the MILP as x.lp or x.mps. Leave it "
            "out to see how the case is read.",
        ),
    ] = None,
    tax: Taxes = None,
    network: Network = None,
    profile: Profile = None,
    columns: Columns = None,
    start: Start = None,
    days: Days = None,
) -> None:
    """Show how a case is read, or write it as JSON, a workbook, CSV files or a MILP."""
    from ...formats.output import check_writable
    from ...formats.save import check_destination, save
    from ...models.case.case import Case
    from ...models.common.display import counted

    if out is None:
        loaded = open_case(case, network, profile, columns, start, days, tax, _print_reading)
        print(f"The case {printable(loaded.name)} has:")
        for what, amount in loaded._summary():
            print(f"  {what:<15} {amount}")
        return
    is_model = out.suffix.lower() in (".lp", ".mps")
    (check_writable if is_model else partial(check_destination, Case))(out, (case, network))
    loaded = open_case(case, network, profile, columns, start, days, tax)
    if is_model:
        from ...harness.outside.pyomo_model import pyomo_model, write_model
        from ...models.runs.options import Options

        write_model(pyomo_model(loaded, Options(gap=1e-4), line_limits=True), out)
        if any(
            curve.quadratic for unit in loaded.units for curve in (unit.cost, *unit.rates.values())
        ):
            print("Quadratics stand on tangents, at most about 0.01% below them.")
    else:
        save(loaded, out)
    print(
        f"Wrote {out}: {counted(len(loaded.units), 'unit')}, {counted(loaded.periods, 'period')}."
    )


def _print_reading(lines: Sequence[str]) -> None:
    print(*map(printable, lines), "", sep="\n")
