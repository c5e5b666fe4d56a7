"""The case's own constraints as sparse matrices, with a row for each side in each period."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..case.case import Case
from ..case.constraints import SWITCH_TERMS, Constraint, Entry
from ..common.arrays import Array, BusMw, ByPeriod, Indices
from .fleet import metered_rates
from .network import Network
from .supply import Supply

UNIT_TERMS = (*SWITCH_TERMS, "output", "rate", "held")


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


class Tallies:
    """`factors[term]` has a row for each of `sides`, and those of a total hold the period's hours.

    Its columns are the term's table, laid flat: by unit and period, with the quantity or product
    between them for `rate` and `held`; by variable for `supplied`; by line and period for `flow`.
    `injection`, by bus and period, and `constant` are the flows' equal in what is made at each bus.
    """

    def __init__(
        self,
        case: Case,
        constraints: Sequence[Constraint],
        supply: Supply,
        network: Network,
        demand: BusMw,
        probability: ByPeriod,
        check_clock: Callable[[], None] = lambda: None,
    ) -> None:
        self.sides: list[Side] = []
        self._case, self._horizon, periods = case, case.periods, len(probability)
        first_column, widths = _columns(case, supply, periods) if constraints else ({}, {})
        found: dict[str, list[tuple[Indices, Indices, Array]]] = defaultdict(list)
        for constraint in constraints:
            check_clock()
            period = np.arange(periods).reshape(-1, self._horizon)[:, constraint.window]
            for sides in self._sides_of(constraint, period, probability):
                rows = len(self.sides) + np.arange(len(sides)).reshape(len(period), -1)
                rows = np.broadcast_to(rows, period.shape)
                self.sides += sides
                for entry in constraint.entries():
                    term, columns = first_column[entry.term, entry.of, entry.name]
                    at = period % self._horizon >= entry.lag
                    factor = self._factors(constraint, entry)[period[at] % self._horizon]
                    found[term].append((rows[at], columns[period[at] - entry.lag], factor))
        self.factors = {
            term: _matrix(found[term], (len(self.sides), widths.get(term, 0)))
            for term in (*UNIT_TERMS, "supplied", "flow")
        }
        self.injection, self.constant = self._flows_by_bus(network, demand)

    def counts(self, *terms: str) -> bool:
        return any(self.factors[term].nnz for term in terms)

    def _factors(self, constraint: Constraint, entry: Entry) -> ByPeriod:
        hours = self._case.period_minutes / 60
        scale = hours if constraint.total and entry.lasts else 1.0
        # The fleet's rates are for one period.
        scale /= hours if entry.term == "rate" else 1
        return np.asarray(scale * np.full(self._horizon, entry.factor))

    def _sides_of(
        self, constraint: Constraint, period: Indices, probability: ByPeriod
    ) -> Iterator[list[Side]]:
        price = np.inf if constraint.violation_cost is None else constraint.violation_cost
        price *= 1 if constraint.total else self._case.period_minutes / 60
        if constraint.total:
            spans = [
                (range(own[0], own[-1] + 1), key) for key, own in enumerate(period.tolist(), 1)
            ]
        else:
            spans = [(range(t, t + 1), t + 1) for t in period.ravel().tolist()]
        cost = (price * probability).tolist()
        for name, sign in (("min", 1), ("max", -1)):
            if getattr(constraint, name) is not None:
                limit = np.resize(getattr(constraint, name), len(probability)).tolist()
                yield [
                    Side(constraint, name, sign, limit[t[0]], t, cost[t[0]], key)
                    for t, key in spans
                ]

    def _flows_by_bus(self, network: Network, demand: BusMw) -> tuple[Any, Array]:
        flow, periods = self.factors["flow"], demand.shape[1]
        if not len(lines := np.unique(flow.indices // periods)):
            return sparse.csr_array((len(self.sides), demand.size)), np.zeros(len(self.sides))
        flow = flow[:, (lines[:, None] * periods + np.arange(periods)).ravel()]
        by_bus, loop = zip(
            *(network.weighted_flow(k[None], np.ones(1)) for k in lines), strict=True
        )
        injection = sparse.csr_array(
            flow @ sparse.kron(np.array(by_bus), sparse.eye(periods), "csr")
        )
        injection.data[np.abs(injection.data) <= 1e-10] = 0
        injection.eliminate_zeros()
        return injection, flow @ np.repeat(loop, periods) - injection @ demand.ravel()


def _columns(
    case: Case, supply: Supply, periods: int
) -> tuple[dict[tuple[str, str, str], tuple[str, Indices]], dict[str, int]]:
    """For whatever an entry can name, its matrix and its columns there; and each matrix's width."""
    units, products = [unit.name for unit in case.units], [p.name for p in case.reserves]
    tables = {term: (term, units, [""]) for term in (*SWITCH_TERMS, "output")}
    tables |= {
        "rate": ("rate", units, list(metered_rates(case))),
        "held": ("reserve", units, products),
    }
    tables["flow"] = "flow", [line.name for line in case.lines], [""]
    columns, widths = dict[tuple[str, str, str], tuple[str, Indices]](), {"supplied": len(supply)}
    for matrix, (term, names, kinds) in tables.items():
        widths[matrix] = len(names) * len(kinds) * periods
        places = np.arange(widths[matrix]).reshape(len(names), len(kinds), periods)
        for i, k in np.ndindex(places.shape[:2]):
            columns[term, kinds[k], names[i]] = matrix, places[i, k]
    for kind in case.resource_kinds():
        for term, quantity in kind.terms().items():
            for row, variables in zip(
                case.rows(kind), supply.variables[kind.table][quantity], strict=False
            ):
                columns[term, "", row.name] = "supplied", variables
    for holder, held in zip(case.reserve_holders()[len(units) :], supply.held, strict=True):
        columns |= {
            ("reserve", p, holder.name): ("supplied", v)
            for p, v in zip(products, held, strict=True)
        }
    return columns, widths


def _matrix(entries: list[tuple[Indices, Indices, Array]], shape: tuple[int, int]) -> Any:
    if not entries:
        return sparse.csr_array(shape)
    rows, columns, factors = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csr_array((factors, (rows, columns)), shape)
    matrix.eliminate_zeros()
    return matrix
