"""What a heuristic is, and what it has to go on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...models.common.arrays import Array, Commitment
from ..dispatch.base import Dispatch
from ..dual.case_dual import CaseDual
from ..master.case_generation import CaseGeneration


@dataclass(frozen=True)
class Clues:
    """All that the run knows so far. A heuristic reads these, and changes none of them.

    A commitment is an array of True and False, with a row for each unit and `problem.horizon`
    columns. Prices have that many columns for each scenario; `problem.split` tells them apart.
    """

    dual: CaseDual  # `dual.best` has the best multipliers, and the units' responses to them
    dispatch: Dispatch
    chance: np.random.Generator  # seeded, so that runs repeat
    # The latest master, with any cuts. It is None until a stage has maximised the dual.
    generation: CaseGeneration | None = None
    is_repeat: bool = False  # whether this search has started from the master's solution before
    best: Commitment | None = None  # that of the cheapest schedule
    gap: float = np.inf
    near_misses: Sequence[Commitment] = ()  # what an iteration or a priority list ended with
    # Within the present search: the starts, and the optima after the best that it began with.
    proposed: Sequence[Commitment] = ()
    optima: Sequence[Commitment] = ()


class Heuristic(Protocol):
    def propose(self, clues: Clues) -> Iterable[Commitment]:
        """Commitments to start a local search from, the most promising first.

        They may miss the demand or any other coupling row. One that breaks a unit's own rules is
        no use, and `nearest_allowed` mends that.
        """


def nearest_allowed(dual: CaseDual, wish: Array) -> Commitment:
    """The commitment that keeps each unit's own rules, and agrees best with the `wish`.

    The wish is by unit and period: above 0 for on, below 0 for off, and larger where it is firmer.
    """
    guide = dual.best.signal
    # A payment that dwarfs every cost leaves the unit's solver only its limits to think of.
    paid = 1e6 * dual.relaxation.price_scale * (dual.problem.fleet.capacity[:, None] + 1) * wish
    signal = guide._replace(energy=0 * guide.energy, reserve=0 * guide.reserve, on=paid)
    _, responses = dual.subproblems.solve(signal)
    return responses.on
