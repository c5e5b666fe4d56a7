"""A table as a grid of cells, before anything is made of them."""

from dataclasses import dataclass
from typing import Any

Grid = list[list[Any]]


@dataclass(frozen=True)
class Sheet:
    name: str
    place: str  # how a message names it, as in "case.xlsx, sheet units"
    rows: Grid
    delimiter: str = ","


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no usable value, and why."""

    cause: str


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())
