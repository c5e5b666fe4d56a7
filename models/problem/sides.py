"""The rows of the case's constraints. There can be a million, so they are kept as arrays."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..case.case import Case
from ..case.constraints import Constraint
from ..common.arrays import Array, ByPeriod, Indices


class Side(NamedTuple):
    """`sign` × the sum over `periods` ≥ `sign` × `limit`."""

    constraint: Constraint
    name: str  # min or max
    sign: int
    limit: float
    periods: range
    cost: float  # of missing it by 1; infinite if that is not allowed
    key: int  # the period from 1, or for a total the scenario from 1

    @property
    def title(self) -> str:
        return f"{self.constraint.name} ({self.name})"


class Sides:
    """A block is a constraint's min or max, with a row for each period or, if a total, scenario."""

    def __init__(
        self, case: Case, constraints: Sequence[Constraint], probability: ByPeriod
    ) -> None:
        self.blocks = [
            (own, name)
            for own in constraints
            for name in ("min", "max")
            if getattr(own, name) is not None
        ]
        self._horizon, self._scenarios = case.periods, len(probability) // case.periods
        spans = [own.window.indices(case.periods)[:2] for own, _ in self.blocks]
        self._first, after = np.array(spans, int).reshape(-1, 2).T
        self._length = after - self._first
        self._is_total = np.array([own.total for own, _ in self.blocks], bool)
        rows = np.where(self._is_total, 1, self._length)
        self._first_row = self._scenarios * (rows.cumsum() - rows)
        self._block, scenario, t = self._unrolled(np.arange(len(rows)), rows)
        self.period = scenario * case.periods + t
        self.sign = np.array([1 if name == "min" else -1 for _, name in self.blocks])[self._block]
        self.limit = values_at([getattr(*block) for block in self.blocks], self._block, t)
        price = [
            np.inf if own.violation_cost is None else own.violation_cost for own, _ in self.blocks
        ]
        by_block = np.where(self._is_total, 1, case.period_minutes / 60) * price
        self.cost = by_block[self._block] * probability[self.period]

    def __len__(self) -> int:
        return len(self._block)

    def __getitem__(self, row: int) -> Side:
        block, first = self._block[row], int(self.period[row])
        constraint, name = self.blocks[block]
        periods = range(first, first + (int(self._length[block]) if constraint.total else 1))
        key = 1 + (first // self._horizon if constraint.total else first)
        sign, limit, cost = int(self.sign[row]), float(self.limit[row]), float(self.cost[row])
        return Side(constraint, name, sign, limit, periods, cost, key)

    def __iter__(self) -> Iterator[Side]:
        return map(self.__getitem__, range(len(self)))

    def summed(self, blocks: Indices) -> tuple[Indices, Indices, Indices, Indices]:
        """Each period that each of `blocks` sums: its place among them, row, scenario and time."""
        place, scenario, t = self._unrolled(blocks, self._length[blocks])
        block = blocks[place]
        within = scenario * self._length[block] + t - self._first[block]
        return (
            place,
            self._first_row[block] + np.where(self._is_total[block], scenario, within),
            scenario,
            t,
        )

    def _unrolled(self, blocks: Indices, periods: Indices) -> tuple[Indices, Indices, Indices]:
        """So many periods of each of `blocks`, in every scenario: its place, scenario and time."""
        count = self._scenarios * periods
        place = np.repeat(np.arange(len(blocks)), count)
        scenario, step = np.divmod(
            np.arange(len(place)) - (count.cumsum() - count)[place], periods[place]
        )
        return place, scenario, self._first[blocks[place]] + step


def values_at(given: Sequence[float | tuple[float, ...]], which: Indices, t: Indices) -> Array:
    """`given[which[n]]` in period `t[n]`, whether it is one number or a series."""
    series = [own if isinstance(own, tuple) else (own,) for own in given]
    length = np.array([*map(len, series)], int)
    flat = np.fromiter(chain.from_iterable(series), float)
    return np.asarray(flat[(length.cumsum() - length)[which] + t * (length[which] > 1)])
