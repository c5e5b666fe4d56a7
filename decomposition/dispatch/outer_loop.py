"""The paper's outer loop on the price of each cap, eqs. 19-21.

An LP's dispatch jumps as ν passes the price at which a cap is met, so no single pass meets it
exactly. The loop therefore ends with the cheapest mix of its passes that does, and once such a
mix exists, it takes the next ν from that mix's own price.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from ...models.blocks.requirements import cap_key
from ...models.common.arrays import Array
from ...models.common.tolerances import LEAST_GAP
from ...models.solvers.highs import LpSolution
from ...models.solvers.system_program import SystemProgram

_MOST_PASSES = 200


def meet_caps(
    program: SystemProgram, dispatch: Callable[[], LpSolution | None], price_size: float
) -> LpSolution | None:
    model = program.system.model
    problem = program.problem
    caps = [
        (cap_key(problem, k, s), cap)
        for k, cap in enumerate(problem.case.caps)
        for s in range(problem.scenarios)
    ]
    sides = [(model.cap_max[key], key, c.max, 1) for key, c in caps if c.max is not None]
    sides += [(model.cap_min[key], key, c.min, -1) for key, c in caps if c.min is not None]
    rows = program.rows_of(row for row, *_ in sides)
    limit, sign = np.array([side[2:] for side in sides], float).T
    excess_of, constant = program.linear_form(
        way * (model.cap_total[name] - bound) for _, name, bound, way in sides
    )
    cost_of, offset = program.linear_form([model.total_cost.expr])
    columns = np.arange(program.columns)
    cost = cost_of.toarray()[0]

    def priced_pass(price: Array) -> tuple[LpSolution, float, Array] | None:
        program.set_costs(columns, cost + price @ excess_of)  # eq. 20
        if (solution := dispatch()) is None:
            return None
        values = solution.values[columns]
        duals = solution.duals.copy()
        duals[rows] = -sign * price  # what the caps' own rows would have given
        own = LpSolution(float(cost @ values + offset[0]), values, duals)
        return own, own.objective, excess_of @ values + constant

    program.set_row_bounds(rows, -np.inf, np.inf)
    try:
        mix = _outer_loop(priced_pass, 1e-3 * price_size / np.maximum(np.abs(limit), 1))
    finally:
        program.set_costs(columns, cost)
        shifted = -sign * constant
        program.set_row_bounds(
            rows, np.where(sign < 0, shifted, -np.inf), np.where(sign > 0, shifted, np.inf)
        )
    # A line limit that joined during the loop brought a slack with it, which was held at 0.
    new_columns = program.columns - len(columns)
    return mix and replace(mix, values=np.append(mix.values, np.zeros(new_columns)))


def _outer_loop(
    priced_pass: Callable[[Array], tuple[LpSolution, float, Array] | None], step: Array
) -> LpSolution | None:
    price = np.zeros(len(step))
    passes = []
    best = None
    for _ in range(_MOST_PASSES):
        if (latest := priced_pass(price)) is None or price.max() > 1e12:
            break
        passes.append(latest)
        solution, cost, excess = latest
        dispatches, costs, excesses = zip(*passes, strict=True)
        mix = _cheapest_mix(np.array(costs), np.array(excesses))
        if mix is None:
            price = (price + step * excess).clip(min=0)  # eq. 21
            step = 1.5 * step
            continue
        weights, next_price = mix
        values = weights @ np.array([dispatch.values for dispatch in dispatches])
        best = LpSolution(float(weights @ costs), values, solution.duals)
        if best.objective - (cost + price @ excess) <= LEAST_GAP * abs(best.objective):
            break
        price = next_price
    return best


def _cheapest_mix(costs: Array, excesses: Array) -> tuple[Array, Array] | None:
    """The weights of the cheapest mix that meets every cap, and the caps' prices in it."""
    ones = np.ones((1, len(costs)))
    zeros = np.zeros(excesses.shape[1])
    mix = linprog(costs - costs[0], A_ub=excesses.T, b_ub=zeros, A_eq=ones, b_eq=[1])
    return (mix.x, -mix.ineqlin.marginals) if mix.success else None
