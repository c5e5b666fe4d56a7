"""The continuous variables that only relaxed rows have, such as slacks.

They need no solver. Each is a column of the master, as a priced shortfall is in a case.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ...models.common.arrays import Indices, RowValues
from ..relaxation.activity import Continuous
from .parts import Parts
from .scales import Scales


class LooseVariables:
    """An amount rises from a finite lower limit, and is scaled to count as 1 in a typical row.

    So a variable with only an upper bound is turned round, and a free one is the difference of two
    amounts. A last amount, which is always 1, carries the objective's constant.
    """

    def __init__(self, parts: Parts, scales: Scales) -> None:
        milp = parts.milp
        has_lower = np.isfinite(milp.lower[parts.loose])
        has_upper = np.isfinite(milp.upper[parts.loose])
        rises = np.flatnonzero(has_lower | ~has_upper)
        falls = np.flatnonzero(~has_lower)
        own = np.append(rises, falls)
        variable = parts.loose[own]
        sign = np.repeat([1.0, -1.0], [len(rises), len(falls)])
        lowest = np.where(sign > 0, milp.lower[variable], -milp.upper[variable])
        highest = np.where(sign > 0, milp.upper[variable], -milp.lower[variable])
        lowest = np.where(np.isfinite(lowest), lowest, 0.0)

        # One that only the objective has is no part of any row.
        part_of = np.full(len(parts.loose), -1)
        part_of[parts.block[parts.in_blocks :] - parts.blocks] = np.arange(
            parts.in_blocks, len(parts.block)
        )
        part = part_of[own]
        in_rows = np.flatnonzero(part >= 0)
        scale = np.append(np.sqrt(scales.part_weight), 1.0)[part]
        # An iteration moves an endless amount only as far as its row is large.
        is_endless = ~np.isfinite(highest)
        highest = np.where(is_endless, lowest + np.append(scales.part_range, 1.0)[part], highest)

        count = len(own) + 1
        entries = (sign / scale)[in_rows], (part[in_rows], in_rows)
        self.is_endless = np.append(is_endless, False)
        self.continuous = Continuous(
            activity=sparse.csc_array(entries, (len(parts.block), count)),
            lower=np.append(scale * lowest, 1.0),
            upper=np.append(scale * highest, 1.0),
            cost=np.append(sign * milp.cost[variable] / scale, milp.constant),
            period=np.zeros(count, int),
            # An endless one with a cost is a slack, which does not move in the ordinary course.
            is_last_resort=np.append(is_endless & (sign * milp.cost[variable] > 0), False),
        )

    def multiplier_limits(self, factors: Any, listed: Indices) -> tuple[RowValues, RowValues]:
        """The least and the most that each listed row's multiplier can be in a finite bound.

        An endless slack that costs 1,000 keeps its row's multiplier at or below 1,000. One that is
        in several rows limits their sum, which is left to the master.
        """
        continuous = self.continuous
        entries = sparse.csc_array(factors[listed] @ continuous.activity)
        rows_of_amount = np.diff(sparse.csc_array(factors @ continuous.activity).indptr)
        is_listed = np.diff(entries.indptr) == 1
        amounts = np.flatnonzero(self.is_endless & (rows_of_amount == 1) & is_listed)
        row = entries.indices[entries.indptr[amounts]]
        factor = entries.data[entries.indptr[amounts]]
        limit = continuous.cost[amounts] / factor
        lowest = np.full(len(listed), -np.inf)
        highest = np.full(len(listed), np.inf)
        np.maximum.at(lowest, row[factor < 0], limit[factor < 0])
        np.minimum.at(highest, row[factor > 0], limit[factor > 0])
        return lowest, highest
