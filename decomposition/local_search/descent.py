"""Local search: repair a commitment, then improve it, by changing one or a few units at a time.

Both are one descent on the elastic dispatch, in which a missed MW costs a penalty. No commitment
is ever handed to a MILP solver.
"""

from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Commitment
from ...models.common.tolerances import LEAST_GAIN
from ...models.runs.run import Stopped, has_paid, relative_gap
from ..dispatch.base import Dispatch, Dispatched
from ..dual.function import DualFunction
from ..relaxation.merit_order import elastic_penalty
from .shortlist import Shortlist

_MOST_PENALTY_GROWTH = 1e5  # past this, HiGHS cannot tell the true costs from 0


@dataclass(frozen=True)
class Search:
    """A trial is one dispatch."""

    trials: int = 500  # for one descent
    patience: float = np.inf  # trials in which a descent must close enough of the gap to go on
    repair_trials: int = 600  # more would only make an infeasible case slower to report
    penalty_rises: int = 3
    most_moves: int = 4000  # on the shortlist
    most_cuts: int = 32  # dispatches whose prices are kept, to rule moves out
    pair_leaders: int = 200  # moves for which a partner is sought

    def start(self, dual: DualFunction, dispatch: Dispatch, on: Commitment) -> "LocalSearch | None":
        """None where a unit's own limits rule the commitment out."""
        present = dispatch.estimate(on)
        return None if present is None else LocalSearch(dual, dispatch, on, present, self)


class LocalSearch:
    """The descent from one commitment. `moves` counts the units' changes that were kept."""

    def __init__(
        self,
        dual: DualFunction,
        dispatch: Dispatch,
        on: Commitment,
        present: Dispatched,
        settings: Search,
    ) -> None:
        self._run = dual.run
        self._subproblems = dual.subproblems
        self._dispatch = dispatch
        self._settings = settings
        sizes = (settings.most_moves, settings.most_cuts, settings.pair_leaders)
        self._list = Shortlist(dual, on, present, *sizes)
        self.present = present
        self.moves = 0
        self.trials = 0
        self.first_missed_mw = present.missed_mw
        self.repair_moves = 0
        self.repaired = on
        self._problem = dual.problem
        self._batch = 1
        self._is_fresh = False
        self._exact_costs: dict[bytes, float | None] = {}

    @property
    def on(self) -> Commitment:
        return self._list.on

    def repair(self, most_trials: int | None = None) -> bool:
        """Move until the dispatch misses nothing, raising the penalty where it is too small."""
        penalty = self._dispatch.penalty
        most_trials = most_trials or self._settings.repair_trials
        for rise in range(self._settings.penalty_rises + 1):
            if rise:
                self._raise_penalty(30)
                self.present = self._dispatch.estimate(self.on) or self.present
                self._list.learn(self.present, [])
                self._is_fresh = False
            while not self.present.is_feasible and self._step(most_trials, stay_feasible=False):
                pass
            if self.present.is_feasible:
                self.repaired = self.on
                self.repair_moves = self.moves
                return True
        self._dispatch.penalty = penalty
        # What is still missed may be within the checker's tolerance.
        leeway_mw = self._problem.leeway.of_period.sum()
        if self.present.missed_mw <= leeway_mw and self.offer() is not None:
            self.repaired = self.on
            self.repair_moves = self.moves
            return True
        return False

    def _raise_penalty(self, factor: float) -> None:
        most = _MOST_PENALTY_GROWTH * elastic_penalty(self._problem)
        self._dispatch.penalty = min(factor * self._dispatch.penalty, most)

    def improve(self, enough: float, gives_way: bool = True) -> None:
        """Move while that saves cost, until the gap is `enough`. A stop keeps what was gained."""
        most_trials = self.trials + self._settings.trials
        judged_at = self.trials
        gap_then = np.inf
        try:
            while (gap := relative_gap(self.present.value, self._run.bound)) > enough:
                if gives_way and self.trials >= judged_at + self._settings.patience:
                    if not has_paid(gap_then, gap, enough):
                        break
                    judged_at = self.trials
                    gap_then = gap
                if not self._step(most_trials, stay_feasible=True):
                    break
        except Stopped:
            with self._run.grace():
                self.offer()
            raise

    def wander(self, most_trials: int) -> Commitment:
        """Move while that lowers the penalised cost, whatever is missed."""
        while self._step(most_trials, stay_feasible=False):
            pass
        return self.on

    def offer(self) -> float | None:
        """Hand the present commitment to the checker, and return its exact cost."""
        return self.exact_cost(self.on)

    def exact_cost(self, on: Commitment) -> float | None:
        if (key := on.tobytes()) not in self._exact_costs:
            self._exact_costs[key] = self._run.offer(self._dispatch.finish(on))
        return self._exact_costs[key]

    def _step(self, most_trials: int, stay_feasible: bool) -> bool:
        """Try moves until one lowers the penalised cost. False if none does."""
        failures = 0
        shortlist = self._list
        limit = self.present.value - LEAST_GAIN * abs(self.present.value) - 1e-9
        while self.trials < most_trials and failures < self._settings.most_cuts:
            moves = shortlist.choose(limit, self._batch)
            if not moves:
                if self._is_fresh:
                    break
                shortlist.refresh()
                self._is_fresh = True
                continue
            trial = self._try(moves)
            most_missed_mw = self.present.missed_mw if stay_feasible else np.inf
            if trial and trial.value < limit and trial.missed_mw <= most_missed_mw:
                shortlist.make(moves, trial)
                self.present = trial
                self._is_fresh = False
                self.moves = self.moves + len(moves)
                self._batch = 2 * len(moves)
                return True
            if trial:
                shortlist.learn(trial, moves)
                if trial.value < limit:
                    self._raise_penalty(10)
            failures = failures + (trial is not None)
            self._batch = max(len(moves) // 2, 1)
        return False

    def _try(self, moves: list[int]) -> Dispatched | None:
        shortlist = self._list
        allows = self._subproblems.allows
        forbidden = [m for m in moves if not allows(int(shortlist.unit[m]), shortlist.row[m])]
        trial = None if forbidden else self._dispatch.estimate(shortlist.after(moves))
        self.trials += not forbidden
        if trial is None:
            shortlist.keep(~np.isin(np.arange(len(shortlist.unit)), forbidden or moves))
        return trial
