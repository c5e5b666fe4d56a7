"""What every form of the economic dispatch offers."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ...models.case.schedule import Schedule
from ...models.common.arrays import Array, Commitment
from ...models.common.tolerances import CHECKED_MW
from ..relaxation.by_row import Multipliers
from ..relaxation.responses import Signal


@dataclass(frozen=True)
class DispatchSettings:
    form: str = "arrays"
    # How closely straight pieces follow a quadratic, as a share of its size, while commitments are
    # being compared. The chosen one is then cut finer, within these shares of each unit's span.
    accuracy: float = 2e-4
    zoom_radii: tuple[float, ...] = (1 / 6, 1 / 40, 1 / 300)
    # Nodes of the search over the resources' modes, which trade a dispatch's cost against its time.
    nodes_to_estimate: int = 8
    nodes_to_finish: int = 200
    splits_scenarios: bool = False  # which pays where each is a large LP


class Penalty(NamedTuple):
    """What a dispatch pays for a missed MW. So its multipliers stay that near to `centre`."""

    per_mw: float
    centre: Multipliers | None = None  # None stands for 0; only the array dispatch takes another


@dataclass(frozen=True)
class Dispatched:
    """The elastic dispatch of a commitment, which may miss constraints at a penalty."""

    value: float  # cost plus penalties
    missed_mw: float
    signal: Signal

    @property
    def is_feasible(self) -> bool:
        return self.missed_mw == 0


def beyond_tolerance(missed_mw: Array) -> float:
    """The sum of the rows' misses, without those that the checker would let pass."""
    return float(missed_mw[missed_mw > CHECKED_MW].sum())


class Dispatch(Protocol):
    @property
    def usual_penalty(self) -> Penalty:
        """The one that holds wherever no other is given."""

    def estimate(self, on: Commitment, penalty: Penalty | None = None) -> Dispatched | None:
        """Dispatch quickly. None where a unit's own limits rule the commitment out."""

    def finish(
        self, on: Commitment, near: Schedule | None = None, penalty: Penalty | None = None
    ) -> Schedule | None:
        """Dispatch on the true curves, with prices. None where that is infeasible."""
