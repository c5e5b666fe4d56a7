"""A folder of CSV files, one table a file."""

import csv
import io
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from ...models.common.errors import InputError
from ..text import decode, read_bytes
from .cells import quoted
from .headings.schema import table_of
from .headings.spellings import heading_score
from .sheet import Grid, Sheet

SUFFIXES = (".csv", ".tsv")
_LONGEST_CELL = 2**24


def read_folder(folder: Path) -> Iterator[Sheet]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    for path in paths:
        is_known_text = path.suffix.lower() == ".txt" and table_of(path.stem)
        if (path.suffix.lower() in SUFFIXES or is_known_text) and not path.name.startswith(
            (".", "~")
        ):
            yield read_csv(path, table_of(path.stem) or "case")


def read_csv(path: Path, kind: str) -> Sheet:
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: this is a workbook, not CSV text; save it as CSV")
    text = decode(content, str(path))
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))

    def rows(delimiter: str, content: str) -> Any:
        lines = io.StringIO(content, newline="")
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    def score(row: list[Any]) -> int:
        """A file of no known name counts as the table `case`, but may hold units or a load."""
        kinds = ("case", "units", "demand") if kind == "case" else (kind,)
        return max(heading_score(own, row) for own in kinds)

    def fit(delimiter: str) -> tuple[int, ...]:
        head = list(islice(filter(any, rows(delimiter, text[:200_000])), 30))
        scores = [score(row) for row in head]
        best = max(scores, default=0)
        body = head[scores.index(best) :] if head else []
        # Headings match without their punctuation, so "period,-" also fits as one column.
        down_the_side = score([row[0] for row in head if len(row) > 1])
        if kind == "schedule":
            widths = [len(row) for row in head]
            return (widths.count(widths[-1]) * (widths[-1] > 1), delimiter != ",") if head else (0,)
        return max(best, down_the_side), sum(scores), min(map(len, body), default=0)

    # A table of one column fits any delimiter, and the semicolon leaves a decimal comma whole.
    delimiter = max(";,\t|", key=fit)
    grid = list(rows(delimiter, text))
    for number, row in enumerate(grid, start=1):
        if any(cell.count("\n") > 1 for cell in row[-1:]) and text.count('"') % 2:
            raise InputError(f"{path}, row {number}: a quotation mark is never closed")
    return Sheet(path.stem, str(path), grid, delimiter if delimiter in text else ",")


def write_folder(grids: Mapping[str, Grid], folder: Path) -> None:
    for name, grid in grids.items():
        write_csv(grid, folder / f"{name}.csv")


def write_csv(grid: Grid, path: Path) -> None:
    rows = [[_text(cell) for cell in row] for row in grid]
    # Excel needs the byte-order mark to read anything beyond ASCII; other readers dislike it.
    encoding = "utf-8" if all(cell.isascii() for row in rows for cell in row) else "utf-8-sig"
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return quoted(cell, against_formulas=True)
    if isinstance(cell, bool):
        return str(cell).upper()
    return "" if cell is None else str(cell).removesuffix(".0")
