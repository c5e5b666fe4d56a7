"""The islands of a case and its line limits, by the names that a proof calls them."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..case.case import Case
from ..case.components import Line
from ..checker.flows import PowerFlow, islands_of
from ..common.arrays import Array, Flags


class Flow(NamedTuple):
    """MW on some lines: `factors` (PTDFs) on the buses' net injections, plus `constant`."""

    factors: Array
    constant: float
    error: float  # the most by which any factor is wrong

    def times(self, sign: float) -> "Flow":
        return Flow(sign * self.factors, sign * self.constant, self.error)


class LineLimit(NamedTuple):
    line: Line
    flow: Flow
    most_mw: Any


class Network:
    def __init__(self, case: Case) -> None:
        self._case, self._lines = case, {line.name: k for k, line in enumerate(case.lines)}
        self._flows: dict[str, Flow] = {}
        self._limits: dict[str, LineLimit | None] = {}
        island, names = islands_of(case), case.bus_names
        self.islands: dict[str, Flags] = {
            names[first] if island.any() else "system": island == label
            for label, first in zip(*np.unique(island, return_index=True), strict=True)
        }
        self._buses = {bus.name: position for position, bus in enumerate(case.buses)}

    def bus(self, name: str | None) -> int:
        return self._buses.get(name or "", 0)

    @cached_property
    def _power_flow(self) -> PowerFlow:
        return PowerFlow(self._case)

    def flow(self, name: str) -> Flow:
        """The flow on a line. Any other name has none."""
        if name not in self._lines:
            return Flow(np.zeros(len(self._case.bus_names)), 0.0, 0.0)
        if name not in self._flows:
            grid = self._power_flow
            line = self._lines[name]
            by_line = 1.0 * (np.arange(len(self._lines)) == line)
            factors = grid.bus_factors(by_line)
            error = grid.error_of(factors, by_line)
            self._flows[name] = Flow(factors, float(grid.loop_flow[line, 0]), error)
        return self._flows[name]

    @cached_property
    def most_loop_flow(self) -> float:
        return float(np.abs(self._power_flow.loop_flow).max()) if self._lines else 0.0

    def limit(self, name: str) -> LineLimit | None:
        """`a (forward)`, or `a (reverse, with b out)`. None if the case has no such limit."""
        if name not in self._limits:
            self._limits[name] = self._limit(name)
        return self._limits[name]

    def _limit(self, name: str) -> LineLimit | None:
        lines = self._case.lines
        for word, sign in (("forward", 1.0), ("reverse", -1.0)):
            own, _, rest = name.rpartition(f" ({word}")
            if own not in self._lines:
                continue
            line = lines[self._lines[own]]
            lost = rest.removeprefix(", with ").removesuffix(" out)")
            if rest == ")" and line.limit_mw is not None:
                return LineLimit(line, self.flow(own).times(sign), np.array(line.limit_mw))
            may_fail = lost in self._lines and lost != own and lines[self._lines[lost]].contingency
            if may_fail and line.outage_limit_mw is not None:
                flow = self._flow_in_outage(own, lost).times(sign)
                return LineLimit(line, flow, np.array(line.outage_limit_mw))
        return None

    def _flow_in_outage(self, own: str, lost: str) -> Flow:
        """An outage acts as the transfer between the line's ends that the line carries whole."""
        before = self.flow(own)
        gone = self.flow(lost)
        line = self._case.lines[self._lines[lost]]
        ends = [self.bus(line.from_bus), self.bus(line.to_bus)]
        by_other_ways = 1 - float(np.subtract(*gone.factors[ends]))
        share = float(np.subtract(*before.factors[ends])) / by_other_ways
        error = before.error + abs(share) * gone.error
        error_of_share = 2 * error / abs(by_other_ways)
        error += error_of_share * max(float(np.abs(gone.factors).max()), 1.0)
        factors = before.factors + share * gone.factors
        return Flow(factors, before.constant + share * gone.constant, error)
