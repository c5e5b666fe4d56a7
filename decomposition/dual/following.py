"""Let the price of energy follow the price of a cap.

A dearer tonne makes every unit dearer. Unless λ rises by as much, they all just make less, and the
next step takes the rise back. So ν and every period's λ can only travel together.
"""

import numpy as np

from ...models.common.arrays import ByPeriod, RowValues
from ...models.common.tolerances import LP_MW
from ..relaxation.by_row import Multipliers
from ..relaxation.lagrangian import Relaxation
from ..relaxation.responses import Responses


def with_energy_following(
    relaxation: Relaxation, before: RowValues, after: RowValues, responses: Responses
) -> RowValues:
    """`after`, with each λ moved by what the step on the caps adds to the marginal cost."""
    if not relaxation.problem.case.caps:
        return after
    step = relaxation.projected(after).on(relaxation) - before
    rise = _rise_in_marginal_cost(relaxation, relaxation.by_row(step), responses)
    balances = np.flatnonzero(relaxation.is_equality)
    following = after.copy()
    following[balances] += rise[[relaxation.rows[k].period for k in balances]]
    return following


def _rise_in_marginal_cost(
    relaxation: Relaxation, step: Multipliers, responses: Responses
) -> ByPeriod:
    """The mean over the units that are on, in which those between their limits count most."""
    problem = relaxation.problem
    fleet = problem.fleet
    span = fleet.limits["span"]
    on_caps = relaxation.signal(step).weight[1:] / problem.probability
    at_full_output = fleet.amounts(np.arange(len(fleet)), span)[1 : 1 + len(on_caps)]
    per_mw = at_full_output / (fleet.capacity + 1e-9)
    is_marginal = (responses.above > LP_MW) & (responses.above < span[:, None] - LP_MW)
    weight = fleet.capacity[:, None] * problem.spread(responses.on) * (0.05 + is_marginal) + 1e-9
    return np.asarray(np.average(per_mw.T @ on_caps, axis=0, weights=weight))
