"""Where annealing is of use, and how a chain cools. Nothing here loads the compiler."""

import math
from dataclasses import dataclass

import numpy as np

from ....models.problem.problem import Problem


@dataclass(frozen=True)
class Cooling:
    periods: int = 16  # that are heated at once
    # Each heating draws its first temperature, in units of the gap's share of one period, and its
    # first penalty on a missed MW, as a share of the typical price. That rises as the chain cools.
    heats: tuple[float, float] = (0.2, 2.0)
    penalties: tuple[float, float] = (0.03, 0.3)
    last_share: float = 0.03  # of the first temperature
    steps: int = 30
    moves_per_cell: int = 50
    accuracy: float = 2e-4  # of the chords on a quadratic

    def open_units(self, units: int) -> int:
        """How many may move in an average period: those with the least reduced cost."""
        return round(2 * math.sqrt(units)) + 1


def share_not_modelled(problem: Problem) -> float:
    """Units with a ramp, a floor or no reserve; or all, if more than a merit order ties them."""
    case = problem.case
    supply = problem.supply
    fleet = problem.fleet
    is_one_node = problem.network.islands == 1 and not problem.network.has_limits
    has_further_rows = case.caps or case.constraints or case.reserves or supply.rows.shape[0]
    if has_further_rows or problem.needs_blocks or fleet.trajectories:
        return 1.0
    is_plain = is_one_node and supply.is_convex and (abs(supply.injection.sum(axis=0)) == 1).all()
    floors = (fleet.by_period[name] for name in ("floor", "startup_floor", "shutdown_floor"))
    is_limited = np.any([*floors], axis=(0, 2)) | ~fleet.limits["holds_reserve"]
    return float((fleet.limits["ramps_bind"] | is_limited).mean()) if is_plain else 1.0
