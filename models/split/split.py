"""A Pyomo model, the rows of it that are relaxed, and the blocks that are left."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..common.arrays import Flags, Indices
from ..common.display import counted, html_text

if TYPE_CHECKING:
    from .reading import Reading

_MOST_LISTED = 12


class Names(NamedTuple):
    """As the user's model has them."""

    model: str
    variables: Sequence[str]
    rows: Sequence[str]
    components: Sequence[str]  # for each row, that of the constraint that it is one of


@dataclass(frozen=True)
class Block:
    """One subproblem.

    Attributes:
        name: `block 1`, `block 2` and so on.
        variables: The names of its variables.
        constraints: The names of its rows.
        integers: How many of its variables are whole numbers.
    """

    name: str
    variables: tuple[str, ...]
    constraints: tuple[str, ...]
    integers: int

    def __repr__(self) -> str:
        sizes = (
            f"{counted(len(self.variables), 'variable')}, {counted(len(self.constraints), 'row')}"
        )
        return f"<Block '{self.name}': {sizes}>"


def family_of(name: str) -> str:
    """A row's name without its indices, so that like rows of many Pyomo blocks share one."""
    return re.sub(r"\[.*?\](?=\.|$)", "", name)


class Split:
    """What `decompose` returns. It keeps its own copy of the model, as that was then.

    Attributes:
        name: The model's, with what is relaxed.
        blocks: One entry for each subproblem.
        relaxed: The names of the relaxed rows.
        loose_variables: The names of those that are in no block, since only relaxed rows have them.
        maximises: If so, every `cost` is minus the objective.
    """

    def __init__(self, reading: "Reading", names: Names, is_relaxed: Flags) -> None:
        from .falling_apart import NO_BLOCK, blocks_without, members_of

        milp = reading.milp
        row_block, variable_block = blocks_without(milp.matrix, is_relaxed)
        self._inside = Inside(
            reading=reading,
            names=names,
            is_relaxed=is_relaxed,
            block_rows=members_of(row_block),
            block_variables=members_of(variable_block),
            loose=np.flatnonzero(variable_block == NO_BLOCK),
        )
        inside = self._inside
        self.maximises = reading.maximises
        self.relaxed = _picked(names.rows, np.flatnonzero(is_relaxed))
        self.loose_variables = _picked(names.variables, inside.loose)
        self.blocks = tuple(
            Block(
                name=f"block {number}",
                variables=_picked(names.variables, variables),
                constraints=_picked(names.rows, rows),
                integers=int(milp.is_integer[variables].sum()),
            )
            for number, (rows, variables) in enumerate(
                zip(inside.block_rows, inside.block_variables, strict=True), start=1
            )
        )
        families = list(dict.fromkeys(map(family_of, self.relaxed)))
        self.name = f"{names.model}, relaxing {' and '.join(families[:3])}"
        self.name += " and more" * (len(families) > 3)

    @cached_property
    def hash(self) -> str:
        """It changes with the model's numbers and names, and with the choice of rows."""
        inside = self._inside
        names = "\0".join([*inside.names.variables, *inside.names.rows, str(self.maximises)])
        parts = (inside.reading.milp.content(), inside.is_relaxed.tobytes(), names.encode())
        return hashlib.sha256(b"".join(parts)).hexdigest()

    def __str__(self) -> str:
        lines = [f"{self._inside.names.model} falls into {counted(len(self.blocks), 'block')}."]
        alike: dict[tuple[int, int, int], list[Block]] = {}
        for block in self.blocks:
            sizes = (len(block.variables), block.integers, len(block.constraints))
            alike.setdefault(sizes, []).append(block)
        for (variables, integers, rows), blocks in list(alike.items())[:_MOST_LISTED]:
            lines.append(
                f"  {counted(len(blocks), 'block')} of {counted(variables, 'variable')} "
                f"({integers:,} integer) and {counted(rows, 'row')}, "
                f"{'such as ' * (len(blocks) > 1)}that of {blocks[0].variables[0]}"
            )
        if len(alike) > _MOST_LISTED:
            lines.append(f"  and blocks of {len(alike) - _MOST_LISTED:,} other sizes")
        lines.append(f"Relaxed: {by_family(self.relaxed, 'row')}.")
        if self.loose_variables:
            lines.append(f"In no block: {by_family(self.loose_variables, 'variable')}.")
        if self.maximises:
            lines.append(MAXIMISES)
        return "\n".join(lines)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<pre>{html_text(str(self))}</pre>"


MAXIMISES = "The model maximises, so each cost is minus the objective, and so is each bound."


class Inside(NamedTuple):
    """What the solvers need of a split, by number and not by name."""

    reading: "Reading"
    names: Names
    is_relaxed: Flags
    block_rows: Sequence[Indices]
    block_variables: Sequence[Indices]
    loose: Indices


# A function and not a method, so that it stays out of the public interface.
def inside_of(split: Split) -> Inside:
    return split._inside  # noqa: SLF001


def by_family(names: Sequence[str], noun: str) -> str:
    """Such as "balance (24 rows), cap"."""
    counts = Counter(map(family_of, names))
    first = {family_of(name): name for name in reversed(names)}
    said = [
        first[family] if count == 1 else f"{family} ({counted(count, noun)})"
        for family, count in counts.items()
    ]
    return ", ".join(said[:_MOST_LISTED]) + " and more" * (len(said) > _MOST_LISTED)


def _picked(names: Sequence[str], numbers: Indices) -> tuple[str, ...]:
    return tuple(names[number] for number in numbers.tolist())
