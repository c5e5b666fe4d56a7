"""What the commands print. Text from a case is never read as markup."""

import contextlib
import datetime
import gc
import shutil
import signal
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Self

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..models.common.display import money, percent
from .streams import standard_output

FOUND = 0
NOT_FOUND = 1
BAD_INPUT = 2
INTERRUPTED = 130
_WIDTH = 100
_UNLIMITED = 10_000


def _columns() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH


def say(lines: Iterable[str]) -> None:
    wrapper = textwrap.TextWrapper(
        min(_WIDTH, _columns()),
        subsequent_indent="  ",
        break_on_hyphens=False,
        break_long_words=False,
    )
    for line in lines:
        print(wrapper.fill(line))


def tell(message: str) -> None:
    """Write to standard error. If nobody reads it, the run still goes on."""
    with contextlib.suppress(OSError):
        print(message, file=sys.stderr)


def print_table(grid: Sequence[Sequence[Any]]) -> None:
    """Columns that do not fit go on in another block, which repeats the first column."""
    widths = [max(len(str(cell)) for cell in column) + 2 for column in zip(*grid, strict=True)]
    blocks = [[0]]
    for column in range(1, len(widths)):
        if len(blocks[-1]) > 1 and sum(widths[c] for c in [*blocks[-1], column]) > _columns():
            blocks.append([0])
        blocks[-1].append(column)
    for block in blocks:
        _print_block([[row[column] for column in block] for row in grid])


def _print_block(grid: Sequence[Sequence[Any]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column, heading in enumerate(grid[0]):
        is_text = column == 0 or heading in (
            "status",
            "method",
            "verdict",
            "bound is",
            "periods",
            "unique",
            "mostly in periods",
        )
        table.add_column(Text(heading), justify="left" if is_text else "right", no_wrap=True)
    for row in grid[1:]:
        table.add_row(*(Text(str(cell)) for cell in row))
    # A figure that is cut short is worse than a line that wraps.
    console = Console(width=_UNLIMITED)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), end="\n\n")


def print_json(data: dict[str, Any]) -> None:
    from ..formats.json_text import to_json

    print(to_json(data, ascii_only=True), end="", file=standard_output())


class LiveProgress:
    """One line on a terminal with the iteration, bound, best cost and gap of the present run."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        self._is_live = console.is_terminal
        self._status = console.status("")

    def __enter__(self) -> Self:
        if self._is_live:
            self._status.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_live:
            self._status.stop()

    @contextlib.contextmanager
    def set_aside(self) -> Iterator[None]:
        """While the line is live, what is printed goes to its stream and not to standard output."""
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()

    def __call__(self, label: str) -> Callable[[Mapping[str, Any]], None]:
        self._status.update(Text(label))
        return partial(self._show, label)

    def _show(self, label: str, record: Mapping[str, Any]) -> None:
        if "message" in record:
            return tell(record["message"])
        if "verified" in record:
            text = f"verifying the bound, {record['verified']:.0%}"
        elif "window" in record:
            left = datetime.timedelta(seconds=round(record["seconds_left"]))
            text = f"window {record['window']} of {record['windows']}, about {left} left"
            if not self._is_live:
                return tell(f"{label}  {text}")
        else:
            done = f"{record['nodes']:,} nodes" if "nodes" in record else record["iteration"]
            text = (
                f"{record['stage']} {done}  bound {money(record['lower_bound'])}  best "
                f"{money(record['cost'])}  gap {percent(record['gap'])}"
            )
        return self._status.update(Text(f"{label}  {text}"))


@contextlib.contextmanager
def verifying() -> Iterator[Callable[[float], None]]:
    """One live line on a terminal. Elsewhere, a line every few seconds."""
    console = Console(stderr=True)
    told_at = time.monotonic()
    status = console.status("")

    def show(done: float) -> None:
        nonlocal told_at
        if time.monotonic() - told_at > (0.1 if console.is_terminal else 3):
            told_at = time.monotonic()
            (status.update if console.is_terminal else tell)(f"verifying the bound, {done:.0%}")

    with status if console.is_terminal else contextlib.nullcontext():
        yield show


def exit_status(results: Sequence[Any]) -> int:
    if any(result.stopped_by == "interrupt" for result in results):
        return INTERRUPTED
    if any(result.stopped_by in ("fault", "solver_error") for result in results):
        return NOT_FOUND
    if any(result.status == "failed" and result.has_schedule for result in results):
        return NOT_FOUND
    return FOUND if any(result.cost is not None for result in results) else NOT_FOUND


def finish_undisturbed() -> None:
    """The solve is over, and a late Ctrl-C must not lose what it found."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # the process ends soon, and collecting a large model would take seconds
