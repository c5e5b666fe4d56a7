"""Each period's term of eq. 12, as a function of a unit's output above its minimum."""

import numpy as np

from ....models.common.arrays import Array
from ...relaxation.responses import Signal
from .kernels import Row, helper, widened
from .piecewise import add, set_piece
from .workspace import Functions, Units


@helper
def start_cost(units: Units, i: int, signal: Signal, start: int, stop: int) -> float:
    """Less what a start is paid. A `stop` of −1 is the one before the horizon."""
    cost = units.restart_cost[i, start - stop] if stop >= 0 else units.first_start_cost[i, start]
    priced: float = cost * units.by_period[i, start]["startup_factor"] - signal.start[i, start]
    return priced


@helper
def _weight(own: Row, shared: Array, metered: Array, curve: int, t: int) -> float:
    """On a unit's cost, on the rate that a cap counts, or on one that a constraint meters."""
    weight: float = shared[curve, t] if curve < len(shared) else metered[curve - len(shared), t]
    return weight if curve else weight * own["cost_factor"]


@helper
def price_stages(units: Units, i: int, signal: Signal, work: Functions) -> None:
    unit = units.limits[i]
    p_min = units.limits[i]["p_min"]
    for t in range(len(signal.reserve)):
        own = units.by_period[i, t]
        here = work.period[t]
        here["top"] = own["top"]
        here["startup_top"] = own["startup_top"]
        here["shutdown_top"] = own["shutdown_top"]
        here["startup_floor"] = own["startup_floor"]
        here["shutdown_floor"] = own["shutdown_floor"]
        reserve_price = signal.reserve[t] if unit["holds_reserve"] else 0.0
        here["reserve_price"] = reserve_price if unit["reserve_is_ramped"] else 0.0
        proximal_weight = signal.proximal_weight[i, t] * signal.weight[0, t]
        energy_price = signal.energy[i, t] - signal.weight[0, t] * own["energy_cost"]
        a = proximal_weight / 2
        b = proximal_weight * p_min - energy_price + reserve_price
        height = (proximal_weight / 2 * p_min - energy_price) * p_min
        height -= (reserve_price - here["reserve_price"]) * own["top"]
        if t < signal.on.shape[1]:
            height -= signal.on[i, t]
        for curve in range(units.base.shape[1]):
            weight = _weight(own, signal.weight, signal.rate[i], curve, t)
            a += weight * units.curvature[i, curve]
            height += weight * units.base[i, curve]
        count = 0
        for k in range(unit["pieces"]):
            left = units.edge[i, k]
            right = units.edge[i, k + 1]
            slope = b
            for curve in range(units.base.shape[1]):
                weight = _weight(own, signal.weight, signal.rate[i], curve, t)
                slope += weight * units.slope[i, curve, k]
            low = max(left, own["floor"])
            high = min(right, own["top"])
            if low < high or (low == high and count == 0):
                set_piece(work.stage[t, count], low, high, a, slope, height - slope * left)
                count += 1
            height += slope * (right - left)
        here["pieces"] = count
        for product in range(len(units.is_down)):
            _reward_product(units, i, signal, work, t, product, reserve_price)
        charge = signal.excess[i, t]
        corner = units.export_top[i, t]
        if charge > 0 and corner < np.inf:
            set_piece(work.reward[0], -np.inf, corner, 0.0, 0.0, 0.0)
            set_piece(work.reward[1], corner, np.inf, 0.0, charge, -charge * corner)
            _add_reward(work, t)


@helper
def _reward_product(
    units: Units, i: int, signal: Signal, work: Functions, t: int, product: int, forgone: float
) -> None:
    """Room goes to the dearest products first, so its worth is a sum of one term for each.

    That is the step to the next price down, times the room that the products so far can take.
    """
    prices = signal.product[i]
    is_down = units.is_down[product]
    price = prices[product, t]
    below = 0.0 if is_down else forgone
    most = np.inf
    if price <= below or units.most_on[i, product] == 0:
        return
    # Without a nest (−1) they take the sum of their limits. With one, its limit stands for its own.
    for nest in range(-1, len(prices)):
        taken = 0.0 if nest < 0 else units.most_nested[i, nest]
        for other in range(len(prices) if taken < most else 0):
            if units.is_down[other] == is_down and units.most_on[i, other] > 0:
                if (prices[other, t], -other) < (price, -product):
                    below = max(below, prices[other, t])
                elif nest < 0 or not units.counts[nest, other]:
                    taken += units.most_on[i, other]
        most = min(most, taken)
    step = price - below
    own = units.by_period[i, t]
    if is_down:
        corner = own["floor"] + most
        set_piece(work.reward[0], -np.inf, corner, 0.0, -step, step * own["floor"])
        set_piece(work.reward[1], corner, np.inf, 0.0, 0.0, -step * most)
    else:
        corner = own["top"] - most
        set_piece(work.reward[0], -np.inf, corner, 0.0, 0.0, -step * most)
        set_piece(work.reward[1], corner, np.inf, 0.0, step, -step * own["top"])
    _add_reward(work, t)


@helper
def _add_reward(work: Functions, t: int) -> None:
    """Add the two pieces in `work.reward` to the period's priced cost."""
    here = work.period[t]
    stage = work.stage[t]
    here["pieces"] = add(stage, here["pieces"], work.reward, widened(2), np.inf, work.rewarded)
    for k in range(here["pieces"]):
        stage[k] = work.rewarded[k]


@helper
def earliest_stop(unit: Row, start: int, horizon: int) -> int:
    """Eq. 5. A run that was under way before the horizon is held on by the unit's fixed status."""
    is_carried = start == 0 and unit["initially_on"]
    return 0 if is_carried else int(min(start + unit["min_up"], horizon))
