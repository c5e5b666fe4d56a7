"""The stages that seek schedules: heuristics propose commitments, and the improver descends."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from math import inf

from ...models.common.arrays import Commitment
from ...models.runs.budget import Budget, Effort
from ...models.solvers.highs import LpSolution
from ..heuristics.base import Clues, Heuristic
from ..local_search.descent import Descent
from ..master.rounding import undecided
from .base import Stage, Step
from .shared_state import Report
from .state import State


@dataclass(frozen=True)
class SearchReport(Report):
    name: str
    solution: LpSolution | None  # the master's, which the search started from
    undecided_commitments: int | None  # in that solution
    repair_moves: int | None  # of the descent that gave the best schedule


@dataclass(frozen=True)
class Search(Stage):
    name: str = field()  # so that it has no default
    heuristics: Sequence[Heuristic]
    descent: Descent = Descent()
    budget: Budget = Budget()  # a step is a start, and the work is the trials of the descents
    beside: Heuristic | None = None  # for a second descent, at the same time as the first
    gap_to_settle_for: float = 0.0  # at which a further start is not worth its time

    def work(self, state: State) -> Report | None:
        generation = state.generation
        with state.run.outlasting_a_stop():
            self.search(state)
        best = state.improver.best
        solution = generation.solution
        return SearchReport(
            name=self.name,
            solution=solution,
            undecided_commitments=undecided(generation.combination()) if solution else None,
            repair_moves=best.moves if best else None,
        )

    def search(self, state: State) -> None:
        run = state.run
        improver = state.improver
        effort = Effort(self.budget, run)
        proposed: list[Commitment] = []
        optima = [run.schedule.on] if run.schedule else []
        for on in self._proposals(state, proposed, optima):
            if any((on == earlier).all() for earlier in proposed):
                effort.count_step(work=1)
            else:
                proposed.append(on)
                trials_before = improver.trials
                optima += self._descend(on, state, proposed)
                effort.count_step(work=1 + improver.trials - trials_before)
            if run.schedule is not None:
                effort.note_progress(run.cost)
            if self.is_done(state) or effort.is_spent:
                return
            # Without a bound, nothing says that a gain is small.
            if run.bound > -inf and effort.has_stalled(at_stake=run.cost - run.bound):
                return

    def is_done(self, state: State) -> bool:
        return state.run.proven or state.run.gap <= self.gap_to_settle_for

    def _proposals(
        self, state: State, proposed: list[Commitment], optima: list[Commitment]
    ) -> Iterator[Commitment]:
        """Each heuristic is asked only once the starts of those before it have been tried."""
        shape = (len(state.problem.fleet), state.problem.horizon)
        for heuristic in self.heuristics:
            clues = replace(self._clues(state), proposed=tuple(proposed), optima=tuple(optima))
            for on in heuristic.propose(clues):
                if on.dtype != bool or on.shape != shape:
                    raise TypeError(
                        f"{type(heuristic).__name__} must propose True and False in the shape "
                        f"{shape}, and not {on.dtype} in the shape {on.shape}"
                    )
                yield on

    def _clues(self, state: State) -> Clues:
        solution = state.generation.solution
        earlier = state.reports_of(SearchReport)
        is_repeat = any(own.name == self.name and own.solution is solution for own in earlier)
        return replace(state.clues(), is_repeat=is_repeat)

    def _descend(
        self, on: Commitment, state: State, proposed: Sequence[Commitment]
    ) -> list[Commitment]:
        """Returns the local optima: none, one, or with a second descent two."""
        guide = state.generation.dual
        others: list[Commitment] = []
        if self.beside and len(proposed) == 1:
            clues = replace(self._clues(state), proposed=tuple(proposed))
            with state.second_descent.meanwhile(self.beside, clues, guide, self.descent) as others:
                optimum = state.improver.descend(on, guide, self.descent)
        else:
            optimum = state.improver.descend(on, guide, self.descent)
        return others if optimum is None else [optimum, *others]


@dataclass(frozen=True)
class Meanwhile:
    """A search on the second core, while `steps` raise the bound on the first.

    The search is credited as a stage after theirs, with only the time that they waited for it.
    """

    name: str
    heuristic: Heuristic
    descent: Descent
    steps: Sequence[Step]

    def perform(self, state: State) -> None:
        run = state.run
        if run.proven:
            return
        guide = state.generation.dual
        search = state.second_descent.meanwhile(self.heuristic, state.clues(), guide, self.descent)
        with ExitStack() as searching:
            searching.enter_context(search)
            for step in self.steps:
                step.perform(state)
            if not run.proven:
                with run.stage(self.name):
                    searching.close()
