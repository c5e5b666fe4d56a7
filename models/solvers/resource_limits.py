"""Whether resources can keep their own limits, whatever the rest of the system does."""

import numpy as np

from ..common.arrays import Flags
from ..problem.supply import Supply
from ..runs.run import Run
from .highs import Program

_SHARES = (0.1, 0.98, 1.0)  # of the allowances; the last is more than the checker passes


def can_keep_limits(supply: Supply, variables: Flags, run: Run) -> bool:
    own = np.flatnonzero(variables)
    matrix = supply.rows[:, own]
    rows = np.flatnonzero(np.diff(matrix.indptr))
    lp = Program(run)
    lp.add_columns(np.zeros(len(own)), supply.lower[own], supply.upper[own])
    lp.add_rows(supply.row_lower[rows], supply.row_upper[rows], matrix[rows])
    return lp.solve_lp() is not None


def eased_if_needed(supply: Supply, run: Run) -> Supply:
    """A store that reaches its level only within the tolerance gets what it needs of that."""
    if not supply.has_state.any() or can_keep_limits(supply, supply.has_state, run):
        return supply
    eased = map(supply.eased, _SHARES)
    return next((own for own in eased if can_keep_limits(own, own.has_state, run)), supply)
