"""An upper bound on the plain dual's optimum, from a mix of schedules.

Give each unit and resource a few schedules of its own, with weights that add up to 1. At any
multipliers, its best answer has a priced cost no higher than this mix has. If the mixes together
keep the coupling rows, the prices can only lower their sum. So no value of the dual function is
above the cost of the mix.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..case.case import Case
from ..case.components import Bus, Unit
from ..case.fields import Component, Rows
from ..case.requirements import Cap
from ..case.resources.resource import Resource
from ..case.schedule import Schedule
from ..checker.flows import check_lines
from ..checker.report import Findings
from ..checker.requirements import Terms, check_cap, check_constraints, terms_of
from ..checker.reserves import check_holders, check_requirements, with_reserve_trimmed
from ..checker.supply import check_balance, check_shortage, check_supply
from ..checker.units import check_units
from ..common.arrays import Array
from .proof import Column, DualProof, Series, Unverifiable, by_period

_ROUNDING_OF_WEIGHTS = 1e-12


def cost_of_mix(case: Case, proof: DualProof) -> float:
    """The expected cost. Raises Unverifiable unless the checker passes each schedule and row."""
    cost = 0.0
    for scenario, outcome in enumerate(case.outcomes()):
        where = f" in {case.scenarios[scenario].name}" if case.scenarios else ""
        first = scenario * outcome.periods
        mix = _Mix(outcome)
        for unit in outcome.units:
            mix.add(unit, proof.units.get(unit.name, ()), first)
        for kind in outcome.resource_kinds():
            for resource in outcome.rows(kind):
                mix.add(resource, proof.resources.get(resource.title + where, ()), 0)
        shortage = _table(proof.shortage_mw, outcome.bus_names, first, outcome.periods)
        cost += case.probabilities()[scenario] * mix.checked_cost(shortage)
    return float(cost)


class _Mix:
    """The weighted sums of all that the coupling rows count, in one scenario."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._periods = case.periods
        self._hours = case.period_minutes / 60
        self._bus = {name: index for index, name in enumerate(case.bus_names)}
        self._supply = np.zeros((len(self._bus), self._periods))
        self._spinning = np.zeros(self._periods)
        self._held = np.zeros((len(case.reserves), self._periods))
        self._terms: Terms = defaultdict(lambda: np.zeros(self._periods))
        self._cost = 0.0

    def add(self, owner: Unit | Resource, columns: Sequence[Column], first: int) -> None:
        """A column's series are read from the index `first` on."""
        if abs(sum(column.weight for column in columns) - 1) > _ROUNDING_OF_WEIGHTS:
            raise Unverifiable(f"the weights of {owner.title} do not add up to 1")
        alone = self._with_only(owner)
        for column in columns:
            self._add_column(alone, self._schedule(alone, owner, column, first), column.weight)

    def _with_only(self, owner: Component) -> Case:
        """A case in which the checker's own functions can look at this one owner."""
        case = self._case
        tables: dict[str, object] = {kind.table: Rows() for kind in case.resource_kinds()}
        tables["units"] = Rows()
        tables[owner.table] = Rows([owner])
        buses = {getattr(owner, field) for field in owner.bus_fields} - {None}
        tables["buses"] = Rows(Bus(name=name, load_share=1.0) for name in sorted(buses))
        no_demand = {"demand_mw": (0.0,) * self._periods, "shortage_cost_per_mwh": None}
        return case.model_copy(update=tables | no_demand)

    def _schedule(
        self, alone: Case, owner: Unit | Resource, column: Column, first: int
    ) -> Schedule:
        periods = self._periods
        units = len(alone.units)
        if len(column.on) != units * periods:
            raise Unverifiable(f"a schedule of {owner.title} has {len(column.on)} decisions")

        def table(quantity: str, rows: int) -> Array:
            return _table(column.tables, [quantity] * rows, first, periods)

        held = _table(column.held_mw, [product.name for product in alone.reserves], first, periods)
        schedule = Schedule(
            on=np.array([digit == "1" for digit in column.on], bool).reshape(units, periods),
            output_mw=table("output_mw", units),
            resources={
                kind.table: {name: table(name, len(alone.rows(kind))) for name in kind.quantities}
                for kind in alone.resource_kinds()
            },
            shortage_mw=np.zeros((len(alone.bus_names), periods)),
            held_mw=np.repeat(held[None], len(alone.reserve_holders()), axis=0),
        )
        return with_reserve_trimmed(alone, schedule)

    def _add_column(self, alone: Case, schedule: Schedule, weight: float) -> None:
        findings = Findings(self._hours)
        headroom = np.zeros(schedule.on.shape)
        if alone.units:
            headroom = check_units(alone, schedule, findings)
        supply, _ = check_supply(alone, schedule, findings)
        spinning = check_holders(alone, schedule, headroom, findings)
        if findings.violations:
            raise Unverifiable(f"one of its schedules fails the check on {findings.violations[0]}")
        self._cost += weight * findings.cost
        self._supply[[self._bus.get(name, 0) for name in alone.bus_names]] += weight * supply
        self._spinning += weight * spinning
        self._held += weight * schedule.held_mw.sum(axis=0)
        for key, values in terms_of(alone, schedule).items():
            self._terms[key] += weight * values

    def checked_cost(self, shortage_mw: Array) -> float:
        case = self._case
        findings = Findings(self._hours)
        supply = self._supply + check_shortage(case, shortage_mw, findings)
        check_requirements(case, self._spinning, self._held, findings)
        injection = check_balance(case, supply, findings)
        flow = check_lines(case, injection, findings) if case.lines else injection[:0]
        for cap in case.caps:
            total = sum(rate[cap.window].sum() for rate in self._rates_under(cap))
            check_cap(cap, float(total) * self._hours, findings)
        check_constraints(case, self._terms, flow, findings)
        if findings.violations:
            raise Unverifiable(f"its mix fails the check on {findings.violations[0]}")
        return self._cost + findings.cost

    def _rates_under(self, cap: Cap) -> Iterator[Array]:
        for unit in filter(cap.covers, self._case.units):
            yield self._terms["rate", cap.quantity, unit.name]


def _table(given: Mapping[str, Series], names: Sequence[str], first: int, periods: int) -> Array:
    """A row for each name. What is not given is 0."""
    rows = [by_period(given.get(name, 0.0), first, periods) for name in names]
    return np.reshape(rows, (len(names), periods))
