"""What a model falls into without some rows, and which rows hold it together."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..common.arrays import Flags, Indices

NO_BLOCK = -1
_MOSTLY_TOGETHER = 0.9  # a block with more of the variables is still nearly the whole model


def blocks_without(matrix: Any, is_relaxed: Flags) -> tuple[Indices, Indices]:
    """The block of each row and of each variable. Blocks are in the order of their variables.

    A relaxed row, a row with no variable, and a variable in no other row have NO_BLOCK.
    """
    rows, variables = matrix.shape
    entries = matrix.tocoo()
    is_kept = ~is_relaxed[entries.row]
    row = entries.row[is_kept]
    variable = entries.col[is_kept]
    nodes = variables + rows
    graph = sparse.coo_array((np.ones(len(row)), (variable, variables + row)), (nodes, nodes))
    _, piece = connected_components(graph, directed=False)
    block = np.full(nodes, NO_BLOCK)
    members = np.union1d(variable, variables + row)
    block[members] = np.unique(piece[members], return_inverse=True)[1]
    return block[variables:], block[:variables]


def members_of(block: Indices) -> list[Indices]:
    """For each block, the numbers of its entries in `block`."""
    order = np.argsort(block, kind="stable")
    starts = np.searchsorted(block[order], np.arange(block.max(initial=NO_BLOCK) + 2))
    return [order[start:end] for start, end in pairwise(starts)]


def rows_that_hold(matrix: Any, is_relaxed: Flags, family: Sequence[str]) -> list[Indices]:
    """Sets of rows, of which any one would split the model if it were relaxed too.

    A `family` is the rows of one name. One family is tried at a time, and then the widest together.
    """
    names = np.array(family)
    width = np.diff(matrix.indptr)
    families = [(names == name) & ~is_relaxed for name in dict.fromkeys(names[~is_relaxed])]
    families.sort(key=lambda rows: -width[rows].mean())

    def splits(more: Sequence[Flags]) -> bool:
        _, block = blocks_without(matrix, np.any([is_relaxed, *more], axis=0))
        sizes = np.bincount(block[block != NO_BLOCK])
        return len(sizes) > 1 and sizes.max() <= _MOSTLY_TOGETHER * sizes.sum()

    if alone := [rows for rows in families if splits([rows])]:
        return [np.flatnonzero(rows) for rows in alone]
    # Where one list has all the rows, its widest ones are the likeliest to tie the rest.
    by_width = [(width == own) & ~is_relaxed for own in np.unique(width[~is_relaxed])[::-1]]
    for candidates in (families, by_width):
        for count in range(1, len(candidates)):
            chosen = candidates[:count]
            if splits(chosen):
                for rows in candidates[:count]:
                    others = [other for other in chosen if other is not rows]
                    chosen = others if splits(others) else chosen
                return [np.flatnonzero(np.any(chosen, axis=0))]
    return []
