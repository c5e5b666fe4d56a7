"""Export limits: how much a unit can make before the one line out of its pocket overflows.

A pocket is a few buses that a single line joins to the rest of the grid, with all lines in or after
one outage. That line carries all that the pocket makes beyond its own demand. So whatever a unit
there makes above the line's rating plus that demand is overflow, whatever any other unit does.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple, Self

import numpy as np

from ..case.case import Case
from ..common.arrays import BusMw, Indices, UnitMw
from .fleet import Fleet
from .network import NO_OUTAGE, Limit, Network
from .supply import Supply

# A larger pocket seldom has so little demand that one unit can fill its line.
_MOST_BUSES = 20
_Neighbours = list[list[tuple[int, int]]]  # by bus: each next bus, and the line to it


class ExportLimits(NamedTuple):
    """A unit has one at most, and a line serves in one of its limits at most."""

    units: Indices
    limits: list[Limit]  # for each of `units`; the period in it means nothing
    most_mw: UnitMw  # for each of `units`; infinite where the pocket overflows without it

    @classmethod
    def of(
        cls,
        case: Case,
        fleet: Fleet,
        unit_bus: Indices,
        network: Network,
        supply: Supply,
        demand: BusMw,
    ) -> Self:
        found = []
        least_supply = _least_by_bus(supply, demand) if network.has_limits else demand
        for limit, buses in _pockets(case, network, fleet.capacity.max()):
            ratings = network.limit_mw if limit.outage == NO_OUTAGE else network.outage_limit_mw
            room = ratings[limit.line] + (demand[buses] - least_supply[buses]).sum(axis=0)
            room = np.where(room >= 0, room, np.inf)
            for unit in np.flatnonzero(np.isin(unit_bus, buses)).tolist():
                highest = fleet.limits["p_min"][unit] + fleet.by_period["top"][unit]
                if (cut_off := (highest - room).clip(min=0).sum()) > 0:
                    found.append((cut_off, unit, limit, room))
        by_unit: dict[int, tuple[Limit, UnitMw]] = {}
        by_line: dict[int, Limit] = {}
        for _, unit, limit, room in sorted(found, key=lambda entry: -entry[0]):
            if unit not in by_unit and by_line.setdefault(limit.line, limit) == limit:
                by_unit[unit] = limit, room
        units = sorted(by_unit)
        most_mw = np.reshape([by_unit[unit][1] for unit in units], (len(units), demand.shape[1]))
        return cls(np.array(units, int), [by_unit[unit][0] for unit in units], most_mw)

    @property
    def lines(self) -> Indices:
        """For each of `units`."""
        return np.array([limit.line for limit in self.limits], int)


def _least_by_bus(supply: Supply, demand: BusMw) -> BusMw:
    """What the resources must put on each bus. It is negative where they can take power off."""
    giving = supply.injection.maximum(0)
    taking = supply.injection.minimum(0)
    return np.asarray(giving @ supply.lower + taking @ supply.upper).reshape(demand.shape)


def _pockets(case: Case, network: Network, largest_mw: float) -> Iterator[tuple[Limit, list[int]]]:
    """Those behind a line that the largest unit could fill, each with its limit on export."""
    is_small = network.limit_mw.min(axis=1, initial=np.inf) < largest_mw
    is_small_in_outages = network.outage_limit_mw.min(axis=1, initial=np.inf) < largest_mw
    if not (is_small.any() or is_small_in_outages.any()):
        return
    ends = network.topology.ends
    neighbours: _Neighbours = [[] for _ in network.island]
    for line, (start, end) in enumerate(ends):
        neighbours[start].append((end, line))
        neighbours[end].append((start, line))
    for line, outage in _separating_lines(network):
        if outage == NO_OUTAGE:
            is_limited = is_small[line]
        else:
            is_limited = is_small_in_outages[line] and case.lines[outage].contingency
        for bus, direction in zip(ends[line], (1, -1), strict=True) if is_limited else ():
            if buses := _reached(neighbours, bus, without=(line, outage)):
                yield Limit(line, outage, 0, direction), buses


def _separating_lines(network: Network) -> Iterator[tuple[int, int]]:
    """Each line that splits the grid by itself, and each pair of lines that does so together.

    The first lies on no basic loop. The two of a pair lie on just the same ones.
    """
    loops_of: list[list[int]] = [[] for _ in network.topology.ends]
    for number, loop in enumerate(network.topology.basic_loops()):
        for line, _ in loop:
            loops_of[line].append(number)
    on_the_same_loops = defaultdict(list)
    for line, loops in enumerate(loops_of):
        on_the_same_loops[tuple(loops)].append(line)
    for line in on_the_same_loops.pop((), []):
        yield line, NO_OUTAGE
    for lines in on_the_same_loops.values():
        yield from permutations(lines, 2)


def _reached(neighbours: _Neighbours, first: int, without: tuple[int, int]) -> list[int]:
    """The buses that are still joined to the first, or none if they are too many for a pocket."""
    buses = [first]
    for bus in buses:
        for other, line in neighbours[bus]:
            if line not in without and other not in buses:
                buses.append(other)
        if len(buses) > _MOST_BUSES:
            return []
    return buses
