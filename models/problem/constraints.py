"""The case's own constraints as sparse matrices, with a row for each side in each period."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ..case.case import Case
from ..case.constraints import SWITCH_TERMS, Constraint, Entry
from ..common.arrays import Array, BusMw, ByPeriod, Indices
from .fleet import metered_rates
from .network import Network
from .sides import Sides, values_at
from .supply import Supply

UNIT_TERMS = (*SWITCH_TERMS, "output", "rate", "held")
_Columns = dict[tuple[str, str, str], tuple[str, Indices]]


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
        self.sides = Sides(case, constraints, probability)
        self._hours, self._horizon = case.period_minutes / 60, case.periods
        columns, widths = _columns(case, supply, len(probability)) if constraints else ({}, {})
        found: dict[str, list[tuple[int, Entry]]] = defaultdict(list)
        for block, (constraint, _) in enumerate(self.sides.blocks):
            check_clock()
            for entry in constraint.entries():
                found[columns[entry[:3]][0]].append((block, entry))
        self.factors = {
            term: self._matrix(found[term], columns, widths.get(term, 0))
            for term in (*UNIT_TERMS, "supplied", "flow")
        }
        self.injection, self.constant = self._flows_by_bus(network, demand)

    def counts(self, *terms: str) -> bool:
        return any(self.factors[term].nnz for term in terms)

    def _matrix(self, found: list[tuple[int, Entry]], columns: _Columns, width: int) -> Any:
        if not found:
            return sparse.csr_array((len(self.sides), width))
        blocks, entries = zip(*found, strict=True)
        place, row, scenario, t = self.sides.summed(np.array(blocks))
        factor = values_at([entry.factor for entry in entries], place, t)
        factor *= np.array([self._scale(*own) for own in found])[place]
        named = {key: k for k, key in enumerate(dict.fromkeys(entry[:3] for entry in entries))}
        table = np.array([columns[key][1] for key in named])
        name, lag = np.array([(named[entry[:3]], entry.lag) for entry in entries]).T[:, place]
        at = t >= lag
        column = table[name[at], (scenario * self._horizon + t - lag)[at]]
        matrix = sparse.csr_array((factor[at], (row[at], column)), (len(self.sides), width))
        matrix.eliminate_zeros()
        return matrix

    def _scale(self, block: int, entry: Entry) -> float:
        scale = self._hours if self.sides.blocks[block][0].total and entry.lasts else 1.0
        return scale / self._hours if entry.term == "rate" else scale  # a rate is for one period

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


def _columns(case: Case, supply: Supply, periods: int) -> tuple[_Columns, dict[str, int]]:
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
