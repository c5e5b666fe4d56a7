"""The part of a run's state that a case and a split have in common.

The stages `Iteration`, `Dual` and `Bound` need no more, and so run on both.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeVar

from ...models.common.arrays import Commitment
from ...models.runs.base_run import BaseRun, Record
from ..dual.function import DualFunction
from ..dual.iteration import Answered
from ..master.column_generation import ColumnGeneration


@dataclass(frozen=True)
class Report:
    """What a stage has to say, beyond the cost and the bound that the run keeps itself."""


SomeReport = TypeVar("SomeReport", bound=Report)


class StepThree(Protocol):
    """It completes the blocks' own decisions by an LP, and offers the solution to the run."""

    def can_be_served(self, on: Commitment) -> bool: ...

    def consider(self, on: Commitment) -> None:
        """The same, but it may pass over decisions that are sure to be dearer."""


class SharedState(ABC):
    def __init__(self, run: BaseRun) -> None:
        self.run = run
        self.reports: list[Report] = []
        self.near_misses: list[Commitment] = []  # what an iteration or a priority list ended with

    @cached_property
    @abstractmethod
    def dual(self) -> DualFunction:
        """The plain dual function, with no cuts."""

    @property
    def has_dual(self) -> bool:
        """Whether any stage has taken the problem apart. The MILP by itself never does."""
        return "dual" in vars(self)

    @cached_property
    @abstractmethod
    def plain(self) -> ColumnGeneration:
        """It maximises the plain dual."""

    @abstractmethod
    def step_three(self, screens: bool) -> StepThree: ...

    @abstractmethod
    def record_of(self, latest: Answered, with_commitment: bool) -> Record:
        """What the history keeps of an iteration's prices and decisions."""

    @property
    def has_subproblems_in_pyomo(self) -> bool:
        return False

    @property
    def has_dispatch_in_pyomo(self) -> bool:
        return False

    def reports_of(self, kind: type[SomeReport]) -> list[SomeReport]:
        return [report for report in self.reports if isinstance(report, kind)]
