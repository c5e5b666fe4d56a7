"""What the tree branches on: how many units of a group are on, or start, in a period.

A branch on one of several like units only moves the fraction to its neighbour. A branch on their
count does not, and it is a coupling row, so the subproblems stay as they are.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...models.common.arrays import Activity, Array, Indices
from ...models.common.tolerances import WHOLE
from ...models.problem.problem import Problem
from ..relaxation.activity import Layout

TERMS = ("on", "start")


class Count(NamedTuple):
    term: int  # of TERMS
    group: int
    period: int


class Branch(NamedTuple):
    """sign × the count ≥ sign × `limit`."""

    on: Count
    sign: int
    limit: int


class Groups:
    """Like units come first, then those of them at one bus, and single units last.

    Identical units that are counted together are one of the last, so whole counts of the last give
    a schedule, and the search is complete.
    """

    def __init__(self, problem: Problem, together: Indices, likeness: float) -> None:
        found: dict[tuple[int, ...], tuple[int, str]] = {}
        for tier, name, units in _groups(problem, together, likeness):
            found.setdefault(tuple(units), (tier, name))
        self.units = [list(units) for units in found]
        self._tier = np.array([tier for tier, _ in found.values()])
        taken: dict[str, int] = defaultdict(int)
        self.names = []
        for _, name in found.values():
            taken[name] += 1
            self.names.append(name if taken[name] == 1 else f"{name} ({taken[name]})")
        self.unit_mw = np.array(
            [problem.fleet.capacity[units].mean() + 1e-3 for units in self.units]
        )
        self._first = np.cumsum([0, *map(len, self.units[:-1])])
        self._members = np.concatenate(self.units)

    def counts(self, activity: Activity, layout: Layout) -> Array:
        """By [term, group, period]."""
        shares = np.array([activity[getattr(layout, term)] for term in TERMS])
        return np.add.reduceat(shares[:, self._members], self._first, axis=1)

    def first_fractional(self, counts: Array) -> dict[Count, float]:
        """Those of the first tier that has any; and in a tier, being on comes before starting."""
        rank = 2.0 * self._tier[:, None] + np.arange(len(TERMS))[:, None, None]
        rank = np.where(np.abs(counts - counts.round()) > WHOLE, rank, np.inf)
        places = np.argwhere(np.isfinite(rank) & (rank == rank.min())).tolist()
        return {Count(*place): float(counts[*place]) for place in places}

    def distinct(self, fractional: dict[Count, float], energy_price: Array) -> dict[Count, float]:
        """A count that keeps one fraction for hours is one choice, made at its dearest hour."""

        def price(count: Count) -> float:
            return float(energy_price[self.units[count.group][0], count.period])

        dearest: dict[tuple[int, int, float], Count] = {}
        for count in sorted(fractional, key=price):
            dearest[count.term, count.group, round(fractional[count] % 1, 2)] = count
        return {count: fractional[count] for count in sorted(dearest.values())}


def _groups(
    problem: Problem, together: Indices, likeness: float
) -> Iterator[tuple[int, str, list[int]]]:
    """Costs play no part, so groups also form where they differ a little."""
    size = problem.fleet.capacity
    case = problem.case
    left = np.argsort(-size, kind="stable")
    while len(left):
        like, left = np.split(left, [(size[left] >= (1 - likeness) * size[left[0]]).sum()])
        mw = " to ".join(dict.fromkeys(f"{mw:.4g}" for mw in size[like[[-1, 0]]]))
        name = f"the {mw} MW units"
        yield (
            0,
            name if len(like) > 1 else f"unit {case.units[like[0]].name}",
            sorted(like.tolist()),
        )
        for bus in np.unique(problem.unit_bus[like]).tolist():
            if len(here := sorted(like[problem.unit_bus[like] == bus].tolist())) > 1:
                yield 1, f"{name} at bus {case.bus_names[bus]}", here
    index = {unit.name: position for position, unit in enumerate(case.units)}
    for constraint in case.constraints:
        for named in (constraint.on, constraint.start, constraint.stop):
            if len(named) > 1:
                yield 0, f"the units of {constraint.title}", sorted(index[name] for name in named)
    for first in np.unique(together).tolist():
        copies = np.flatnonzero(together == first).tolist()
        yield 2, f"unit {case.units[first].name}{' and its copies' * (len(copies) > 1)}", copies
