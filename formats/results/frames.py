"""Write DataFrames, such as a settlement, in the format that a path asks for."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ...models.common.errors import InputError
from ..json_text import to_json
from ..output import check_writable, replacing, write_text
from ..tables.csv_folder import write_csv
from ..tables.sheet import Grid
from ..text_tables import to_latex, to_markdown

_OF_ONE = (".json", ".csv", ".xlsx", ".md", ".tex")
_OF_SEVERAL = (".json", ".xlsx")


def grid_of(table: pd.DataFrame) -> Grid:
    """An index that has a name becomes the first column. What is missing is None."""
    whole = table.reset_index() if any(table.index.names) else table
    cells = whole.astype(object).where(whole.notna(), None)
    rows = [[_plain(cell) for cell in row] for row in cells.itertuples(index=False)]
    return [[str(heading) for heading in whole.columns], *rows]


def records_of(table: pd.DataFrame) -> list[dict[str, Any]]:
    header, *rows = grid_of(table)
    return [dict(zip(header, row, strict=True)) for row in rows]


def check_frame_destination(
    path: Path, inputs: Iterable[str | Path | None] = (), several: bool = False
) -> None:
    suffixes = _OF_SEVERAL if several else _OF_ONE
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    check_writable(path, inputs)


def save_frame(table: pd.DataFrame, path: Path) -> None:
    """A settlement's totals go with it, wherever the format has room for a second table."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"{path}: a {type(table).__name__} cannot be saved")
    check_frame_destination(path)
    tables = {"table": table}
    if hasattr(type(table), "totals"):
        tables["totals"] = table.totals.rename_axis("total").to_frame("amount")
    suffix = path.suffix.lower()
    if suffix in _OF_SEVERAL:
        return save_frames(tables, path)
    if suffix == ".csv":
        with replacing(path) as staged:
            return write_csv(grid_of(table), staged)
    to_text = to_markdown if suffix == ".md" else to_latex
    return write_text(path, "\n".join(to_text(as_read(own)) for own in tables.values()))


def save_frames(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    check_frame_destination(path, several=True)
    if path.suffix.lower() == ".json":
        return write_text(path, to_json({name: records_of(own) for name, own in tables.items()}))
    from ..tables.workbook import write_workbook

    with replacing(path) as staged:
        return write_workbook({name: grid_of(own) for name, own in tables.items()}, staged)


def as_read(table: pd.DataFrame) -> Grid:
    """As text. A column of large numbers has two decimals, and one of small ones four digits."""
    header, *rows = grid_of(table)
    columns = []
    for column in zip(*rows, strict=True):
        largest = max((abs(cell) for cell in column if isinstance(cell, float)), default=0.0)
        columns.append([_shown(cell, is_large=largest >= 1 or not largest) for cell in column])
    return [
        [heading.replace("_", " ") for heading in header],
        *map(list, zip(*columns, strict=True)),
    ]


def _shown(cell: Any, is_large: bool) -> str:
    if not isinstance(cell, float):
        return "-" if cell is None else str(cell)
    return f"{round(cell, 2) + 0.0:,.2f}" if is_large else f"{cell + 0.0:.4g}"


def _plain(cell: Any) -> Any:
    return cell.item() if hasattr(cell, "item") else cell
