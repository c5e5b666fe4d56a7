"""The commitments one small change away from a unit's own."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from ...models.common.arrays import Array, Commitment

# Lengths by which a run is cut, stretched or added: every short one, and a ladder of long ones.
_LENGTHS = np.array([0, 1, 2, 3, 5, 7, 10, 14, 20, 28])
# The rows grow as the square of the horizon. Past twice this, only a share of them is listed.
_LONGEST_KEPT = 200
_SHIFTS = np.array([[-3], [-2], [-1], [1], [2], [3]])


def neighbours(on: Commitment, min_up: int, min_down: int) -> Commitment:
    """Rows that drop, add, stretch, trim, split or shift one run. Some break the unit's limits."""
    listed = _neighbours if len(on) <= _LONGEST_KEPT else _neighbours.__wrapped__
    return listed(on.tobytes(), min_up, min_down)


@lru_cache(maxsize=512)
def _neighbours(row: bytes, min_up: int, min_down: int) -> Commitment:
    on = np.frombuffer(row, bool)
    period = np.arange(len(on))
    switches = [0, *(np.flatnonzero(np.diff(on)) + 1).tolist(), len(on)]
    flips = []
    for begin, end in pairwise(switches):
        for window in _windows(begin, end, min_down if on[begin] else min_up):
            first, after = (side[:: 1 + (len(on) // _LONGEST_KEPT) ** 2 // 4] for side in window)
            flips.append((period >= first[:, None]) & (period < after[:, None]))
        others = np.where((period >= begin) & (period < end), ~on, on)
        shifted = (period >= begin + _SHIFTS) & (period < end + _SHIFTS)
        flips.append(np.where(shifted, on[begin], others) ^ on)
    return np.asarray(on ^ np.vstack(flips))


def _windows(begin: int, end: int, shortest: int) -> list[tuple[Array, Array]]:
    """Windows to flip within one stretch: from either end, and inside it at every position."""
    cuts = np.arange(begin + 1, end)
    first = np.repeat(cuts, len(_LENGTHS))
    after = first + shortest + np.tile(_LENGTHS, len(cuts))
    return [
        (np.array([begin]), np.array([end])),
        (np.full(len(cuts), begin), cuts),
        (cuts, np.full(len(cuts), end)),
        (first[after < end], after[after < end]),
    ]
