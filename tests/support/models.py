"""Small Pyomo models with blocks, each with every solution of every block written out.

Those solutions come from the data and not from the model, so the dual optimum that they give owes
nothing to ucgap.
"""

from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from scipy.optimize import linprog


class Enumerated(NamedTuple):
    """For each block, pairs of a cost and its parts of the relaxed rows; and those rows' limits."""

    blocks: list
    lower: list
    upper: list

    def best(self, whole):
        """The least cost of one solution for each block, or if not `whole` of a mix of them."""
        cost = [cost for block in self.blocks for cost, _ in block]
        parts = np.array([parts for block in self.blocks for _, parts in block]).T
        owner = np.repeat(np.arange(len(self.blocks)), [len(block) for block in self.blocks])
        rows = np.vstack([parts, -parts])
        limits = np.append(self.upper, np.negative(self.lower))
        finite = np.isfinite(limits)
        one_each = (owner == np.arange(len(self.blocks))[:, None]).astype(float)
        found = linprog(
            cost,
            rows[finite],
            limits[finite],
            one_each,
            np.ones(len(self.blocks)),
            integrality=int(whole),
            options={"mip_rel_gap": 0},
        )
        return found.fun


def _assignment_data(agents, jobs, seed):
    chance = Random(seed)
    profit = [[chance.randint(10, 50) for _ in range(jobs)] for _ in range(agents)]
    hours = [[chance.randint(5, 25) for _ in range(jobs)] for _ in range(agents)]
    capacity = [int(0.8 * sum(own) / agents) + 3 for own in hours]
    return profit, hours, capacity


def assignment(agents=4, jobs=10, seed=0, maximises=False):
    profit, hours, capacity = _assignment_data(agents, jobs, seed)
    model = pyo.ConcreteModel("assignment")
    model.x = pyo.Var(range(agents), range(jobs), domain=pyo.Binary)
    model.assign = pyo.Constraint(range(jobs), rule=lambda m, j: sum(m.x[:, j]) == 1)
    model.capacity = pyo.Constraint(
        range(agents),
        rule=lambda m, i: sum(hours[i][j] * m.x[i, j] for j in range(jobs)) <= capacity[i],
    )
    total = sum(profit[i][j] * x for (i, j), x in model.x.items())
    model.total = pyo.Objective(expr=total, sense=pyo.maximize if maximises else pyo.minimize)
    return model


def assignment_enumerated(agents=4, jobs=10, seed=0, maximises=False):
    profit, hours, capacity = _assignment_data(agents, jobs, seed)
    sign = -1 if maximises else 1
    subsets = np.array(list(product((0, 1), repeat=jobs)))
    blocks = [
        [(sign * taken @ profit[i], taken) for taken in subsets[subsets @ hours[i] <= capacity[i]]]
        for i in range(agents)
    ]
    return Enumerated(blocks, [1] * jobs, [1] * jobs)


def _lot_sizing_data(items, periods, seed):
    chance = Random(seed)
    demand = [[chance.randint(10, 60) for _ in range(periods)] for _ in range(items)]
    setup = [chance.randint(80, 300) for _ in range(items)]
    holding = [chance.randint(1, 3) for _ in range(items)]
    return demand, setup, holding, 62 * items


_SETUP_HOURS = 8
_OVERTIME_COST = 20


def lot_sizing(items=3, periods=5, seed=0):
    """Each item is a Pyomo block. The overtime is in the capacity's rows alone."""
    demand, setup, holding, capacity = _lot_sizing_data(items, periods, seed)
    model = pyo.ConcreteModel("lot sizing")
    weeks = range(periods)

    def item(block, i):
        block.made = pyo.Var(weeks, domain=pyo.NonNegativeReals)
        block.stock = pyo.Var(weeks, domain=pyo.NonNegativeReals)
        block.set_up = pyo.Var(weeks, domain=pyo.Binary)
        block.stock[periods - 1].fix(0)
        block.flow = pyo.Constraint(
            weeks, rule=lambda b, t: (t and b.stock[t - 1]) + b.made[t] == demand[i][t] + b.stock[t]
        )
        block.needs_set_up = pyo.Constraint(
            weeks, rule=lambda b, t: b.made[t] <= sum(demand[i][t:]) * b.set_up[t]
        )
        block.cost = sum(setup[i] * block.set_up[t] + holding[i] * block.stock[t] for t in weeks)

    model.item = pyo.Block(range(items), rule=item)
    model.overtime = pyo.Var(weeks, domain=pyo.NonNegativeReals)

    def used(t):
        return sum(b.made[t] + _SETUP_HOURS * b.set_up[t] for b in model.item.values())

    model.capacity = pyo.Constraint(weeks, rule=lambda m, t: used(t) <= capacity + m.overtime[t])
    own = sum(block.cost for block in model.item.values())
    model.total = pyo.Objective(expr=own + _OVERTIME_COST * sum(model.overtime.values()) + 100)
    return model


def lot_sizing_enumerated(items=3, periods=5, seed=0):
    """At a vertex, each lot covers whole periods (Wagner and Whitin). Only its dual is right."""
    demand, setup, holding, capacity = _lot_sizing_data(items, periods, seed)
    blocks = []
    for i in range(items):
        plans = []
        for later in product((0, 1), repeat=periods - 1):
            set_up = np.array([1, *later])
            source = np.maximum.accumulate(set_up * np.arange(periods))
            made = np.bincount(source, demand[i], periods)
            stock = np.cumsum(made - demand[i])
            cost = setup[i] * set_up.sum() + holding[i] * stock.sum()
            plans.append((cost, made + _SETUP_HOURS * set_up))
        blocks.append(plans)
    for week in np.eye(periods):
        blocks.append([(0, 0 * week), (1000 * _OVERTIME_COST, -1000 * week)])
    blocks.append([(100, np.zeros(periods))])
    return Enumerated(blocks, [-np.inf] * periods, [capacity] * periods)


# Each mode's least MW, most MW, cost of an hour and cost of a MWh. A plant moves one mode an hour.
_MODES = [(0, 0, 0, 0), (40, 100, 900, 30), (90, 160, 1500, 18)]
_DEMAND = [130, 250, 210]
_PLANTS = (1.0, 1.1, 1.25)  # factors on those costs
_START_COST = 400


def combined_cycle():
    model = pyo.ConcreteModel("combined cycle")
    hours = range(len(_DEMAND))
    modes = range(len(_MODES))

    def plant(block, k):
        block.mode = pyo.Var(modes, hours, domain=pyo.Binary)
        block.mw = pyo.Var(modes[1:], hours)
        block.start = pyo.Var(hours, domain=pyo.NonNegativeReals)
        block.rules = pyo.ConstraintList()
        cost = 0
        for t in hours:
            level = sum(m * block.mode[m, t] for m in modes)
            before = sum(m * block.mode[m, t - 1] for m in modes) if t else 0
            block.rules.add(sum(block.mode[:, t]) == 1)
            block.rules.add((-1, level - before, 1))
            block.rules.add(block.start[t] >= level - before)
            cost += _START_COST * block.start[t]
            for m, (least, most, fixed, price) in enumerate(_MODES[1:], start=1):
                block.rules.add(block.mw[m, t] >= least * block.mode[m, t])
                block.rules.add(block.mw[m, t] <= most * block.mode[m, t])
                cost += fixed * block.mode[m, t] + price * block.mw[m, t]
        block.cost = pyo.Expression(expr=_PLANTS[k] * cost)

    model.plant = pyo.Block(range(len(_PLANTS)), rule=plant)
    model.balance = pyo.Constraint(hours, rule=lambda m, t: sum(m.plant[:].mw[:, t]) == _DEMAND[t])
    model.total = pyo.Objective(expr=sum(model.plant[:].cost))
    return model


def combined_cycle_enumerated():
    """A vertex runs each mode at one of its ends. Only its dual is right."""
    plans = []
    for path in product(range(len(_MODES)), repeat=len(_DEMAND)):
        moves = np.diff(path, prepend=0)
        if np.abs(moves).max() <= 1:
            for mw in product(*(_MODES[m][:2] for m in path)):
                running = sum(
                    _MODES[m][2] + _MODES[m][3] * own for m, own in zip(path, mw, strict=True)
                )
                plans.append((running + _START_COST * moves.clip(min=0).sum(), mw))
    blocks = [[(factor * cost, mw) for cost, mw in plans] for factor in _PLANTS]
    return Enumerated(blocks, _DEMAND, _DEMAND)


def optimum_of(model):
    """As a cost, by Pyomo's own interface to HiGHS."""
    copy = model.clone()
    pyo.SolverFactory("appsi_highs").solve(copy, options={"mip_rel_gap": 0})
    objective = next(copy.component_data_objects(pyo.Objective, active=True))
    return objective.sense * pyo.value(objective)
