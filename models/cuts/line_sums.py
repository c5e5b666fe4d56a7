"""The sum of line limits and the balance that a fractional solution leaves the least room in.

A knapsack row lets every unit give its most. Where a second line holds some units below that, the
row of one line is loose, and rounding it cuts nothing off. Adding the right multiple of the second
limit gives those units a weight of 0. This is the aggregation of Marchand and Wolsey (2001).
"""

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array

_NOTHING = 1e-9
_LARGEST_MULTIPLE = 10.0  # past this, the other limit is the better one to start from


class Rows(NamedTuple):
    """The balance, then the leading limit, then the others. Each bus supplies its least at first.

    Raising a bus's supply by one MW adds `weights[row, bus]` to the room that a row has to spare.
    """

    weights: Array
    spare: Array  # by row
    range_mw: Array  # by bus: how far its supply can rise


def tightest_multiples(rows: Rows) -> Array:
    """Of each row, with 1 for the leading limit. Only that of the balance may be negative."""
    directions = np.eye(len(rows.spare))
    multiples = directions[1].copy()
    for row in (0, *range(2, len(directions))):
        found = _best_step(rows, multiples, directions[row])
        if found is None:
            continue
        length, bus = found
        moved = multiples + length * directions[row]
        if moved[1:].min() < 0 or moved[1:].max() > _LARGEST_MULTIPLE:
            continue
        multiples = moved
        # That bus now has no weight, and later steps must leave it so.
        at_bus = directions @ rows.weights[:, bus]
        directions = directions - np.outer(at_bus / at_bus[row], directions[row])
    return np.asarray(multiples)


def _best_step(rows: Rows, multiples: Array, direction: Array) -> tuple[float, int] | None:
    """How far to go along `direction`, and the bus whose weight is then 0.

    A bus with a positive weight supplies its most. So the room to spare is convex and piecewise
    linear, with a corner wherever a weight changes its sign.
    """
    weight = multiples @ rows.weights
    change = direction @ rows.weights
    buses = np.flatnonzero((np.abs(change) > _NOTHING) & (rows.range_mw > _NOTHING))
    corners = -weight[buses] / change[buses]
    order = np.argsort(corners, kind="stable")
    steepness = (change * rows.range_mw)[buses[order]]
    first_slope = direction @ rows.spare + steepness.clip(max=0).sum()
    rises_after = first_slope + np.abs(steepness).cumsum() >= 0
    if not rises_after.any():
        return None
    corner = order[rises_after.argmax()]
    return float(corners[corner]), int(buses[corner])
