"""Variables by which the rows of a model may be missed, as far as the checker's tolerance goes."""

from typing import Any

import pyomo.environ as pyo

from ..problem.problem import Problem


class Tolerated:
    """Each of `shares` is the part of one row's leeway that is used, and has one of `costs`."""

    def __init__(self, model: Any, problem: Problem) -> None:
        self._problem = problem
        self._leeway = problem.leeway
        self._cost = self._leeway.price * self._leeway.of_period * problem.probability
        sides = problem.tallies.sides
        leeways = self._leeway.of_constraints(problem.tallies).tolist()
        self._of_side = {
            (side.title, side.key): mw for side, mw in zip(sides, leeways, strict=True)
        }
        self._variables = model.tolerated = pyo.VarList(bounds=(0, 1))
        self.shares: list[Any] = []
        self.costs: list[float] = []

    def cost(self) -> Any:
        return sum(cost * share for cost, share in zip(self.costs, self.shares, strict=True))

    def of_row(self, kind: str, place: Any, period: int) -> Any:
        """The kinds and places are those of an elastic model's slacks."""
        problem = self._problem
        leeway = self._leeway
        if kind == "cap":
            index, scenario = place
            cap = problem.case.caps[index]
            limit = cap.max if period > 0 else cap.min
            first = scenario * problem.horizon
            return self.up_to(
                leeway.of_cap(index, limit or 0.0), range(first, first + problem.horizon)
            )
        if kind == "constraint":
            return self.up_to(self._of_side[place.title, place.key], place.periods)
        if kind == "line":
            return self.up_to(leeway.of_line(place), [period - 1])
        # The checker's flows leave an island's imbalance at its reference bus.
        if kind != "reserve" and place not in problem.network.topology.reference_buses:
            return 0
        return self.up_to(leeway.of_period[period - 1], [period - 1])

    def up_to(self, most: float, periods: Any) -> Any:
        """Any amount from 0 to `most`, for a row that counts these periods."""
        self.shares.append(self._variables.add())
        self.costs.append(float(self._cost[list(periods)].sum()))
        return float(most) * self.shares[-1]
