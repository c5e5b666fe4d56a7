"""All the blocks of a split. They run side by side, and identical ones are solved once."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from ....models.common.arrays import Array, ByUnit, ColumnValues, Indices
from ....models.common.waiting import results_of
from ....models.runs.base_run import BaseRun
from ...relaxation.responses import Augmentation, Terms
from ..parts import Parts
from ..responses import BlockResponses
from ..scales import Scales
from .program import Answer, BlockProgram
from .proximal import ProximalBlock


class _Question(NamedTuple):
    """By part: a block is paid `price` for it, and pays (stiffness / 2) (part − target)²."""

    price: Array
    stiffness: Array
    target: Array


class SplitSubproblems:
    def __init__(self, parts: Parts, scales: Scales, run: BaseRun, gap: float) -> None:
        """Each block's MILP is solved to within `gap`."""
        self._parts = parts
        self._scales = scales
        self._run = run
        self._gap = gap
        self._weights = parts.weights[: parts.in_blocks]
        self._milps = []
        self._own_weights = []
        self._plain: dict[int, BlockProgram] = {}
        self._proximal: dict[int, ProximalBlock] = {}
        self._last_output = np.zeros(parts.in_blocks)

        # Twins have the same rows and costs. They are identical if the relaxed rows agree too.
        by_part = parts.factors.tocsc()
        twins: dict[bytes, int] = {}
        identical: dict[tuple[int, bytes], int] = {}
        self._first_twin = []
        first_identical = []
        for block, (rows, variables) in enumerate(zip(parts.rows, parts.variables, strict=True)):
            run.check_clock()
            span = parts.spans[block]
            milp = parts.milp.part(rows, variables)
            weights = self._weights[span][:, variables]
            self._milps.append(milp)
            self._own_weights.append(weights)
            twin = twins.setdefault(milp.content() + _content(weights), block)
            self._first_twin.append(twin)
            first_identical.append(identical.setdefault((twin, _content(by_part[:, span])), block))
        self.first_identical = np.array(first_identical)

    def solve(self, signal: Array, terms: Terms | None = None) -> tuple[ByUnit, BlockResponses]:
        nothing = np.zeros(len(self._parts.owner))
        return self._answered(nothing, signal, terms, np.arange(self._parts.blocks))

    def revise(
        self, responses: BlockResponses, signal: Array, terms: Terms | None, units: Indices
    ) -> BlockResponses:
        return self._answered(responses.values.copy(), signal, terms, units)[1]

    def _answered(
        self, values: ColumnValues, signal: Array, terms: Terms | None, blocks: Indices
    ) -> tuple[ByUnit, BlockResponses]:
        parts = self._parts
        question = self._question(signal, terms)
        cost = parts.milp.cost - question.price @ self._weights
        least = np.zeros(parts.blocks)
        rays = {}
        for block, answer in zip(blocks, self._answers(question, cost, blocks), strict=True):
            variables = parts.variables[block]
            values[variables] = answer.values
            least[block] = answer.bound
            if answer.ray is not None:
                rays[block] = self._as_long_as_a_part(block, answer.ray)
                values[variables] += rays[block]
                least[block] = cost[variables] @ values[variables]
        self._run.sweeps += len(blocks) / parts.blocks
        output = self._weights @ values
        if not rays:
            self._last_output = output
        own_cost = np.bincount(parts.owner, parts.milp.cost * values)[: parts.blocks].astype(float)
        return least, BlockResponses(values, values[parts.integers].round(), output, own_cost, rays)

    def _question(self, signal: Array, terms: Terms | None) -> _Question:
        if terms is None:
            return _Question(signal, 0 * signal, 0 * signal)
        if isinstance(terms, Augmentation):
            in_blocks = slice(self._parts.in_blocks)
            one_over_epsilon = terms.one_over_epsilon[self._parts.block[in_blocks]]
            stiffness = one_over_epsilon * self._scales.part_weight[in_blocks]
            return _Question(signal - terms.c * terms.surplus, stiffness, terms.last_output)
        # A square is followed most closely near its target, so that is put where the parts are.
        stiffness = 2 * terms.quadratic
        price = signal - terms.linear - stiffness * self._last_output
        return _Question(price, stiffness, self._last_output)

    def _answers(self, question: _Question, cost: Array, blocks: Indices) -> list[Answer]:
        """Each block has programs of its own, so the answers do not depend on the threads."""
        asked = np.column_stack(question)
        first_asked: dict[tuple[int, bytes], int] = {}
        solved_as = [
            first_asked.setdefault(
                (self._first_twin[block], asked[self._parts.spans[block]].tobytes()), block
            )
            for block in blocks.tolist()
        ]
        distinct = list(first_asked.values())

        def answer(block: int) -> Answer:
            return self._answer(block, question, cost[self._parts.variables[block]])

        answers: Sequence[Answer]
        if self._run.threads == 1 or len(distinct) < 2:
            answers = list(map(answer, distinct))
        else:
            with ThreadPoolExecutor(self._run.threads) as pool:
                answers = results_of(pool, answer, distinct)
        by_block = dict(zip(distinct, answers, strict=True))
        return [by_block[block] for block in solved_as]

    def _answer(self, block: int, question: _Question, cost: Array) -> Answer:
        span = self._parts.spans[block]
        milp = self._milps[block]
        name = f"the block of {self._parts.names.variables[self._parts.variables[block][0]]}"
        if not question.stiffness[span].any():
            if block not in self._plain:
                self._plain[block] = BlockProgram(milp, self._run, self._gap, name)
            return self._plain[block].solve(cost)
        if block not in self._proximal:
            weights = self._own_weights[block]
            ranges = self._scales.part_range[span]
            self._proximal[block] = ProximalBlock(milp, weights, ranges, self._run, self._gap, name)
        return self._proximal[block].solve(cost, question.stiffness[span], question.target[span])

    def _as_long_as_a_part(self, block: int, ray: Array) -> Array:
        """So far along it, the block breaks the rows whose prices let it gain without end."""
        ranges = self._scales.part_range[self._parts.spans[block]]
        shares = np.abs(self._own_weights[block] @ ray) / np.where(ranges > 0, ranges, np.inf)
        return np.asarray(ray / (shares.max(initial=0.0) or 1.0))


def _content(matrix: Any) -> bytes:
    matrix.sort_indices()
    return bytes(np.concatenate([matrix.indptr, matrix.indices, matrix.data]).tobytes())
