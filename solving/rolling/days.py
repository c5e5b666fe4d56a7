"""A heuristic for long horizons: price the caps, and schedule one day after another.

A cap ties all days together, which makes every LP over the whole horizon slow. With its multiplier
added to the units' costs, as in the paper's eqs. 19-21, only the state at midnight is left to tie
them. A constraint on the units' total output or rates gets its price from the dual in the same way.
Any other total, and the stores' levels, are handled as in any rolling horizon.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...decomposition.heuristics.base import Clues
from ...decomposition.heuristics.crossover import joined
from ...models.common.arrays import Array, Commitment
from ...models.problem.problem import Problem
from ...models.runs.account import Account
from ...models.runs.base_run import Infeasible
from ...models.runs.options import Options
from ..method import Recipe
from ..priced_totals import with_caps_priced, with_totals_priced
from .journal import NoJournal
from .roll import Rolling


@dataclass(frozen=True)
class DayByDay:
    """After each pass through the days it also proposes the best days of all passes together."""

    recipe: Recipe  # for each day
    passes: int = 1
    follows_a_pass: bool = False  # at the dual's prices, which are then corrected first
    day_h: float = 24.0
    look_ahead_h: float = 8.0
    # A commitment's own dispatch overstates how far the prices must move, since it can switch no
    # unit. So they move by only this share of the way.
    damping: float = 1 / 3

    def propose(self, clues: Clues) -> Iterator[Commitment]:
        dual = clues.dual
        prices = dual.best.signal.weight[1:]  # by cap and period
        best = clues.best
        on = best if self.follows_a_pass else None
        for _ in range(self.passes):
            if on is not None:
                dispatched = clues.dispatch.estimate(on)
                if dispatched is None or np.allclose(dispatched.signal.weight[1:], prices):
                    return
                prices = prices + self.damping * (dispatched.signal.weight[1:] - prices)
            on = self._rolled(clues, prices)
            if on is None:
                return
            yield on
            if best is None:
                best = on
            else:
                best = joined(dual, clues.dispatch, [best, on])
                yield best

    def _rolled(self, clues: Clues, prices: Array) -> Commitment | None:
        run = clues.dual.run
        hours = clues.dual.problem.hours
        of_limits = clues.dual.relaxation.limit_prices(clues.dual.best.multipliers)
        case = with_totals_priced(with_caps_priced(run.case, prices), of_limits)
        part = run.part(case)
        part.target_gap *= _share_of_the_priced_cost(clues, prices)
        options = Options(
            gap=part.target_gap,
            window_h=hours * math.ceil((self.day_h + self.look_ahead_h) / hours),
            step_h=hours * math.ceil(self.day_h / hours),
        )
        try:
            with contextlib.suppress(Infeasible):
                problem = Problem.of(case)
                Rolling(problem, self.recipe, options, Account(part), NoJournal()).solve_windows()
        finally:
            run.add_work_of(part)
        return part.schedule.on if part.schedule else None


def _share_of_the_priced_cost(clues: Clues, prices: Array) -> float:
    """The prices swell each day's cost, so its gap must be smaller to be worth the same."""
    best = clues.dual.best
    amounts = np.abs(best.responses.cap_amount.sum(axis=(0, 2)))
    paid = np.abs(prices).max(axis=1, initial=0) @ amounts
    return float(abs(best.value) / (abs(best.value) + paid)) if paid else 1.0
