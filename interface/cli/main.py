"""The `ucgap` command, and the ways in which it ends."""

import contextlib
import os
import sys
import threading
import warnings
from typing import Annotated, Any

import typer

from ..models.common.errors import InputError, printable
from .commands.check import check
from .commands.compare import compare
from .commands.convert import convert
from .commands.course import course
from .commands.explain import explain
from .commands.frontier import frontier
from .commands.listing import listing
from .commands.paper import paper
from .commands.repair import repair
from .commands.solve import solve
from .commands.study import study
from .streams import fault_of_standard_output, forgiving, reserve_for_json, standard_output

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (paper, compare, solve, check, explain, frontier, repair, convert, study, course):
    app.command()(command)
app.command("list")(listing)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"ucgap {metadata.version('ucgap')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Unit commitment by exact MILP and by Lagrangian decomposition, and the gap between them.

    Exit status: 0 a schedule was found or passed; 1 infeasible, none found, a stage or the check
    failed, or two answers contradict each other; 2 bad input, or output that cannot be written;
    130 interrupted.
    """


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {printable(str(message))}", file=sys.stderr)


def _command() -> int:
    try:
        app(prog_name="ucgap")
    except SystemExit as end:
        if fault := fault_of_standard_output():
            raise InputError(fault) from None
        return int(end.code or 0)
    return 0


def _run() -> int:
    try:
        return _command()
    except InputError as error:
        print(*(f"error: {line}" for line in error.fault_lines()), sep="\n", file=sys.stderr)
        if error.advice:
            print("", *error.advice, sep="\n", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except MemoryError as error:
        print(f"error: out of memory. {error}".strip(), file=sys.stderr)
        return 1
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(printable(f"error: {place}{error.strerror or error}"), file=sys.stderr)
        return 1


def main() -> None:
    sys.stdout = forgiving(sys.stdout)
    sys.stderr = forgiving(sys.stderr)
    if "--json" in sys.argv and "--help" not in sys.argv:
        reserve_for_json()
    warnings.showwarning = _show_warning
    status = _run()
    with contextlib.suppress(OSError):
        standard_output().flush()
    if any(thread.name == "ucgap-highs" for thread in threading.enumerate()):
        os._exit(status)  # a stopped run left HiGHS behind, and it may take minutes to notice
    sys.exit(status)
