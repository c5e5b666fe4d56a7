"""Line limits (eq. 7), on every line, in every period and under every outage."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..case.case import Case
from ..common.arrays import Array, BusMw, Indices, LineMw
from .report import Findings, field_table

_OUTAGES_AT_ONCE = 16  # more would not fit in the processor's cache
_ERROR_OF_A_SOLVE = 32 * np.finfo(float).eps  # relative to the sizes of its terms


def _incidence(case: Case) -> Any:
    from scipy import sparse

    index = {bus.name: position for position, bus in enumerate(case.buses)}
    ends = [index[bus] for line in case.lines for bus in (line.from_bus, line.to_bus)]
    lines = np.repeat(np.arange(len(case.lines)), 2)
    signs = np.tile([1.0, -1.0], len(case.lines))
    return sparse.csr_array((signs, (lines, ends)), shape=(len(case.lines), len(case.buses)))


def islands_of(case: Case) -> Indices:
    if not case.lines:
        return np.arange(len(case.bus_names))
    from scipy.sparse.csgraph import connected_components

    touches = abs(_incidence(case))
    return np.asarray(connected_components(touches.T @ touches, directed=False)[1])


class PowerFlow:
    def __init__(self, case: Case) -> None:
        from scipy.sparse.linalg import splu

        self.incidence = _incidence(case)
        self.susceptance = np.array([[case.base_mva / line.reactance_pu] for line in case.lines])
        references = np.unique(islands_of(case), return_index=True)[1]
        self._free = np.setdiff1d(np.arange(len(case.buses)), references)
        self._reduced = self.incidence[:, self._free]
        self._matrix = (self._reduced.T @ self._reduced.multiply(self.susceptance)).tocsc()
        # The matrix is symmetric, and an ordering that knows it makes each solve twice as fast.
        self._factors = splu(
            self._matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.1, options={"SymmetricMode": True}
        )
        shifted = self.susceptance * np.radians([[line.shift_deg] for line in case.lines])
        self.loop_flow: LineMw = self.flows(self.incidence.T @ shifted) - shifted

    def bus_factors(self, by_line: Array) -> Array:
        """What one MW at each bus adds to a weighted sum of the flows."""
        factors = np.zeros(self.incidence.shape[1])
        factors[self._free] = self._factors.solve(
            self._reduced.T @ (self.susceptance[:, 0] * by_line)
        )
        return factors

    def error_of(self, factors: Array, by_line: Array) -> float:
        """How far `bus_factors` may be from the true ones, or from what `flows` makes of them.

        This is the residual, and what rounding can hide in it, taken back through the inverse.
        """
        own = factors[self._free]
        weighted = self.susceptance[:, 0] * by_line
        residual = np.abs(self._matrix @ own - self._reduced.T @ weighted)
        sizes = abs(self._matrix) @ np.abs(own) + abs(self._reduced).T @ np.abs(weighted)
        return float(np.abs(self._factors.solve(residual + _ERROR_OF_A_SOLVE * sizes)).max())

    def flows(self, injection: BusMw) -> LineMw:
        angles = self._factors.solve(injection[self._free])
        return np.asarray(self.susceptance * (self._reduced @ angles))

    def transfers(self, lines: Sequence[int]) -> Iterator[Array]:
        """For each of `lines`: the flows when one MW is sent from its one end to its other."""
        for first in range(0, len(lines), _OUTAGES_AT_ONCE):
            sent = self._reduced[lines[first : first + _OUTAGES_AT_ONCE]].toarray().T
            for angles in self._factors.solve(sent).T:
                yield self.susceptance[:, 0] * (self._reduced @ angles)


def check_lines(case: Case, injection: BusMw, findings: Findings) -> LineMw:
    """Check every limit, charge priced overflows, and return the flows with all lines in."""
    grid = PowerFlow(case)
    flow = grid.flows(injection) + grid.loop_flow

    def column(field: str) -> Array:
        return field_table(case.lines, field, np.inf, case.periods)

    normal, emergency = column("limit_mw"), column("outage_limit_mw")
    price = column("overflow_cost_per_mwh")
    priced = np.isfinite(price)
    overflow = np.zeros_like(flow)

    def check_state(state: str, rows: Indices, size: Array, limit: Array) -> None:
        """`size` and `limit` have a row for each of the lines in `rows`."""
        overflow[rows] = np.maximum(overflow[rows], size - limit)
        is_hard = ~priced[rows, 0]
        names = [f"line {case.lines[row].name}{state}" for row in rows[is_hard]]
        findings.at_most("line limit", names, size[is_hard], limit[is_hard])

    size = np.abs(flow)
    rows = np.flatnonzero(~(size <= normal).all(axis=1))
    check_state("", rows, size[rows], normal[rows])
    spare = (emergency - size).min(axis=1)
    outages = [index for index, line in enumerate(case.lines) if line.contingency]
    if np.isinf(emergency).all():
        outages = []
    for out, transfer in zip(outages, grid.transfers(outages), strict=True):
        # An outage acts as the transfer between the line's ends that the line carries whole.
        moved = flow[out] / (1 - transfer[out])
        # Most lines have room for the most that it can add to them, and need no further look.
        is_safe = np.abs(transfer) * np.abs(moved).max() <= spare
        is_safe[out] = True
        if not is_safe.all():
            rows = np.flatnonzero(~is_safe)
            after = np.abs(flow[rows] + np.outer(transfer[rows], moved))
            check_state(f" with line {case.lines[out].name} out", rows, after, emergency[rows])
    names = [line.name for line in case.lines]
    findings.pay("line", names, overflow * priced, np.where(priced, price, 0))
    return np.asarray(flow)
