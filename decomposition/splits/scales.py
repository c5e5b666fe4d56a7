"""The sizes of a model's own numbers, from which c and the first steps are taken.

A case has MW and $/MWh. A model's rows may be in any units, and each in its own. So the sizes come
from its LP relaxation, and multiplying a row or the objective by a number changes no step.
"""

import numpy as np

from ...models.common.arrays import Array
from ...models.solvers.highs import LpSolution
from .parts import Parts


class Scales:
    """By relaxed row, unless said otherwise."""

    def __init__(self, parts: Parts, relaxed: LpSolution) -> None:
        milp = parts.milp
        factors = abs(parts.factors)
        limits = np.array([milp.row_lower[parts.relaxed], milp.row_upper[parts.relaxed]])
        limit = np.abs(np.where(np.isfinite(limits), limits, 0)).max(axis=0)
        # What a violation is measured against: the limit, or all that is added up to reach it.
        size = np.maximum(limit, factors @ np.abs(parts.weights @ relaxed.values))
        self.part_range = _ranges(parts, size)  # by part

        # How far the blocks move a row, if each moves by itself.
        is_of_a_block = np.arange(len(self.part_range)) < parts.in_blocks
        reach = np.sqrt(factors.power(2) @ (is_of_a_block * self.part_range**2))
        reach = _or(reach, _or(factors @ self.part_range, 1.0))
        self.size = _or(size, reach)

        self.cost = float(np.abs(milp.cost * relaxed.values).sum()) or _cost_of_one_each(parts)
        self.duals = relaxed.duals[parts.relaxed]
        worth = np.abs(self.duals) * reach
        if worth.sum() <= 1e-6 * self.cost:  # the LP has no use for these rows
            worth = np.full(len(reach), self.cost / len(reach))

        # The rows that are worth most stand for the typical one, as the balance does in a case.
        importance = worth**2 / (worth**2).sum()
        typical_reach = float(np.exp(importance @ np.log(reach)))
        self.step_weight = (typical_reach / reach) ** 2
        self.price = float(importance @ worth) / typical_reach
        typical_size = typical_reach * float(importance @ np.maximum(self.size / reach, 1))
        self.natural_step = self.price / typical_size
        self.main_rows = round(1 / float(importance @ importance))

        # By part: the weight on its square, which makes the proximal term outweigh the penalty.
        squares = factors.power(2).multiply(self.step_weight[:, None]).tocsc()
        on_equalities = (limits[0] == limits[1]).astype(float) @ squares
        self.part_weight = np.maximum(on_equalities, squares.max(axis=0).toarray().ravel())


def _ranges(parts: Parts, size: Array) -> Array:
    """How far each part can move: between its variables' bounds, and by no more than a row."""
    milp = parts.milp
    by_bounds = abs(parts.weights) @ (milp.upper - milp.lower)
    entries = abs(parts.factors).tocoo()
    by_rows = np.full(len(by_bounds), np.inf)
    np.minimum.at(by_rows, entries.col, _or(size, np.inf)[entries.row] / entries.data)
    ranges = np.minimum(by_bounds, by_rows)
    is_known = np.isfinite(ranges)
    return np.where(is_known, ranges, ranges[is_known].max(initial=0.0) or 1.0)


def _cost_of_one_each(parts: Parts) -> float:
    return float(np.abs(parts.milp.cost).sum()) or 1.0


def _or(values: Array, otherwise: Array | float) -> Array:
    return np.where(values > 0, values, otherwise)
