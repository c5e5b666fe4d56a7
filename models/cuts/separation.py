"""The deepest cuts that a fractional solution breaks."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, BusMw, ByPeriod, LineMw
from ..problem.network import Limit
from ..problem.restriction import Cut, Shortfalls
from .knapsacks import Knapsacks, Priced
from .rounding import deep_cuts

# More cuts a round need fewer rounds, of a larger LP.
_DEEPEST_PER_PERIOD = 3


class Fractional(NamedTuple):
    """The shares of on, start and stop by unit and period, and the priced shortfalls in MW."""

    on: Array
    start: Array
    stop: Array
    unserved: ByPeriod
    unreserved: ByPeriod
    product_shortfall: Array  # by product and period
    overflow: LineMw  # it may have no rows, if no line has a price for it
    injection: BusMw  # all supply

    def sum_of(self, shortfalls: Shortfalls, period: int) -> float:
        total = shortfalls.unserved * self.unserved[period]
        total += shortfalls.unreserved * self.unreserved[period]
        for product, factor in shortfalls.products:
            total += factor * self.product_shortfall[product, period]
        for line, factor in shortfalls.lines:
            total += factor * self.overflow[line, period]
        return float(total)


def separate(
    knapsacks: Knapsacks, point: Fractional, limits: Sequence[Limit], constraints: Priced = ()
) -> list[Cut]:
    horizon = point.on.shape[1]
    stopping = np.roll(point.stop, -1, axis=1) * knapsacks.tells_stop
    steady = point.on - point.start - stopping
    share = np.array([1 - point.on, steady, point.start, stopping]).clip(0, 1)
    found: dict[int, dict[bytes, tuple[float, Cut]]] = defaultdict(dict)
    for row in knapsacks.rows(share, point.injection, limits, constraints):
        t = row.period % horizon
        continuous = point.sum_of(row.shortfalls, row.period)
        if row.slack:
            continuous += row.slack.at(share[:, :, t], point.injection[:, row.period])
        for depth, cut in deep_cuts(row, share[:, :, t], continuous):
            key = np.round([cut.on, cut.start, cut.stop], 6).tobytes()
            found[t][key] = depth, cut
    ranked = (sorted(cuts.values(), key=lambda entry: -entry[0]) for cuts in found.values())
    return [cut for cuts in ranked for _, cut in cuts[:_DEEPEST_PER_PERIOD]]
