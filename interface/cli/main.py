"""The `ucgap` command, and the ways in which it ends."""

import contextlib
import io
import os
import sys
import threading
import warnings
from typing import Annotated, Any

import typer

from ..models.common.errors import InputError, printable
from .check import check
from .compare import compare
from .convert import convert
from .course import course
from .listing import listing
from .paper import paper
from .solve import solve
from .study import study

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (paper, compare, solve, check, convert, study, course):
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

    Exit status: 0 a schedule was found or passed; 1 infeasible, none found, the check failed, or
    two answers contradict each other; 2 bad input; 130 interrupted.
    """


class _Output(io.FileIO):
    """A standard stream that goes on quietly once its reader has gone."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data) or 0
        except BrokenPipeError:
            return len(data)


def _forgiving(stream: Any) -> Any:
    if stream is None:
        return io.StringIO()
    if stream.isatty():
        stream.reconfigure(errors="backslashreplace")
        return stream
    raw = io.BufferedWriter(_Output(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(raw, stream.encoding, "backslashreplace", line_buffering=True)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {printable(str(message))}", file=sys.stderr)


def _run() -> int:
    try:
        app(prog_name="ucgap")
    except SystemExit as end:
        return int(end.code or 0)
    except InputError as error:
        print(*(f"error: {line}" for line in str(error).splitlines()), sep="\n", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except (MemoryError, OSError) as error:
        print(f"error: {error or 'out of memory'}", file=sys.stderr)
        return 1
    return 0


def main() -> None:
    sys.stdout, sys.stderr = _forgiving(sys.stdout), _forgiving(sys.stderr)
    warnings.showwarning = _show_warning
    status = _run()
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    if any(thread.name == "ucgap-highs" for thread in threading.enumerate()):
        os._exit(status)  # a stopped run left HiGHS behind, and it may take minutes to notice
    sys.exit(status)
