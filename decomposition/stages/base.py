"""What a stage is, and the two ways to combine stages."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol

from typing_extensions import TypeVar

from ...models.runs.base_run import Stopped
from ...models.runs.budget import Budget, Effort
from .shared_state import Report, SharedState
from .state import State

# The state that a step needs. Unless the step names another, it is that of a case.
Needed = TypeVar("Needed", bound=SharedState, default=State, contravariant=True)


class Step(Protocol[Needed]):
    """An entry in a method's list: a stage, or several that are combined."""

    def perform(self, state: Needed) -> None: ...


class Stage(ABC, Generic[Needed]):
    """A frozen dataclass, whose fields are its settings. The result credits it by its `name`."""

    name: str

    def is_needed(self, state: Needed) -> bool:
        return not state.run.proven

    @abstractmethod
    def work(self, state: Needed) -> Report | None:
        """A stage that can report after a time limit works within `run.outlasting_a_stop()`."""

    def perform(self, state: Needed) -> None:
        if not self.is_needed(state):
            return
        with state.run.stage(self.name):
            if report := self.work(state):
                state.reports.append(report)
        if state.run.was_stopped:
            raise Stopped


@dataclass(frozen=True)
class When(Generic[Needed]):
    """The steps in turn, if the condition holds when the first is reached."""

    condition: Callable[[Needed], bool]
    steps: Sequence[Step[Needed]]

    def perform(self, state: Needed) -> None:
        if self.condition(state):
            for step in self.steps:
                step.perform(state)


@dataclass(frozen=True)
class Repeat:
    """The steps in turn, pass after pass. One that has stopped closing the gap drops out."""

    steps: Sequence[Step]
    passes: Budget

    def perform(self, state: State) -> None:
        run = state.run
        waiting = [(step, Effort(self.passes, run)) for step in self.steps]
        for _, effort in waiting:
            effort.note_progress(0.0)
        while waiting and not run.proven:
            step, effort = waiting.pop(0)
            gap = min(run.gap, 1.0)  # it is infinite while there is no schedule
            if effort.is_spent or effort.has_stalled(at_stake=gap - run.target_gap):
                continue
            step.perform(state)
            closed = gap - min(run.gap, 1.0)
            effort.count_step()
            effort.note_progress(effort.gain + closed)
            waiting.append((step, effort))
