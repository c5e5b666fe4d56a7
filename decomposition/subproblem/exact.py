"""Unit subproblems with nothing relaxed, for the duality gap, convex-hull prices and uplift.

The DP relaxes some rules on reserve products (see `provision.py`). Where its answer keeps them all
the same, it is the exact answer. Only the other units are solved again, by their Pyomo blocks.
"""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ...models.common.arrays import ByUnit, Flags
from ...models.common.tolerances import LP_MW
from ...models.problem.output_range import output_range
from ...models.problem.problem import Problem
from ...models.runs.run import Run
from ..relaxation.responses import Question, Responses, Signal, Terms, reach_lost_to_ramps
from .subproblems import Subproblems

if TYPE_CHECKING:
    from .pyomo_unit import PyomoUnit


class ExactSubproblems(Subproblems):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(problem, run)
        self.is_relaxed = False
        self.uses_solver = True
        self.blocks_solved = 0
        self._block = cache(self._build_block)

    def _build_block(self, unit: int) -> "PyomoUnit":
        from .pyomo_unit import PyomoUnit

        return PyomoUnit(self._problem, unit, self._run)

    def solve(self, signal: Signal, terms: Terms | None = None) -> tuple[ByUnit, Responses]:
        values, relaxed = super().solve(signal, terms)
        on = relaxed.on.copy()
        above = relaxed.above.copy()
        held = relaxed.held.copy()
        solved_as = self._solved_as(Question(signal, terms).as_prices())
        is_open = breaks_a_rule(self._problem, relaxed)
        is_open[list(self.constrained)] = False  # their blocks have answered already
        for unit in np.unique(solved_as[is_open]).tolist():
            block = self._block(unit)
            alike = solved_as == unit
            values[alike], on[alike], above[alike] = block.solve(signal, terms)
            held[alike] = block.held
            self.blocks_solved += 1
        return values, Responses.of(self._problem, on, above, held, range(len(on)))


def breaks_a_rule(problem: Problem, responses: Responses) -> Flags:
    """By unit: whether it may hold more reserve than it really can."""
    products = problem.products
    held = responses.held * problem.spread(responses.on)[:, None]
    reach = output_range(problem.fleet, responses.on).reach
    reach = reach - reach_lost_to_ramps(problem.fleet, responses.on, responses.above, reach)
    past_reach = responses.above + held[:, ~products.is_down].sum(axis=1) - reach
    past_nest = np.einsum("lb,ubt->ult", 1.0 * products.counts, held)
    past_nest -= products.most_nested[:, :, None]
    regulation = held[:, [product.regulation for product in problem.case.reserves]]
    regulates = products.has_range & (regulation > LP_MW).any(axis=(1, 2))
    is_past = (past_reach > LP_MW).any(axis=1) | (past_nest > LP_MW).any(axis=(1, 2))
    return np.asarray(is_past | regulates)
