"""A case's tables as pandas DataFrames."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...models.case.case import Case
from ...models.common.errors import InputError, suggestion
from .cells import quoted
from .headings.schema import table_names, table_of
from .read_case import read_case
from .sheet import Sheet
from .write_case import case_grids


def case_from_frames(
    tables: Mapping[str, Any], settings: Mapping[str, Any], columns: Mapping[str, str] | None
) -> Case:
    sheets = [_sheet(name, table) for name, table in tables.items() if table is not None]
    if settings:
        sheets.append(Sheet("case", "settings", [["field", "value"], *map(list, settings.items())]))
    return read_case(sheets, "tables", "case", columns, is_a_path=False)


def _sheet(name: str, table: Any) -> Sheet:
    if table_of(name) is None:
        raise InputError(f"table {name}: unknown{suggestion(name, table_names())}")
    if table_of(name) == "demand" and not isinstance(table, pd.DataFrame | Mapping):
        index = table.index if isinstance(getattr(table, "index", None), pd.DatetimeIndex) else None
        table = pd.DataFrame({"demand_mw": list(table)}, index)
    try:
        frame = pd.DataFrame(table)
    except (TypeError, ValueError) as error:
        raise InputError(f"table {name}: expected a DataFrame: {error}") from None
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        frame = frame.set_axis(frame.index.astype(str)).reset_index(names="period")
    elif frame.index.name is not None:
        frame = frame.reset_index()
    elif pd.api.types.is_string_dtype(frame.index) and "name" not in frame:
        frame = frame.reset_index(names="")
    rows = [[_plain(cell) for cell in row] for row in frame.itertuples(index=False)]
    return Sheet(name, f"table {name}", [list(frame.columns), *rows])


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.ndarray | np.generic):
        cell = cell.tolist()
    return None if not isinstance(cell, list | tuple | dict) and pd.isna(cell) else cell


def case_to_frames(case: Case) -> dict[str, pd.DataFrame]:
    frames = {}
    for name, grid in case_grids(case).items():
        header, *rows = (
            [quoted(c, False) if isinstance(c, str) else c for c in row] for row in grid
        )
        frame = pd.DataFrame(rows, columns=header)
        frames[name] = frame if name == "unit_status" else frame.dropna(axis=1, how="all")
    return frames
