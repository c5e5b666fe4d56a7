"""Derive from one line limit how much each unit can make before that line must overflow.

Adding the island's balance to the limit makes every distribution factor k at least 0. With all
other supply at its least, the limit then says Σ k P ≤ room + overflow. No term on the left is
negative, so the overflow is at least the sum over the units of (k P − room)⁺. A price on that sum
is a charge in each unit's own subproblem.
"""

import numpy as np

from ..common.arrays import ByPeriod
from .network import LineLimit
from .prices import OPERATIONS, ROUNDING, Excess, Prices


def charge_excess(prices: Prices, limit: LineLimit, price: ByPeriod) -> None:
    system = prices.system
    network = system.network
    allowed = system.allowed
    flow = limit.flow
    home = network.bus(limit.line.from_bus)
    island = next(buses for buses in network.islands.values() if buses[home])
    shift = flow.factors[island].min()
    factors = flow.factors - shift * island

    room = limit.most_mw - flow.constant + factors @ system.demand
    for _, powers in system.resources:
        for power in powers.values():
            factor = sum(factors[network.bus(bus)] * k for bus, k in power.buses)
            room -= np.minimum(factor * power.low, factor * power.high)

    # The room grows by all that the checker allows, and by the errors of the factors and the sums.
    units = system.case.units
    of_unit = factors[system.unit_bus]
    room += of_unit @ allowed(np.array([2 * unit.size_mw for unit in units]))
    room += abs(shift) * allowed(system.demand[island].sum(axis=0))
    if limit.line.overflow_cost_per_mwh is None:
        room += allowed(limit.most_mw)
    most_mw = system.power + network.most_loop_flow
    room += (flow.error + OPERATIONS * ROUNDING * np.abs(flow.factors).max()) * 2 * most_mw

    price = np.where(room >= 0, price, 0.0)
    for index, unit in enumerate(units):
        if of_unit[index] * unit.most_mw > room.min():
            factor = of_unit[index]
            prices.excess[index].append(Excess(price * factor, room / (factor or 1.0)))
            prices.gross += float(price.sum()) * factor * 2 * unit.most_mw
