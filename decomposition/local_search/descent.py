"""Local search: repair a commitment, then improve it, by changing one or a few units at a time.

Both are one descent on the elastic dispatch, in which a missed MW costs a penalty. No commitment
is ever handed to a MILP solver.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...models.common.arrays import Commitment
from ...models.common.tolerances import LEAST_GAIN
from ...models.runs.base_run import relative_gap
from ...models.runs.budget import Budget, Effort
from ..dispatch.base import Dispatch, Dispatched, Penalty
from ..dual.case_dual import CaseDual
from ..relaxation.merit_order import elastic_penalty
from .shortlist import Shortlist

_MOST_PENALTY_GROWTH = 1e5  # past this, HiGHS cannot tell the true costs from 0


@dataclass(frozen=True)
class Descent:
    """The settings of a local search. A step of its budgets is a trial, which is one dispatch."""

    repair: Budget = Budget(steps=600)  # more would only make an infeasible case slower to report
    improvement: Budget = Budget(steps=500)
    ends_once_proven: bool = True  # otherwise the improvement goes on to a local optimum
    penalty_rises: int = 3
    most_moves: int = 4000  # on the shortlist
    most_cuts: int = 32  # dispatches whose prices are kept, to rule moves out
    pair_leaders: int = 200  # moves for which a partner is sought


REPAIR_ONLY = Descent(improvement=Budget(steps=0))


class LocalSearch:
    """The descent from one commitment. `moves` counts the units' changes that were kept."""

    def __init__(
        self,
        guide: CaseDual,
        dispatch: Dispatch,
        on: Commitment,
        present: Dispatched,
        penalty: Penalty,
        settings: Descent,
    ) -> None:
        """The best multipliers of the `guide` say which moves cannot lead to a cheaper schedule."""
        self._run = guide.run
        self._problem = guide.problem
        self._subproblems = guide.subproblems
        self._dispatch = dispatch
        self._settings = settings
        self._shortlist = Shortlist(
            guide,
            on,
            present,
            most_moves=settings.most_moves,
            most_cuts=settings.most_cuts,
            leaders=settings.pair_leaders,
        )
        self._is_shortlist_fresh = False
        self._moves_at_once = 1
        self.present = present
        self.penalty = penalty
        self.moves = 0
        self.trials = 0
        self.first_missed_mw = present.missed_mw

    @classmethod
    def start(
        cls,
        guide: CaseDual,
        dispatch: Dispatch,
        on: Commitment,
        penalty: Penalty,
        settings: Descent,
    ) -> Self | None:
        """None where a unit's own limits rule the commitment out."""
        present = dispatch.estimate(on, penalty)
        return None if present is None else cls(guide, dispatch, on, present, penalty, settings)

    @property
    def on(self) -> Commitment:
        return self._shortlist.on

    def repair(self, budget: Budget) -> bool:
        """Move until the dispatch misses nothing, raising the penalty where it is too small."""
        first_penalty = self.penalty
        effort = Effort(budget, self._run)
        for rise in range(self._settings.penalty_rises + 1):
            if rise:
                self._raise_penalty(30)
                self.present = self._dispatch.estimate(self.on, self.penalty) or self.present
                self._shortlist.learn(self.present, [])
                self._is_shortlist_fresh = False
            while not self.present.is_feasible and self._step(effort, stay_feasible=False):
                pass
            if self.present.is_feasible:
                return True
        self.penalty = first_penalty
        return False

    def _raise_penalty(self, factor: float) -> None:
        most = _MOST_PENALTY_GROWTH * elastic_penalty(self._problem)
        self.penalty = self.penalty._replace(per_mw=min(factor * self.penalty.per_mw, most))

    def improve(self, budget: Budget, enough: float) -> None:
        """Move while that saves cost, until the gap is `enough`."""
        effort = Effort(budget, self._run)
        while (gap := relative_gap(self.present.value, self._run.bound)) > enough:
            left_to_prove = (gap - enough) * abs(self.present.value)
            if effort.has_stalled(left_to_prove) or not self._step(effort, stay_feasible=True):
                return

    def wander(self, budget: Budget) -> None:
        """Move while that lowers the penalised cost, whatever is missed."""
        effort = Effort(budget, self._run)
        while self._step(effort, stay_feasible=False):
            pass

    def _step(self, effort: Effort, stay_feasible: bool) -> bool:
        """Try moves until one lowers the penalised cost. False if none does."""
        failures = 0
        shortlist = self._shortlist
        limit = self.present.value - LEAST_GAIN * abs(self.present.value) - 1e-9
        while not effort.is_spent and failures < self._settings.most_cuts:
            moves = shortlist.choose(limit, self._moves_at_once)
            if not moves:
                if self._is_shortlist_fresh:
                    break
                shortlist.refresh()
                self._is_shortlist_fresh = True
                continue
            trial = self._try(moves, effort)
            most_missed_mw = self.present.missed_mw if stay_feasible else np.inf
            if trial and trial.value < limit and trial.missed_mw <= most_missed_mw:
                shortlist.make(moves, trial)
                self.present = trial
                self._is_shortlist_fresh = False
                self.moves += len(moves)
                self._moves_at_once = 2 * len(moves)
                return True
            if trial:
                shortlist.learn(trial, moves)
                if trial.value < limit:
                    self._raise_penalty(10)
                failures += 1
            self._moves_at_once = max(len(moves) // 2, 1)
        return False

    def _try(self, moves: list[int], effort: Effort) -> Dispatched | None:
        """Moves that a unit's own constraints forbid leave the shortlist."""
        shortlist = self._shortlist
        allows = self._subproblems.allows
        forbidden = [m for m in moves if not allows(int(shortlist.unit[m]), shortlist.row[m])]
        trial = None
        if not forbidden:
            trial = self._dispatch.estimate(shortlist.after(moves), self.penalty)
            self.trials += 1
            effort.count_step()
            effort.note_progress(self.present.value)
        if trial is None:
            shortlist.keep(~np.isin(np.arange(len(shortlist.unit)), forbidden or moves))
        return trial
