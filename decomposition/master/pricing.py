"""The loop of column generation (Dantzig and Wolfe, 1960), for the dual, the dive and the tree.

They differ in the box that holds the multipliers, in what the units are asked, and in when they
are done. A `Pricer` says those.
"""

from abc import ABC, abstractmethod
from math import inf
from typing import Any, NamedTuple, Protocol

from ...models.common.arrays import RowValues
from ...models.runs.budget import Effort
from ...models.solvers.highs import LpSolution
from ..relaxation.by_row import Multipliers
from ..relaxation.coupled_program import CoupledProgram
from ..relaxation.rows import RelaxedRows


class Box(NamedTuple):
    """The least and the most that each multiplier may be."""

    lowest: RowValues
    highest: RowValues

    @classmethod
    def around(cls, middle: RowValues, radius: RowValues | float) -> "Box":
        return cls(middle - radius, middle + radius)


class Master(CoupledProgram[RelaxedRows], ABC):
    """An LP whose columns are the blocks' responses."""

    @abstractmethod
    def add_columns_of(
        self, responses: Any, solution: LpSolution | None, least_gain: float = 0.0
    ) -> int:
        """Add each that would save more than `least_gain` on `solution`. Returns how many."""


class Priced(NamedTuple):
    """The outcome of one step."""

    solution: LpSolution
    new_columns: int
    has_grown: bool  # whether a broken limit or a priced shortfall has joined the master


class Pricer(Protocol):
    def box(self) -> Box:
        """Where the master's next multipliers may lie."""

    def respond(self, multipliers: Multipliers) -> Any:
        """Solve the subproblems."""

    def least_gain(self, solution: LpSolution) -> float:
        """The $ that a column must promise, to be worth adding. It is infinite if none is."""

    def conclude(self, priced: Priced, effort: Effort) -> bool:
        """Count the step, and learn from it. Returns whether no further step is needed."""


def generate_columns(master: Master, pricer: Pricer, effort: Effort) -> Priced:
    """It takes at least one step, and returns the last."""
    relaxation = master.relaxation
    while True:
        solution = master.solved_in_box(*pricer.box())
        multipliers = master.multipliers(solution)
        responses = pricer.respond(multipliers)
        least_gain = pricer.least_gain(solution)
        is_wanted = least_gain < inf
        new_columns = master.add_columns_of(responses, solution, least_gain) if is_wanted else 0
        has_grown = relaxation.price_in_slacks(multipliers)
        if relaxation.has_unlisted_rows:
            has_grown |= relaxation.add_violated_rows(master.activity(solution))
        priced = Priced(solution, new_columns, has_grown)
        if pricer.conclude(priced, effort) or effort.is_spent:
            return priced
