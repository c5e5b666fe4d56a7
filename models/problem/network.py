"""DC power flow by distribution factors (PTDFs; the paper's Appendix B), from one factorisation."""

from collections.abc import Callable, Collection, Container, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..case.case import Case
from ..common.arrays import Array, BusMw, ByPeriod, Flags, Indices, LineMw
from ..common.errors import InputError
from ..common.tolerances import LP_MW
from ..common.topology import Topology

NO_OUTAGE = -1
# Overloads come in clusters that the same redispatch clears, so a pass adds only the worst few.
WORST_PER_PERIOD = 4
_OUTAGES_AT_ONCE = 16  # more would not fit in the processor's cache
# On a large grid, 49 in 50 outage factors are below this. Only a nearly full line can feel those.
_SMALL_FACTOR = 0.01


class Limit(NamedTuple):
    """One direction of one line's limit, in one period and one state of the network."""

    line: int
    outage: int
    period: int
    direction: int


class Network:
    def __init__(
        self, case: Case, probability: ByPeriod, check_clock: Callable[[], None] = lambda: None
    ) -> None:
        def ratings(field: str) -> LineMw:
            values = [getattr(line, field) for line in case.lines]
            if not any(isinstance(value, tuple) for value in values):
                return np.broadcast_to(column(field)[:, None], (len(values), len(probability)))
            return np.array(
                [np.resize(np.inf if v is None else v, len(probability)) for v in values]
            )

        def column(field: str) -> Array:
            values = [getattr(line, field) for line in case.lines]
            return np.array([np.inf if value is None else value for value in values], float)

        self.topology, self._names = Topology(case), [line.name for line in case.lines]
        self.island = np.array(self.topology.island)
        self.islands = len(self.topology.reference_buses)
        self.limit_mw, self.outage_limit_mw = ratings("limit_mw"), ratings("outage_limit_mw")
        self.overflow_cost = column("overflow_cost_per_mwh") * case.period_minutes / 60
        self.susceptance = case.base_mva / column("reactance_pu")
        self.shift_rad = np.radians(column("shift_deg"))
        self._outages = np.flatnonzero(column("contingency"))
        self._monitored = np.flatnonzero(np.isfinite(self.outage_limit_mw[:, 0]))
        self._screens_outages = len(self._outages) > 0 and len(self._monitored) > 0
        self.has_limits = self._screens_outages or bool(np.isfinite(self.limit_mw[:, 0]).any())
        self._rows: dict[int, Array] = {}
        self._check_clock = check_clock
        if case.lines:
            self._factorise(case.name)

    def _factorise(self, name: str) -> None:
        from scipy.sparse.linalg import splu

        lines, buses = len(self.susceptance), len(self.island)
        entries = (
            np.tile([1.0, -1.0], lines),
            np.ravel(self.topology.ends),
            2 * np.arange(lines + 1),
        )
        self._incidence = sparse.csr_array(entries, shape=(lines, buses))
        self._free = np.setdiff1d(np.arange(buses), self.topology.reference_buses)
        reduced = self._incidence[:, self._free]
        self._angles_to_flows = (sparse.diags_array(self.susceptance) @ reduced).tocsr()
        try:
            self._factors = splu((reduced.T @ self._angles_to_flows).tocsc())
        except RuntimeError:
            cause = "negative reactances cancel the others, so the flows have no solution"
            raise InputError(f"{name}, lines: {cause}") from None
        pushed = (self.susceptance * self.shift_rad)[:, None]
        self._loop_flow = self._response(self._incidence.T @ pushed) - pushed

    def _response(self, injection: Array) -> Array:
        return np.asarray(self._angles_to_flows @ self._factors.solve(injection[self._free]))

    def flows(self, injection: BusMw) -> LineMw:
        """Flows by line and period, for net injections by bus and period."""
        return np.asarray(self._response(injection) + self._loop_flow)

    def shift_factors(self, line: int) -> Array:
        """k_mn of eq. B.4: a line's flow for one MW from each bus to its island's reference."""
        if line not in self._rows:
            row = np.zeros(len(self.island))
            row[self._free] = self._factors.solve(self._angles_to_flows[[line]].toarray()[0], "T")
            self._rows[line] = row
        return self._rows[line]

    @cached_property
    def _outage_factors(self) -> Array:
        """[monitored line, outage]: the share of a lost line's flow that the other takes on."""
        factors = np.empty((len(self._monitored), len(self._outages)))
        for first in range(0, len(self._outages), _OUTAGES_AT_ONCE):
            self._check_clock()
            batch = slice(first, first + _OUTAGES_AT_ONCE)
            lost = self._outages[batch]
            transfer = self._response(self._incidence[lost].toarray().T)
            own = lost, np.arange(len(lost))
            by_other_ways = 1 - transfer[own]
            if (np.abs(by_other_ways) < 1e-10).any():
                raise InputError("lines: after one of the outages the flows have no solution")
            transfer[own] = -by_other_ways
            factors[:, batch] = transfer[self._monitored] / by_other_ways
        return factors

    @cached_property
    def _large_outage_factors(self) -> tuple[Indices, Indices, Array]:
        """The places and sizes of the few that are not small."""
        factors = self._outage_factors
        line, outage = np.nonzero((factors > _SMALL_FACTOR) | (factors < -_SMALL_FACTOR))
        return line, outage, np.abs(factors[line, outage])

    def outage_factor(self, limit: Limit) -> float:
        if limit.outage == NO_OUTAGE:
            return 0.0
        line = np.searchsorted(self._monitored, limit.line)
        return float(self._outage_factors[line, np.searchsorted(self._outages, limit.outage)])

    def rating(self, limit: Limit) -> float:
        ratings = self.limit_mw if limit.outage == NO_OUTAGE else self.outage_limit_mw
        return float(ratings[limit.line, limit.period])

    def describe(self, limit: Limit) -> str:
        direction = "forward" if limit.direction > 0 else "reverse"
        outage = "" if limit.outage == NO_OUTAGE else f", with {self._names[limit.outage]} out"
        return f"{self._names[limit.line]} ({direction}{outage})"

    @property
    def most_loop_flow(self) -> float:
        """More MW than the phase shifters can drive through any line."""
        return float(np.abs(self.susceptance * self.shift_rad).sum())

    def weighted_flow(self, lines: Indices, weights: Array) -> tuple[Array, float]:
        """A sum of flows, as factors on the buses' net injections and a constant."""
        factors, constant = np.zeros(len(self.island)), 0.0
        for line, weight in zip(lines.tolist(), weights.tolist(), strict=True):
            factors += weight * self.shift_factors(line)
            constant += weight * float(self._loop_flow[line, 0])
        return np.where(np.abs(factors) > 1e-10, factors, 0), constant

    def inequality(self, limit: Limit) -> tuple[Array, float]:
        """The limit as `factors` · net injection ≤ `room` (eq. B.5)."""
        factors = self.shift_factors(limit.line)
        if share := self.outage_factor(limit):
            factors = factors + share * self.shift_factors(limit.outage)
        factors = np.where(np.abs(factors) > 1e-10, limit.direction * factors, 0)
        return factors, self.room(limit)

    def room(self, limit: Limit) -> float:
        """Its rating, less what the phase shifters drive through the line."""
        loop_flow = self._loop_flow[limit.line, 0]
        if share := self.outage_factor(limit):
            loop_flow = loop_flow + share * self._loop_flow[limit.outage, 0]
        return self.rating(limit) - limit.direction * float(loop_flow)

    @property
    def limit_count(self) -> int:
        """At most how many limits there are in one period."""
        return 2 * (len(self.limit_mw) + len(self._monitored) * len(self._outages))

    def all_limits(self, periods: int, named_in: Collection[str] | None = None) -> list[Limit]:
        """A large grid has millions. `named_in` keeps to the lines that some description names."""
        is_wanted = np.ones(len(self._names), bool)
        if named_in is not None:
            text = "\n".join(named_in)
            is_wanted = np.array([f"{name} " in text for name in self._names], bool)
        limited = np.flatnonzero(np.isfinite(self.limit_mw[:, 0]) & is_wanted)
        monitored = self._monitored[is_wanted[self._monitored]]
        outages = self._outages[is_wanted[self._outages]]
        states = [(int(line), NO_OUTAGE) for line in limited]
        states += [(int(m), int(o)) for m in monitored for o in outages if m != o]
        return [
            Limit(*state, t, way) for state in states for t in range(periods) for way in (1, -1)
        ]

    def overloads(
        self,
        injection: BusMw,
        known: Container[Limit],
        paid: LineMw | float = 0,
        radial: Sequence[int] | Indices = (),
    ) -> list[Limit]:
        """The worst broken limits that are not `known`. `paid` is overflow already bought.

        The `radial` lines are in no cluster, so all of them that are broken are given.
        """
        if not self.has_limits:
            return []
        flow = self.flows(injection)
        line = np.arange(len(flow))
        outage, states, ratings = np.full(len(flow), NO_OUTAGE), flow, self.limit_mw
        if self._screens_outages:
            watched, lost, after = self.flows_in_outages(flow, margin=-paid)
            line, outage = np.concatenate([line, watched]), np.concatenate([outage, lost])
            states = np.vstack([flow, after])
            ratings = np.concatenate([ratings, self.outage_limit_mw[watched]])
        excess = np.abs(states) - ratings - np.broadcast_to(paid, flow.shape)[line]
        worst_by_period = excess.max(axis=0)
        is_radial = np.isin(line, radial)

        def worst(t: int, among: Flags, most: float) -> Iterable[Limit]:
            broken = np.flatnonzero((excess[:, t] > LP_MW) & among)
            by_line: dict[int, Limit] = {}
            rows = broken[np.argsort(-excess[broken, t], kind="stable")]
            for row, own in zip(rows.tolist(), line[rows].tolist(), strict=True):
                if own in by_line:
                    continue
                limit = Limit(own, int(outage[row]), t, 1 if states[row, t] > 0 else -1)
                if limit not in known:
                    by_line[own] = limit
                if len(by_line) == most:
                    break
            return by_line.values()

        found: list[Limit] = []
        periods = np.lexsort((excess.argmax(axis=0), -worst_by_period))
        for t in periods[worst_by_period[periods] > LP_MW].tolist():
            found += [*worst(t, is_radial, np.inf), *worst(t, ~is_radial, WORST_PER_PERIOD)]
        return found

    def flows_in_outages(
        self, flow: LineMw, margin: LineMw | float = 0.0
    ) -> tuple[Indices, Indices, LineMw]:
        """Each line and outage that could come within `margin` of a limit, and the flows then."""
        if not self._screens_outages:
            return self._outages[:0], self._outages[:0], flow[:0]
        peak = np.abs(flow[self._outages]).max(axis=1)
        spare = (self.outage_limit_mw - np.abs(flow) - margin)[self._monitored].min(axis=1)
        factors = self._outage_factors

        is_nearly_full = spare < _SMALL_FACTOR * peak.max()
        full = np.flatnonzero(is_nearly_full)
        among_full, any_outage = np.nonzero(np.abs(factors[full]) * peak > spare[full, None])
        line, outage, size = self._large_outage_factors
        could_reach = ~is_nearly_full[line] & (size * peak[outage] > spare[line])
        line = np.append(line[could_reach], full[among_full])
        outage = np.append(outage[could_reach], any_outage)

        by_line = np.argsort(line, kind="stable")
        outage = outage[by_line]
        line = line[by_line]
        watched = self._monitored[line]
        lost = self._outages[outage]
        return watched, lost, flow[watched] + factors[line, outage][:, None] * flow[lost]
