"""The stages `bound`, `repair` and `improvement`, which polish what a method gave by itself."""

from collections.abc import Iterable, Iterator

from ...models.common.arrays import Commitment
from ...models.common.display import counted, money
from ..dispatch.array_dispatch import ArrayDispatch
from ..heuristics.rounding import quantiles, rounded
from ..local_search.descent import LocalSearch
from ..master.column_generation import ColumnGeneration
from .parts import Parts
from .recovery import report_dual
from .settings import Polish


def raise_bound(parts: Parts, polish: Polish) -> Commitment:
    """Returns the rounding of the master's solution, as a start for the search."""
    run = parts.dual.run
    generation = ColumnGeneration(parts.dual, parts.settings.box_step)
    own_bound = run.bound
    generation.maximise(polish.goal)
    run.notes.append(
        f"Polishing: cutting planes raised the bound by {money(run.bound - own_bound)}."
    )
    report_dual(generation, parts.account)
    return rounded(generation.combination(), quantiles(generation.master.group))


class Descents:
    """Local searches from each of `starts` in turn, for as long as that is worth it."""

    def __init__(self, parts: Parts, starts: list[Commitment]) -> None:
        self._parts = parts
        self._run = parts.dual.run
        self._details = parts.account.details
        self._cost_before = self._run.cost
        self._trials = 0
        self._repaired = self._repair_each(self._starts(starts))
        self._best: LocalSearch | None = None
        known = self._details.get("cost_before_repair")
        self._details["cost_before_repair"] = self._details["cost_after_repair"] = known
        self._details["cost_after_improvement"] = known

    def repair(self) -> None:
        """Get a first schedule."""
        if self._first() and self._best:
            self._cost_before = self._run.cost
            self._record(self._best)
            self._run.log()
            self._run.notes.append(
                f"A commitment that missed {self._best.first_missed_mw:,.1f} MW in all was "
                f"repaired in {counted(self._best.repair_moves, 'move')}, to cost "
                f"{money(self._run.cost)}."
            )

    def improve(self) -> None:
        """Descend from the first schedule, then from other starts: the wider the gap, the more."""
        run = self._run
        search = self._first()
        try:
            while search is not None:
                before = search.trials
                search.improve(run.target_gap, gives_way=False)  # no later stage would go on
                self._trials += search.trials - before
                if self._best is None or search.present.value <= self._best.present.value:
                    self._best = search if search.offer() == run.cost else self._best
                    run.log()
                search = None if run.proven else next(self._repaired, None)
        finally:
            if self._best is not None:
                with run.grace():
                    self._record(self._best)
                saved = money(self._cost_before - run.cost)
                run.notes.append(f"Polishing: a local search lowered the cost by {saved}.")

    def _first(self) -> LocalSearch | None:
        self._best = self._best or next((s for s in self._repaired if s.offer() is not None), None)
        return self._best

    def _starts(self, given: list[Commitment]) -> Iterator[Commitment]:
        dual, dispatch, settings, _ = self._parts
        yield given[0]
        can_continue = settings.is_small and self._run.schedule is not None
        if can_continue and isinstance(dispatch, ArrayDispatch) and self._allowance() > 0:
            self._trials = -1  # this start is tried whatever the first one used
            yield settings.starts.by_penalty_continuation(dual, dispatch, settings.search, given[1])
        # The units' plain answer to the best multipliers is an early start too.
        yield from (*given[1:2], dual.best.responses.on, *given[2:])
        yield from settings.starts.by_perturbation(dual, given[0])

    def _repair_each(self, starts: Iterable[Commitment]) -> Iterator[LocalSearch]:
        seen: set[bytes] = set()
        for on in starts:
            if seen and self._trials >= self._allowance():
                return
            self._trials += 1
            if on.tobytes() not in seen and (search := self._parts.search_from(on)):
                seen.add(on.tobytes())
                is_repaired = search.repair()
                self._trials += search.trials
                if is_repaired:
                    yield search

    def _allowance(self) -> float:
        gap = self._run.gap
        search = self._parts.settings.search
        polish = self._parts.settings.polish
        if self._run.schedule is None or polish is None:
            return 4 * search.repair_trials
        most = search.trials * (2 if gap > polish.wide_gap else 1)
        return min(polish.trials_per_percent * 100 * (gap - polish.gap_worth_a_restart), most)

    def _record(self, search: LocalSearch) -> None:
        """How the best schedule came about."""
        details = self._details
        repairs = search.repair_moves
        details["cost_after_repair"] = repaired_cost = search.exact_cost(search.repaired)
        details["cost_before_repair"] = None if repairs else repaired_cost
        details["missed_mw_before_repair"] = search.first_missed_mw
        details["repair_moves"] = repairs
        details["improvement_moves"] = search.moves - repairs
        details["cost_after_improvement"] = self._run.cost
