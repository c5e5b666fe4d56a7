"""The plain dual function: no penalty, no proximal term, and so always a valid lower bound."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Any, Generic, Protocol

import numpy as np
from typing_extensions import TypeVar

from ...models.common.arrays import Array, ByUnit, Indices, RowValues
from ...models.runs.base_run import BaseRun
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Terms
from ..relaxation.rows import RelaxedRows

if TYPE_CHECKING:
    import pandas as pd

SomeSignal = TypeVar("SomeSignal", default=Any)
SomeResponses = TypeVar("SomeResponses", default=Any)


class Blocks(Protocol):
    """The subproblems. Responses have the decisions `on`, the `output`, and a `cost` by block."""

    def solve(self, signal: Any, terms: Terms | None = None) -> tuple[ByUnit, Any]:
        """Each block's least priced cost, and the responses."""

    def revise(self, responses: Any, signal: Any, terms: Terms | None, units: Indices) -> Any:
        """`responses`, after these blocks alone have answered."""


class View(Protocol):
    """The blocks as a user's rule sees them."""

    def commitment(self, responses: Any) -> "pd.DataFrame": ...

    def output(self, responses: Any) -> "pd.DataFrame": ...

    def subproblem(self, responses: Any, name: str) -> Any: ...

    def own_terms(self, linear: Any, quadratic: Any, place: str) -> Terms:
        """From what `Rule.subproblem_terms` returned."""


@dataclass(frozen=True)
class DualPoint(Generic[SomeSignal, SomeResponses]):
    multipliers: Multipliers
    signal: SomeSignal
    value: float
    unit_values: ByUnit
    responses: SomeResponses
    # The value, less what it owes to huge multipliers on rows that are missed only by a hair.
    # It is −∞ where a block of a user's model is unbounded; the value is then only a guide.
    bound: float


def dual_point(relaxation: RelaxedRows, subproblems: Blocks, multipliers: Multipliers) -> DualPoint:
    signal = relaxation.signal(multipliers)
    unit_values, responses = subproblems.solve(signal)
    value = float(unit_values.sum()) + relaxation.system_share(multipliers)
    owed = max(relaxation.tolerance_charge(multipliers) - relaxation.ordinary_charge, 0.0)
    return DualPoint(multipliers, signal, value, unit_values, responses, value - owed)


class DualFunction(ABC, Generic[SomeSignal, SomeResponses]):
    """Each evaluation raises the run's bound if it can, and `best` keeps the highest."""

    view: View

    def __init__(
        self, relaxation: RelaxedRows, subproblems: Blocks, run: BaseRun, start: Multipliers
    ) -> None:
        self.relaxation = relaxation
        self.subproblems = subproblems
        self.run = run
        self.start = start
        self.best = self._last = self._evaluate(start)

    def __call__(self, multipliers: Multipliers) -> DualPoint[SomeSignal, SomeResponses]:
        last = self._last.multipliers.on(self.relaxation)
        if not np.array_equal(last, multipliers.on(self.relaxation)):
            self._last = self._evaluate(multipliers)
            self.best = max(self.best, self._last, key=lambda at: (at.bound > -inf, at.value))
        return self._last

    @abstractmethod
    def _evaluate(self, multipliers: Multipliers) -> DualPoint[SomeSignal, SomeResponses]:
        """The `dual_point`, whose bound is handed to the run."""

    def with_others_following(
        self, before: RowValues, after: RowValues, responses: SomeResponses
    ) -> RowValues:
        """`after` a step, with any multipliers moved that can only travel together."""
        return after

    def best_prices(self) -> Array:
        return self.best.multipliers.on(self.relaxation)
