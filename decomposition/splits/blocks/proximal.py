"""A block with the square of each of its parts in the objective.

HiGHS solves no MILP with squares. So each part is its target, plus some steps up, less some steps
down, and the steps cost what the square rises by along them. They are short near the target and
double from there. A part that is one binary variable needs none, since it equals its own square.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ....models.common.arrays import Array
from ....models.runs.base_run import BaseRun
from ....models.split.arrays import Milp
from .program import Answer, BlockProgram

# Where the steps end, as shares of the part's range. The last one goes on without end.
_ENDS = np.append(0, 2.0 ** np.arange(-8, 2))
_MIDDLES = (_ENDS[1:] + _ENDS[:-1]) / 2
_LENGTHS = np.append(np.diff(_ENDS)[:-1], np.inf)


class ProximalBlock:
    def __init__(
        self, milp: Milp, weights: Any, ranges: Array, run: BaseRun, gap: float, name: str
    ) -> None:
        """`weights` has a row for each part, and `ranges` says how far each can move."""
        is_binary = milp.is_integer & (milp.lower >= 0) & (milp.upper <= 1)
        is_alone = np.diff(weights.indptr) == 1
        self._is_its_square = is_alone & is_binary[weights.indices[weights.indptr[:-1]]]
        self._stepped = np.flatnonzero(~self._is_its_square)
        self._weights = weights
        self._ranges = np.where(ranges > 0, ranges, 1.0)[self._stepped]
        self._variables = len(milp.cost)

        count = len(self._stepped)
        up_and_down = np.repeat([[-1.0, 1.0]], len(_LENGTHS), axis=1)
        steps = sparse.kron(sparse.eye_array(count), up_and_down)
        lengths = np.outer(self._ranges, np.tile(_LENGTHS, 2)).ravel()
        nothing = np.zeros(len(lengths))
        with_steps = replace(
            milp,
            cost=np.append(milp.cost, nothing),
            lower=np.append(milp.lower, nothing),
            upper=np.append(milp.upper, lengths),
            is_integer=np.append(milp.is_integer, nothing > 0),
            matrix=sparse.block_array(
                [[milp.matrix, None], [weights[self._stepped], steps]]
            ).tocsr(),
            row_lower=np.append(milp.row_lower, np.zeros(count)),
            row_upper=np.append(milp.row_upper, np.zeros(count)),
        )
        self._program = BlockProgram(with_steps, run, gap, name)

    def solve(self, cost: Array, stiffness: Array, target: Array) -> Answer:
        """The block also pays (stiffness / 2) (part − target)² for each part."""
        # For a binary z, (z − target)² is (1 − 2 target) z and a constant.
        on_binaries = self._is_its_square * stiffness * (0.5 - target)
        stepped = self._stepped
        of_steps = np.outer(stiffness[stepped] * self._ranges, np.tile(_MIDDLES, 2))
        whole_cost = np.append(cost + on_binaries @ self._weights, of_steps)
        values, bound, ray = self._program.solve(whole_cost, target[stepped])
        own = slice(self._variables)
        return Answer(values[own], bound, None if ray is None else ray[own])
