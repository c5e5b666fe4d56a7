import contextlib
import datetime
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..arguments import Json, Report, TableOut


def study(
    plan: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study's description.")],
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Repeat the runs that failed before.")
    ] = False,
    report: Report = None,
    out: TableOut = None,
    as_json: Json = False,
) -> None:
    """Run cases × methods × options × variations into one table, or resume that."""
    from ...harness.report.page import save_study_figures
    from ...harness.study.study import run_study
    from .. import tables, terminal

    tables.check_outputs(out, report, (plan,))
    with _progress() as progress:
        done = run_study(plan, scheduler, retry_failed, progress, terminal.tell)
    report = report or done.folder / "report.html"
    handover = tables.Handover(done.to_dict, is_kept=True)
    handover.write(lambda: save_study_figures(done))
    tables.deliver(done, out, report, as_json, done._shown_summary(), handover=handover)
    if not as_json:
        terminal.say([done._summary_caption])
    terminal.tell(
        f"The table is {done.folder / 'table.csv'}, beside summary.tex, and the report {report}."
    )
    has_schedule = any(row["cost"] is not None for row in done._records())
    status = terminal.FOUND if has_schedule else terminal.NOT_FOUND
    raise tables.ending(done, terminal.INTERRUPTED if done.interrupted else status)


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """Runs done and time left: one live line on a terminal, and a line for each run elsewhere."""
    from rich.console import Console

    from .. import terminal

    console = Console(stderr=True)
    start = list[tuple[int, float]]()
    status = console.status("")

    def show(done: int, total: int) -> None:
        start[:] = start or [(done, time.monotonic())]
        before, began = start[0]
        text = f"{done} of {total} runs done"
        if before < done < total:
            left = (time.monotonic() - began) / (done - before) * (total - done)
            text += f", about {datetime.timedelta(seconds=round(left))} left"
        (status.update if console.is_terminal else terminal.tell)(text)

    with status if console.is_terminal else contextlib.nullcontext():
        yield show
