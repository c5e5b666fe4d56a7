"""The bound of a tree: the least over its leaves, which between them hold every schedule.

The nodes stand in depth-first order. A count is a whole number, so a schedule has it either at most
k or at least k + 1. Coverage therefore only asks that the list ends just as the tree does.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from ..case.case import Case
from ..common import size_limits
from .lagrangian import Count, Fixed, Lagrangian
from .proof import Branch, Leaf, Multipliers, Unverifiable


class Region(NamedTuple):
    """The schedules that one leaf answers for, and its multipliers."""

    multipliers: Multipliers
    counts: list[tuple[Count, float]]  # the branches above it that it prices
    fixed: Fixed
    further: Fixed | None  # for a fixing: it holds the schedules that go against any of these

    def bound(self, dual: Lagrangian) -> float:
        point = dual.at(self.multipliers, self.counts)
        values = [point.unit_value(i, self.fixed.get(i, {})) for i in dual.units]
        if self.further is None:
            return point.bound(values)
        # Reduced-cost fixing: a schedule that goes against one fixing changes one unit's value.
        least = inf
        for i, states in self.further.items():
            own = self.fixed.get(i, {})
            for t in states.keys() - own.keys():
                against = point.unit_value(i, {**own, t: 1 - states[t]})
                least = min(least, point.bound([*values[:i], against, *values[i + 1 :]]))
        return least


class _Waiting(NamedTuple):
    """A subtree still to come. Its path is the first `depth` of the present one, and `last`."""

    depth: int
    last: list[Count]
    fixed: Fixed


def regions(
    case: Case, nodes: Sequence[Branch | Leaf], groups: Mapping[str, Sequence[str]]
) -> Iterator[Region]:
    position = {unit.name: index for index, unit in enumerate(case.units)}
    members = {
        group: sorted({position[name] for name in names if name in position})
        for group, names in groups.items()
    }
    path: list[Count] = []
    waiting = [_Waiting(0, [], {})]
    for node in nodes:
        if not waiting:
            raise Unverifiable("proof.tree: nodes are left over where the tree ends")
        depth, last, fixed = waiting.pop()
        path[depth:] = last
        if isinstance(node, Branch):
            if len(path) >= size_limits.TREE_DEPTH:
                raise Unverifiable(f"proof.tree: is over {size_limits.TREE_DEPTH:,} branches deep")
            units = members.get(node.group, [])
            periods = slice(node.period - 1, node.last_period or node.period)
            for sign, limit in ((1, node.at_most + 1), (-1, node.at_most)):
                count = Count(node.count, units, periods, sign, limit)
                waiting.append(_Waiting(len(path), [count], fixed))
            continue
        counts = list(zip(path, node.branches, strict=False))
        if node.fixed is None:
            yield Region(node.multipliers, counts, fixed, None)
            continue
        further = {
            position[name]: {t: int(c) for t, c in enumerate(states[: case.periods]) if c != "-"}
            for name, states in node.fixed.items()
            if name in position
        }
        yield Region(node.multipliers, counts, fixed, further)
        both = {i: {**states, **fixed.get(i, {})} for i, states in further.items()}
        waiting.append(_Waiting(len(path), [], {**fixed, **both}))
    if waiting:
        raise Unverifiable("proof.tree: a branch lacks a leaf, so not every schedule is covered")
