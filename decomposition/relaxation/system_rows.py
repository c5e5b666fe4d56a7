"""The rows that are there from the start: balance, reserve, reserve products and caps."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ...models.common.tolerances import allowance
from .activity import Continuous, Coupling, Label, Row


class Balance(Coupling):
    """Eq. 2, for each island. Its multiplier is λ(t)."""

    kind = "balance"

    def first_rows(self) -> Iterator[Row]:
        problem = self.problem
        network = self.problem.network
        for island in range(network.islands):
            buses = np.flatnonzero(network.island == island)
            name = problem.island_name(island)
            for t, demand in enumerate(problem.demand[buses].sum(axis=0).tolist()):
                yield Row(
                    Label(self.kind, name, t + 1),
                    self.layout.injection[buses, t],
                    np.ones(len(buses)),
                    bound=demand,
                    size=abs(demand),
                    period=t,
                    is_equality=True,
                    to_natural=1 / problem.hours,
                    starts_at_merit_price=True,
                    allowance=allowance(demand),
                )

    def continuous(self) -> Iterator[Continuous]:
        """The problem's `supply`, which comes first among the continuous variables."""
        layout = self.layout
        supply = self.problem.supply
        entries = supply.injection.tocoo()
        short = supply.shortage.ravel()
        holds = supply.held >= 0
        activity = layout.columns(
            len(supply),
            (np.broadcast_to(layout.product, holds.shape)[holds], supply.held[holds], 1.0),
            (layout.injection.ravel()[entries.row], entries.col, entries.data),
            (layout.unserved[supply.period[short]], short, 1.0),
            (layout.supplied, np.arange(len(layout.supplied)), 1.0),
        )
        bounds = supply.lower, supply.upper
        yield Continuous(activity, *bounds, supply.cost, supply.period, supply.is_last_resort)


class Reserve(Coupling):
    """Eq. 3: output plus reserve covers demand plus the requirement. Its multiplier is μ(t)."""

    kind = "reserve"

    def first_rows(self) -> Iterator[Row]:
        problem = self.problem
        layout = self.layout
        needed = problem.demand.sum(axis=0) + problem.reserve
        # A subproblem lets the products take more than the ramp rule leaves, so this row must not.
        limits_products = (
            problem.case.reserve_rule == "ramp" and problem.products.holds_upward.any()
        )
        for t in np.flatnonzero((problem.reserve > 0) | limits_products).tolist():
            positions = np.append(layout.injection[:, t], layout.reserve[t])
            yield Row(
                Label(self.kind, "system", t + 1),
                positions,
                np.ones(len(positions)),
                bound=needed[t],
                size=abs(needed[t]),
                allowance=allowance(needed[t]) + allowance(problem.reserve[t]),
                period=t,
                to_natural=1 / problem.hours,
            )

    def continuous(self) -> Iterator[Continuous]:
        problem = self.problem
        layout = self.layout
        if (price := problem.reserve_shortfall_cost) is not None:
            positions = (layout.reserve, layout.unreserved)
            period = np.arange(problem.periods)
            yield Continuous.shortfalls(layout, positions, problem.reserve, price, period)


class ReserveProducts(Coupling):
    """What is held of a product, and of those that it includes, covers its requirement."""

    kind = "product"

    def first_rows(self) -> Iterator[Row]:
        problem = self.problem
        required = self.problem.products.requirement
        demand = np.abs(problem.demand).sum(axis=0)
        for k, t in np.argwhere(required).tolist():
            held = self.layout.product[:, t]
            short = self.layout.product_shortfall[:, t]
            positions = np.append(
                held[problem.products.counts[k]], short[problem.products.credits[k]]
            )
            yield Row(
                Label(self.kind, problem.case.reserves[k].name, t + 1),
                positions,
                np.ones(len(positions)),
                bound=required[k, t],
                size=max(demand[t], required[k, t]),
                allowance=allowance(required[k, t]),
                period=t,
                to_natural=1 / problem.hours,
            )

    def continuous(self) -> Iterator[Continuous]:
        products = self.problem.products
        priced = np.nonzero(np.isfinite(products.shortfall_cost))
        most = products.requirement[priced]
        cost = products.shortfall_cost[priced]
        yield Continuous.shortfalls(
            self.layout, [self.layout.product_shortfall[priced]], most, cost, priced[1]
        )


class Caps(Coupling):
    """Eq. 8, on emissions or fuel, and their minimums. The multiplier is ν."""

    kind = "cap"

    def first_rows(self) -> Iterator[Row]:
        problem = self.problem
        fleet = self.problem.fleet
        at_full_output = np.abs(fleet.amounts(np.arange(len(fleet)), fleet.limits["span"]))[1:]
        for k, cap in enumerate(problem.case.caps):
            capacity = fleet.capacity[at_full_output[k] > 0].sum()
            per_mw = at_full_output[k].sum() / capacity if capacity else 1.0
            periods = problem.cap_window[k, : problem.horizon].sum()
            sides = [("max", cap.max, -1), ("min", cap.min, 1)]
            for (side, limit, sign), scenario in product(sides, range(problem.scenarios)):
                if limit is not None:
                    yield Row(
                        Label(
                            self.kind, problem.in_scenario(f"{cap.name} ({side})", scenario), None
                        ),
                        self.layout.cap[k, [scenario]],
                        np.array([sign / per_mw]),
                        bound=sign * limit / per_mw,
                        size=abs(limit) / per_mw,
                        period=scenario * problem.horizon,
                        step_weight=1 / periods,
                        to_natural=1 / per_mw,
                        allowance=allowance(limit) / per_mw,
                    )
