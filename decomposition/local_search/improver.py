"""The one part that turns commitments into schedules: it repairs, improves and offers them."""

from dataclasses import dataclass

from ...models.common.arrays import Commitment
from ...models.runs.base_run import Stopped
from ...models.runs.run import Run
from ..dispatch.base import Dispatch
from ..dual.case_dual import CaseDual
from .descent import Descent, LocalSearch

# The search's costs are a little off the exact ones, so it aims at this share of the asked gap.
SHARE_OF_GAP = 0.98


@dataclass(frozen=True)
class Repaired:
    """A descent, as it stood when it first missed nothing."""

    search: LocalSearch
    on: Commitment
    moves: int


class Improver:
    def __init__(self, dispatch: Dispatch, run: Run) -> None:
        self._dispatch = dispatch
        self._run = run
        self._penalty = dispatch.usual_penalty  # once raised, it stays so for later descents
        self._optima: dict[bytes, tuple[float, Commitment]] = {}
        self._exact_costs: dict[bytes, float | None] = {}
        self._unimproved: Repaired | None = None
        self.best: Repaired | None = None  # the descent that gave the cheapest schedule
        self.trials = 0

    def descend(self, on: Commitment, guide: CaseDual, settings: Descent) -> Commitment | None:
        """Returns the local optimum, or None if `on` could not be repaired."""
        run = self._run
        repaired = self._taken_up(on) or self._repaired(on, guide, settings)
        if repaired is None:
            return None
        search = repaired.search
        if run.schedule is None:
            self._offer(repaired)
        if settings.improvement.steps == 0:
            self._unimproved = repaired
        elif not (run.proven and settings.ends_once_proven):
            self._improve(repaired, settings)
        if all(search.present.value < value for value, _ in self._optima.values()):
            self._offer(repaired)
        self._optima[search.on.tobytes()] = (search.present.value, search.on)
        self._penalty = search.penalty
        return search.on

    def cheapest_optima(self, count: int) -> list[Commitment]:
        by_value = sorted(self._optima.values(), key=lambda optimum: optimum[0])
        return [on for _, on in by_value[:count]]

    def exact_cost(self, on: Commitment) -> float | None:
        """Dispatch the commitment, and offer the schedule to the run. None if that fails."""
        key = on.tobytes()
        if key not in self._exact_costs:
            schedule = self._dispatch.finish(on, penalty=self._penalty)
            self._exact_costs[key] = self._run.offer(schedule)
        return self._exact_costs[key]

    def _taken_up(self, on: Commitment) -> Repaired | None:
        """A descent that ended with its repair goes on from there, if it is proposed again."""
        waiting = self._unimproved
        self._unimproved = None
        return waiting if waiting and (waiting.on == on).all() else None

    def _repaired(self, on: Commitment, guide: CaseDual, settings: Descent) -> Repaired | None:
        search = LocalSearch.start(guide, self._dispatch, on, self._penalty, settings)
        if search is None:
            return None
        is_feasible = search.repair(settings.repair)
        self.trials += search.trials
        self._penalty = search.penalty
        # What is still missed may be within the checker's tolerance.
        is_a_hair = search.present.missed_mw <= guide.problem.leeway.of_period.sum()
        if is_feasible or (is_a_hair and self.exact_cost(search.on) is not None):
            return Repaired(search, search.on, search.moves)
        return None

    def _improve(self, repaired: Repaired, settings: Descent) -> None:
        """A stop keeps what was gained."""
        search = repaired.search
        trials_before = search.trials
        enough = SHARE_OF_GAP * self._run.target_gap if settings.ends_once_proven else 0.0
        try:
            search.improve(settings.improvement, enough)
        except Stopped:
            with self._run.grace():
                self._offer(repaired)
            raise
        self.trials += search.trials - trials_before

    def _offer(self, repaired: Repaired) -> None:
        if self.exact_cost(repaired.search.on) == self._run.cost:
            self.best = repaired
        self._run.log()
