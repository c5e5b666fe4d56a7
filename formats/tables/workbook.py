"""An .xlsx workbook, one table a sheet."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.writer.excel import ExcelWriter

from ...models.common import size_limits
from ...models.common.errors import InputError
from ..text import check_unpacked_size, warn
from .cells import quoted
from .sheet import Grid, Share, Sheet, Unreadable

_LONGEST_CELL, _MOST_COLUMNS = 32_767, 16_384
_UNSAVED = Unreadable("a formula without a saved value; open the workbook and save it again")


def read_workbook(content: bytes, path: Path) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops
            check_unpacked_size(sum(member.file_size for member in archive.infolist()), path)
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved)
                for saved in (True, False)
            )
            return [
                Sheet(
                    page.title, f"{path}, sheet {page.title}", _grid(page, written, archive, path)
                )
                for page, written in zip(values.worksheets, formulas.worksheets, strict=True)
            ]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive can fail anywhere in zipfile, XML or openpyxl
        raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from None


def _grid(page: Any, written: Any, archive: zipfile.ZipFile, path: Path) -> Grid:
    xml = archive.read(page._worksheet_path)
    page.reset_dimensions()
    grid: Grid = []
    count = 0
    for row in page.iter_rows():
        grid.append([_value(cell) for cell in row])
        if (count := count + len(row) + 1) > size_limits.TABLE_CELLS:
            raise InputError(
                f"{path}, sheet {page.title}: "
                f"more than the limit of {size_limits.TABLE_CELLS:,} cells"
            )
    if re.search(rb"<(\w+:)?f[ >]", xml):
        written.reset_dimensions()
        # A library that cannot calculate stores 0, and asks the spreadsheet to do it on loading.
        is_stale = any(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name))
            for name in archive.namelist()
            if name.endswith("workbook.xml")
        )
        for cells, saved, row in zip(written.iter_rows(), page.iter_rows(), grid, strict=False):
            for column, cell in enumerate(cells):
                is_unsaved = row[column] is None or (row[column] == 0 and is_stale)
                if cell.data_type == "f" and is_unsaved and saved[column].data_type == "n":
                    row[column] = _UNSAVED
    if page.sheet_state != "visible" or re.search(
        rb'<(\w+:)?(row|col) [^>]*hidden="(1|true)"', xml
    ):
        warn(f"{path}, sheet {page.title}: what is hidden in it is read like the rest")
    # A cell merged over several rows holds for each of them, as in a printed table.
    for merged in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        column, top, _, bottom = (side or 1 for side in range_boundaries(merged.decode()))
        if top <= len(grid) and column <= len(grid[top - 1]):
            for row in grid[top:bottom]:
                row += [None] * (column - len(row))
                row[column - 1] = grid[top - 1][column - 1]
    return grid


def _value(cell: Any) -> Any:
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {cell.value}")
    is_number = isinstance(cell.value, int | float) and not isinstance(cell.value, bool)
    shows_percent = is_number and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    return Share(cell.value) if shows_percent else cell.value


def write_workbook(grids: Mapping[str, Grid], path: Path) -> None:
    for name, grid in grids.items():
        longest = max(len(cell) if isinstance(cell, str) else 0 for row in grid for cell in row)
        if longest >= _LONGEST_CELL or len(grid[0]) > _MOST_COLUMNS:
            raise InputError(
                f"table {name}: too wide, or a cell too long, for a workbook; use JSON or CSV"
            )
    book = openpyxl.Workbook(write_only=True)
    try:
        _fill(book, grids)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            ExcelWriter(book, archive).write_data()
    except OSError:
        _abandon(book)
        raise


def _abandon(book: Any) -> None:
    """Each sheet has a scratch file open, which on a full disk would print a traceback later."""
    for page in book.worksheets:
        for stream in filter(None, (page._rows, page._writer)):
            with contextlib.suppress(Exception):
                stream.close()


def _fill(book: Any, grids: Mapping[str, Grid]) -> None:
    for name, grid in grids.items():
        page = book.create_sheet(name)
        page.freeze_panes = "B2"
        for column, heading in enumerate(grid[0], start=1):
            width = 40 if name in ("case", "result") else max(len(str(heading)) + 3, 10)
            page.column_dimensions[get_column_letter(column)].width = width
        for number, row in enumerate(grid):
            page.append([_cell(page, value, is_heading=number == 0) for value in row])


def _cell(page: Any, value: Any, is_heading: bool) -> Any:
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        # openpyxl writes 16 digits of a float, and some need 17 to come back the same.
        cell = WriteOnlyCell(page, repr(value))
        cell.data_type = "n"
        return cell
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(page, quoted(value, against_formulas=False))
    cell.data_type, cell.number_format = "s", "@"
    if is_heading:
        cell.font = Font(bold=True)
    return cell
