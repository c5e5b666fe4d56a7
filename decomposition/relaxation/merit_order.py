"""Prices from a priority list: the start of every iteration, and the scale of its defaults."""

import numpy as np

from ...models.common.arrays import ByPeriod, ByUnit
from ...models.problem.problem import Problem


def full_load_cost(problem: Problem) -> ByUnit:
    """Each unit's cost for a period of one MW, at full output."""
    fleet = problem.fleet
    cost = fleet.amounts(np.arange(len(fleet)), fleet.limits["span"])[0]
    cost *= fleet.by_period["cost_factor"].mean(axis=1)
    capacity = fleet.capacity
    cost += fleet.by_period["energy_cost"].mean(axis=1) * capacity
    return np.asarray(np.divide(cost, capacity, out=np.zeros(len(fleet)), where=capacity > 0))


def merit_prices(problem: Problem) -> ByPeriod:
    """In each period, the full-load cost of the last unit that the net demand calls on."""
    fleet = problem.fleet
    cost = full_load_cost(problem)
    status = problem.spread(fleet.status)
    order = np.argsort(cost, kind="stable")
    forced = fleet.limits["p_min"][:, None] * (status == 1)
    free = (fleet.most_output * (status != 0) - forced)[order]
    needed = problem.net_demand - forced.sum(axis=0)
    marginal = (free.cumsum(axis=0) < needed).sum(axis=0).clip(max=len(order) - 1)
    return np.asarray(cost[order][marginal])


def typical_price(problem: Problem) -> float:
    """A positive price of the size that the case's multipliers will have."""
    mean_cost = float(np.abs(full_load_cost(problem)).mean())
    return max(float(np.abs(merit_prices(problem)).mean()), 0.1 * mean_cost) or 1.0


def elastic_penalty(problem: Problem) -> float:
    """A price for a missed MW that no ordinary redispatch exceeds."""
    supply = problem.supply
    fleet = problem.fleet
    other = np.abs(supply.cost / problem.probability[supply.period]).max(initial=0)
    other = max(other, np.abs(fleet.by_period["energy_cost"]).max())
    dearest = max(np.abs(fleet.slope[:, 0]).max() * fleet.by_period["cost_factor"].max(), other)
    return float(max(100 * typical_price(problem), 10 * dearest))
