"""From the master's convex combination of commitments for each unit, to whole ones."""

import numpy as np

from ...models.common.arrays import ByUnit, Commitment, Indices
from .case_master import ConvexCombination


def rounded(combination: ConvexCombination, quantile: ByUnit) -> Commitment:
    """Give each unit the commitment at its `quantile` of the combination, from least on to most."""
    weight = np.array([weight for weight, _ in combination])
    order = np.argsort([on.sum(axis=1) for _, on in combination], axis=0, kind="stable")
    passed = (np.take_along_axis(weight, order, axis=0).cumsum(axis=0) < quantile).sum(axis=0)
    units = np.arange(len(quantile))
    chosen = order[passed.clip(max=len(combination) - 1), units]
    return np.asarray(np.array([on for _, on in combination])[chosen, units])


def undecided(combination: ConvexCombination) -> int:
    """The unit-periods that the combination leaves neither on nor off."""
    share_on = np.sum([weight[:, None] * on for weight, on in combination], axis=0)
    return int(((share_on > 1e-6) & (share_on < 1 - 1e-6)).sum())


def quantiles(group: Indices) -> ByUnit:
    """Spread each group's members evenly over [0, 1], to share its columns out among them."""
    order = np.argsort(group, kind="stable")
    size = np.bincount(group)
    rank = np.empty(len(order))
    rank[order] = np.arange(len(order)) - (size.cumsum() - size)[group[order]]
    return np.asarray((rank + 0.5) / size[group])
