"""Commitments for a local search to start from, beside the rounding of the master."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.common.arrays import Array, Commitment
from ..dispatch.array_dispatch import ArrayDispatch
from ..dual.function import DualFunction
from ..local_search.descent import Search
from ..relaxation.merit_order import full_load_cost


@dataclass(frozen=True)
class Starts:
    # How far each price may leave the dual's, as a share of the typical price; trials at each.
    radii: tuple[float, ...] = (0.05, 0.1, 0.2, 0.4, 0.8)
    trials_each: int = 25
    perturbed_units: int = 3
    perturbed_periods: int = 8
    perturbs_above: float = 0.1  # a gap so wide that the search is likely stuck
    # Capacity beyond what demand and reserve ask, as a share of it. The first is the plain list.
    margins: tuple[float, ...] = (0.0, 0.02, 0.05, 0.1, 0.2, 0.4, np.inf)
    # What each MW that is on is paid besides, as a share of the typical price.
    premiums: tuple[float, ...] = (0.1, 0.4, 2.0)

    def by_penalty_continuation(
        self, dual: DualFunction, dispatch: ArrayDispatch, search: Search, on: Commitment
    ) -> Commitment:
        """Lead `on` to feasibility under a penalty that rises slowly from the dual's prices.

        A hard penalty mends each miss with the one unit that covers it, and no small move undoes
        that. This takes the cheapest MW first, be they those of many small units.
        """
        penalty = dispatch.penalty
        dispatch.centre = dual.best.multipliers
        try:
            for radius in self.radii:
                dispatch.penalty = radius * dual.relaxation.price_scale
                if descent := search.start(dual, dispatch, on):
                    on = descent.wander(self.trials_each)
        finally:
            dispatch.penalty = penalty
            dispatch.centre = None
        return on

    def by_perturbation(self, dual: DualFunction, on: Commitment) -> Iterator[Commitment]:
        """While there is no fair schedule: `on`, with a few units switched around one hour."""
        chance = np.random.default_rng(0)
        count, horizon = on.shape
        weight = 1 + 4 * np.diff(on).any(axis=1)
        seen = set[bytes]()
        repeats = 0
        while repeats < 6:  # only a tiny case runs out of new ones
            if dual.run.schedule is not None and not self.perturbs_above < dual.run.gap < np.inf:
                return
            some = min(self.perturbed_units, count)
            units = chance.choice(count, some, replace=False, p=weight / weight.sum())
            payment = np.where(on, 1.0, -1.0)
            middle = chance.integers(horizon)
            for unit in units.tolist():
                before, after = chance.integers(
                    min(self.perturbed_periods, horizon) // 2 + 1, size=2
                )
                stretch = slice(max(middle - before, 0), middle + after + 1)
                payment[unit, stretch] = -horizon * payment[unit, middle]
            moved = on.copy()
            moved[units] = _nearest_allowed(dual, payment)[units]
            repeats = repeats + 1 if moved.tobytes() in seen else 0
            seen.add(moved.tobytes())
            yield moved

    def by_premium(self, dual: DualFunction) -> Iterator[Commitment]:
        """Ever more generous: the units' responses when they are paid more and more to be on."""
        for premium in self.premiums:
            signal = dual.best.signal
            bonus = premium * dual.relaxation.price_scale * dual.problem.probability
            paid = signal._replace(energy=signal.energy + bonus, reserve=signal.reserve + bonus)
            yield dual.subproblems.solve(paid)[1].on

    def by_priority_list(self, dual: DualFunction) -> Iterator[Commitment]:
        """In each period, the units that must run and then the cheapest, until they are enough."""
        problem = dual.problem
        status = dual.problem.fleet.status
        capacity = problem.fleet.most_output[:, : problem.horizon]
        upward = problem.products.requirement[~problem.products.is_down].sum(axis=0)
        asked = problem.split(problem.net_demand + problem.reserve + upward).max(axis=0)
        order = np.argsort(full_load_cost(problem), kind="stable")
        offered = (capacity * (status < 0))[order]
        before = np.empty(status.shape)
        before[order] = offered.cumsum(axis=0) - offered + (capacity * (status == 1)).sum(axis=0)
        for margin in self.margins:
            is_needed = before < (1 + margin) * asked if margin < np.inf else True
            # Where minimum times forbid the list's wish, a unit is rather on than off.
            wanted = np.where(status < 0, is_needed, status == 1)
            yield _nearest_allowed(dual, np.where(wanted, problem.horizon, -1.0))


def _nearest_allowed(dual: DualFunction, payment: Array) -> Commitment:
    """Each unit's commitment that earns most of `payment` for being on, whatever it costs."""
    guide = dual.best.signal
    # A payment that dwarfs every cost leaves the unit's solver only its limits to think of.
    paid = 1e6 * dual.relaxation.price_scale * (dual.problem.fleet.capacity[:, None] + 1) * payment
    signal = guide._replace(energy=0 * guide.energy, reserve=0 * guide.reserve, on=paid)
    return dual.subproblems.solve(signal)[1].on
