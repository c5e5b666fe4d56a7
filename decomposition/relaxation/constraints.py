"""The case's own constraints. Where there are very many, each waits until it is broken."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ...models.case.constraints import SWITCH_TERMS
from ...models.common.arrays import Activity, Array
from ...models.common.tolerances import LP_MW, allowance
from ...models.problem.constraints import UNIT_TERMS
from ...models.problem.problem import Problem
from .activity import Continuous, Coupling, Label, Layout, Row

_MOST_LISTED_AT_FIRST = 2000
_AT_ONCE = 200


def factors_on_activity(problem: Problem, layout: Layout) -> Any:
    """A row for each side of the constraints, without its sign and its constant."""
    tallies = problem.tallies
    total = sparse.csr_array((len(tallies.sides), layout.size))
    for term in filter(tallies.counts, (*UNIT_TERMS, "supplied", "flow")):
        own, at = (
            (tallies.injection, "injection") if term == "flow" else (tallies.factors[term], term)
        )
        total += sparse.csr_array(
            (own.data, layout.positions_of(at)[own.indices], own.indptr), total.shape
        )
    return total


class Constraints(Coupling):
    kind = "constraint"

    def __init__(self, problem: Problem, layout: Layout) -> None:
        super().__init__(problem, layout)
        self._sides = problem.tallies.sides
        self._per_mw = _per_mw(problem)
        sign = self._sides.sign
        limit = self._sides.limit
        self._cost = self._sides.cost
        self._matrix = sparse.csr_array(
            factors_on_activity(problem, layout).multiply((sign / self._per_mw)[:, None])
        )
        self._bound = sign * (limit - problem.tallies.constant) / self._per_mw
        self._demand = np.abs(problem.demand).sum(axis=0)
        self.is_listed = np.zeros(len(sign), bool)

    def first_rows(self) -> Iterator[Row]:
        return map(self._row, range(len(self._sides) * (len(self._sides) <= _MOST_LISTED_AT_FIRST)))

    def violated_rows(self, activity: Activity) -> Iterator[Row]:
        if not self.is_listed.all():
            missed = self._bound - self._matrix @ activity - activity[self.layout.violation]
            broken = np.flatnonzero((missed > LP_MW) & ~self.is_listed)
            yield from map(
                self._row, broken[np.argsort(-missed[broken], kind="stable")[:_AT_ONCE]].tolist()
            )

    def listed_rows(self, names: Collection[str] | None) -> Iterator[Row]:
        waiting = np.flatnonzero(~self.is_listed).tolist()
        return (self._row(k) for k in waiting if names is None or self._is_among(k, names))

    def _is_among(self, index: int, names: Collection[str]) -> bool:
        """A total may be named with its scenario or without."""
        return self._label(index).name in names or self._sides[index].title in names

    def _label(self, index: int) -> Label:
        side = self._sides[index]
        if side.constraint.total:
            return Label(self.kind, self.problem.in_scenario(side.title, side.key - 1), None)
        return Label(self.kind, side.title, side.key)

    def _row(self, index: int) -> Row:
        side = self._sides[index]
        matrix = self._matrix
        self.is_listed[index] = True
        entries = slice(*matrix.indptr[index : index + 2])
        outputs = self.problem.tallies.factors["output"].indptr
        return Row(
            self._label(index),
            np.append(matrix.indices[entries], self.layout.violation[index]),
            np.append(matrix.data[entries], 1),
            bound=float(self._bound[index]),
            size=float(self._demand[side.periods.start : side.periods.stop].sum()),
            period=side.periods[0],
            allowance=allowance(side.limit) / self._per_mw[index],
            step_weight=1 / len(side.periods) if outputs[index + 1] > outputs[index] else 1,
            to_natural=1
            / self._per_mw[index]
            / (1 if side.constraint.total else self.problem.hours),
        )

    def continuous(self) -> Iterator[Continuous]:
        priced = np.flatnonzero(np.isfinite(self._cost))
        period = self._sides.period[priced]
        most = (_most_sum(self.problem) / self._per_mw + np.abs(self._bound))[priced]
        cost = (self._cost * self._per_mw)[priced]
        yield Continuous.shortfalls(
            self.layout, [self.layout.violation[priced]], most, cost, period
        )


def _most_rates(problem: Problem) -> Array:
    """By unit and metered quantity, for one period."""
    fleet = problem.fleet
    units = np.arange(len(problem.fleet))
    ends = fleet.base.T, fleet.amounts(units, fleet.limits["span"])
    return np.asarray(np.abs(ends).max(axis=0)[1 + len(problem.case.caps) :].T)


def _per_mw(problem: Problem) -> Array:
    """How much of each sum one MW stands for: a unit's switch stands for its capacity."""
    tallies = problem.tallies
    capacity = problem.fleet.capacity + 1e-9
    total, count = np.zeros((2, len(tallies.sides)))
    for term in filter(tallies.counts, tallies.factors):
        sizes = abs(tallies.factors[term])
        entries = np.diff(sizes.indptr)
        each = np.ones(sizes.shape[1])
        if term == "rate":
            each = np.repeat(_most_rates(problem) / capacity[:, None], problem.periods)
        own = sizes @ each
        if term in SWITCH_TERMS:
            own *= entries / ((sizes > 0) @ np.repeat(capacity, problem.periods) + 1e-300)
        total = total + own
        count = count + entries
    return np.asarray(np.where(total > 0, total / count.clip(min=1), 1.0))


def _most_sum(problem: Problem) -> Array:
    """More than each sum can come to."""
    tallies = problem.tallies
    power = problem.most_power
    most = dict.fromkeys(SWITCH_TERMS, 1.0) | {"output": power, "held": power}
    most["rate"] = 2 * _most_rates(problem).max(initial=0)
    most["supplied"] = max(power, problem.supply.upper.max(initial=0))
    most["flow"] = 100 * (power + problem.network.most_loop_flow)
    sums = (most[term] * abs(matrix).sum(axis=1) for term, matrix in tallies.factors.items())
    return np.asarray(sum(sums))
