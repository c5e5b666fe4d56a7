"""The whole problem in Pyomo: a block for each unit, and the constraints that couple them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ..common.arrays import Array
from ..common.garbage_collection import garbage_collection_paused
from ..problem.identical import counted_together
from ..problem.network import Limit
from ..problem.problem import Problem
from ..problem.restriction import Cut
from ..runs.run import Run
from .network import Injections, add_island_balance, add_kirchhoff_laws, add_line_limit
from .requirements import add_caps, add_constraints, add_products, add_reserve
from .resources import add_resources, linear_sum
from .tolerated import Tolerated
from .unit import build_unit, by_period

ELASTIC = ("short", "surplus", "reserve", "line", "cap", "constraint")


class Slack(NamedTuple):
    """A variable by which a constraint may be missed. `place` says which of its kind."""

    kind: str
    place: Any
    period: int
    variable: Any


class SystemModel:
    """Eqs. 1-8 as `model`. Line limits are absent until `add_limits` is given them.

    `elastic` names the kinds of constraint that get a slack, from ELASTIC. With `counts`,
    the first of several identical units stands for them all, where that is exact. A `tolerant`
    model has the commitment of every schedule that the checker passes: each row may be missed by
    its leeway, at a price that pays only where nothing else helps.
    """

    @garbage_collection_paused()
    def __init__(
        self,
        problem: Problem,
        run: Run,
        accuracy: float,
        *,
        kirchhoff: bool = False,
        elastic: Collection[str] = (),
        breakpoints: Mapping[int, Sequence[float]] | None = None,
        counts: bool = False,
        tolerant: bool = False,
    ) -> None:
        self.problem, self._elastic = problem, elastic
        self.slacks: list[Slack] = []
        self.limits: set[Limit] = set()
        model = self.model = pyo.ConcreteModel(problem.case.name or "case")
        model.periods = pyo.RangeSet(problem.periods)
        model.missed = pyo.VarList(domain=pyo.NonNegativeReals)
        self.tolerated = Tolerated(model, problem) if tolerant else None
        model.unit = pyo.Block([unit.name for unit in problem.case.units])
        self.units = list(model.unit.values())
        self.together = counted_together(problem) if counts else np.arange(len(self.units))
        self.copies = np.bincount(self.together, minlength=len(self.units))
        for index, block in enumerate(self.units):
            run.check_clock()
            build_unit(
                block,
                problem,
                index,
                accuracy,
                breakpoints=(breakpoints or {}).get(index, ()),
                copies=int(self.copies[index]),
            )
        self.supplied = add_resources(model, problem, self.tolerated)
        costs = zip(problem.supply.cost.tolist(), self.supplied, strict=True)
        other_cost = sum(cost * variable for cost, variable in costs if cost)
        # On a grid of thousands of buses, each of the next parts takes a second or two.
        run.check_clock()
        self._supply, other_supply = self._injections()
        run.check_clock()
        (add_kirchhoff_laws if kirchhoff else add_island_balance)(model, problem, self._supply)
        run.check_clock()
        other_cost += add_reserve(model, problem, other_supply, self._slack)
        run.check_clock()
        other_cost += add_products(model, problem, self.supplied, self._slack)
        other_cost += add_constraints(model, problem, self._supply, self.supplied, self._slack, run)
        other_cost += self._add_overflow()
        run.check_clock()
        add_caps(model, problem, self._slack)
        model.line_limit = pyo.Constraint(pyo.Any)
        model.cut = pyo.ConstraintList()
        if self.tolerated:
            other_cost += self.tolerated.cost()
        model.total_cost = pyo.Objective(expr=sum(block.cost for block in self.units) + other_cost)

    def _slack(self, kind: str, place: Any, period: int) -> Any:
        hair = self.tolerated.of_row(kind, place, period) if self.tolerated else 0
        if kind not in self._elastic:
            return hair
        self.slacks.append(Slack(kind, place, period, self.model.missed.add()))
        return self.slacks[-1].variable + hair

    def _injections(self) -> tuple[Injections, dict[int, list[Any]]]:
        """All supply by bus and period, and by period the terms that are no unit's."""
        problem, periods = self.problem, self.model.periods
        terms: dict[int, dict[int, list[Any]]] = defaultdict(lambda: {t: [] for t in periods})
        other: dict[int, list[Any]] = defaultdict(list)
        for bus, block in zip(problem.unit_bus.tolist(), self.units, strict=True):
            for t, output in enumerate(by_period(block, "output"), start=1):
                terms[bus][t].append(output)
        matrix = problem.supply.injection
        has_term = (np.diff(matrix.indptr) > 0) | ("short" in self._elastic)
        if self.tolerated:
            has_term.reshape(problem.demand.shape)[problem.network.topology.reference_buses] = True
        for cell in np.flatnonzero(has_term).tolist():
            bus, t = cell // problem.periods, cell % problem.periods + 1
            term = linear_sum(matrix, cell, self.supplied)
            term = term + self._slack("short", bus, t) - self._slack("surplus", bus, t)
            terms[bus][t].append(term)
            other[t].append(term)
        by_bus = {bus: {t: sum(parts) for t, parts in at.items()} for bus, at in terms.items()}
        return by_bus, other

    def _add_overflow(self) -> Any:
        network, model = self.problem.network, self.model
        limited = np.isfinite(np.minimum(network.limit_mw[:, 0], network.outage_limit_mw[:, 0]))
        self.priced_lines = np.flatnonzero(np.isfinite(network.overflow_cost) & limited).tolist()
        model.overflow = pyo.Var(self.priced_lines, model.periods, domain=pyo.NonNegativeReals)
        cost, probability = network.overflow_cost.tolist(), self.problem.probability.tolist()
        return sum(cost[line] * probability[t - 1] * mw for (line, t), mw in model.overflow.items())

    def add_cuts(self, cuts: Iterable[Cut]) -> list[Any]:
        """Returns the new constraints."""
        model, problem, added = self.model, self.problem, []
        for cut in cuts:
            t = cut.period % problem.horizon + 1
            terms = (("on", t, cut.on), ("start", t, cut.start), ("stop", t + 1, cut.stop))
            total = sum(
                float(factors[i]) * getattr(self.units[i], name)[period]
                for name, period, own in terms
                for factors in [self._largest_of_copies(own)]
                for i in np.flatnonzero(factors).tolist()
            )
            total += self.continuous_part(cut)
            added.append(model.cut.add(total >= cut.bound))
        return added

    def continuous_part(self, cut: Cut) -> Any:
        """Its terms in the shortfalls and the injections."""
        model = self.model
        problem = self.problem
        shortfalls = cut.shortfalls
        period = cut.period
        total = sum(factor * self._supply[bus][period + 1] for bus, factor in cut.injection)
        if shortfalls.unserved:
            unserved = sum(self.supplied[k] for k in problem.supply.shortage[:, period])
            total += shortfalls.unserved * unserved
        if shortfalls.unreserved:
            total += shortfalls.unreserved * model.reserve_shortfall[period + 1]
        for k, factor in shortfalls.products:
            if problem.products.requirement[k, period] > 0:
                total += factor * model.product_shortfall[problem.case.reserves[k].name, period + 1]
        for line, factor in shortfalls.lines:
            total += factor * model.overflow[line, period + 1]
        return total

    def limit_exports(self) -> None:
        """A unit that is a fraction on may make only that fraction of its export limit."""
        problem = self.problem
        model = self.model
        model.export_limit = pyo.ConstraintList()
        for unit, limit, most_mw in zip(*problem.exports, strict=True):
            if not self.copies[unit]:
                continue
            block = self.units[unit]
            p_min = float(problem.fleet.limits["p_min"][unit])
            leeway = problem.leeway.of_line(limit) + float(problem.leeway.of_period.max())
            for period, above in enumerate(by_period(block, "above")):
                if np.isfinite(most_mw[period]):
                    key = limit.line, period + 1
                    is_priced = key in model.overflow
                    overflow = model.overflow[key] if is_priced else leeway
                    on = block.on[period % problem.horizon + 1]
                    model.export_limit.add(above <= float(most_mw[period] - p_min) * on + overflow)

    def _largest_of_copies(self, factors: Array) -> Array:
        """A cut that tells copies apart holds for their count with the largest factor."""
        largest = np.where(self.copies > 0, factors, 0.0)
        np.maximum.at(largest, self.together, factors)
        return largest

    def add_limits(self, limits: Iterable[Limit]) -> list[Any]:
        """Add line limits to the model. Returns the new constraints."""
        added = []
        for limit in limits:
            self.limits.add(limit)
            key = limit.line, limit.period + 1
            is_priced = key in self.model.overflow
            extra = self.model.overflow[key] if is_priced else self._slack("line", limit, key[1])
            added.append(add_line_limit(self.model, self.problem, self._supply, limit, extra))
        return [constraint for constraint in added if constraint is not None]
