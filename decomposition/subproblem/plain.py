"""The dynamic program in numpy, for a small fleet with no ramps and no reserve products.

It is the shortest path of `compiled/paths.py`, for all units at once, with no wait for a compiler.
Each sum is taken in the same order as there, so that a unit at its break-even price decides alike.
"""

import numpy as np

from ...models.common.arrays import Array, ByUnit, Commitment, Indices, UnitMw
from ...models.common.tolerances import TOUCHING_MW
from ...models.problem.problem import Problem
from ..relaxation.responses import Signal
from .provision import with_time_off

# Entries in all the units' tables of runs. Past this, the compiled program is much the faster.
_MOST_RUNS = 20_000
_SIGNALS_REMEMBERED = 40


def is_plain(problem: Problem) -> bool:
    is_small = len(problem.fleet) * problem.horizon * problem.periods <= _MOST_RUNS
    has_ramps = problem.fleet.limits["ramps_bind"].any()
    return is_small and not (has_ramps or problem.case.reserves or problem.exports.limits)


class PlainProgram:
    """Tables of a period's output are by [is first of its run, is last, unit, period]."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._fleet = problem.fleet
        self._nodes = np.arange(problem.horizon + 1)
        self._low, self._high = self._ranges()
        self._runs = self._allowed_runs()
        self._rests = self._unpriced_rests()
        self._remembered: dict[int, tuple[Signal, Array, Array]] = {}

    def _ranges(self) -> tuple[Array, Array]:
        limits = self._fleet.limits[:, None]
        each = self._fleet.by_period
        horizon = self._problem.horizon
        is_first, is_last = np.indices((2, 2))[..., None, None] > 0
        t = np.arange(self._problem.periods) % horizon
        starts = is_first & (t > 0)
        stops = is_last & (t < horizon - 1)

        def limit(side: str, tighter: np.ufunc) -> Array:
            mw = tighter(each[side], np.where(starts, each[f"startup_{side}"], each[side]))
            mw = tighter(mw, np.where(stops, each[f"shutdown_{side}"], each[side]))
            return np.asarray(tighter(mw, np.where(t == 0, limits[f"first_{side}"], each[side])))

        return limit("floor", np.maximum), limit("top", np.minimum)

    def _allowed_runs(self) -> Array:
        """By [unit, start, stop]: 0, or infinite if eq. 5, a fixed status or a limit forbids it."""
        limits = self._fleet.limits[:, None, None]
        start = self._nodes[:, None]
        stop = self._nodes
        misses = self._problem.split(self._low > self._high + TOUCHING_MW).any(axis=-2)
        is_carried = (start == 0) & limits["initially_on"]
        is_long = is_carried | (stop >= np.minimum(start + limits["min_up"], stop[-1]))
        fits = self._summed(1.0 * (misses | (self._fleet.status == 0))) == 0
        return np.where(fits & is_long & (stop > start), 0, np.inf)

    def _summed(self, by_period: Array) -> Array:
        """By [unit, start, stop]: the sum over the run, whose ends have their own values."""
        t = self._nodes[:-1]
        staying = by_period[0, 0][:, None, :] * (t > t[:, None])
        staying[:, t, t] = by_period[1, 0]
        total = np.zeros((len(staying), len(t) + 1, len(t) + 1))
        total[:, :-1, 2:] = staying.cumsum(axis=2)[:, :, :-1] + by_period[0, 1][:, None, 1:]
        total[:, t, t + 1] = by_period[1, 1]
        return total

    def _unpriced_rests(self) -> Array:
        """By [unit, stop, start]: shutting down, staying off (eq. 6) and starting again."""
        fleet = self._fleet
        stop = self._nodes[:, None]
        start = self._nodes
        limits = fleet.limits[:, None, None]
        last = self._problem.horizon
        is_carried = (stop == 0) & ~limits["initially_on"]
        within = start.clip(max=last - 1)
        restart = fleet.restart_cost[:, (start - stop).clip(0, last - 1)]
        cost = np.where(is_carried, fleet.first_start_cost[:, None, within], restart)
        cost *= fleet.by_period["startup_factor"][:, None, within] * (start < last)
        cost += limits["shutdown_cost"] * ~is_carried
        must_run = np.pad((fleet.status == 1).cumsum(axis=1), ((0, 0), (1, 0)))
        is_long = is_carried | (start - stop >= limits["min_down"]) | (start == last)
        cost[~is_long | (start < stop) | (must_run[:, None, :] > must_run[:, :, None])] = np.inf
        cost[fleet.limits["initially_on"], 0, 0] = cost[:, last, last] = 0
        return cost

    def _periods(self, signal: Signal) -> tuple[Array, Array]:
        """Each period's best output above the minimum, and its term of eq. 12."""
        fleet = self._fleet
        each = self._fleet.by_period
        limits = self._fleet.limits[:, None]
        p_min = limits["p_min"]
        reserve = signal.reserve * limits["holds_reserve"]
        ramped = reserve * limits["reserve_is_ramped"]
        proximal = signal.proximal_weight * signal.weight[0]
        price = signal.energy - signal.weight[0] * each["energy_cost"]
        bend = proximal / 2
        slopes = proximal * p_min - price + reserve
        height = (bend * p_min - price) * p_min - (reserve - ramped) * each["top"]
        height[:, : self._problem.horizon] -= signal.on
        weights = (
            signal.weight[0] * each["cost_factor"],
            *signal.weight[1:],
            *signal.rate.transpose(1, 0, 2),
        )
        for curve, weight in enumerate(weights):
            bend = bend + weight * fleet.curvature[:, curve, None]
            height = height + weight * fleet.base[:, curve, None]
            slopes = slopes + weight * fleet.slope[:, curve].T[:, :, None]
        above = np.zeros(())
        cost = np.zeros(())
        is_open = np.array(True)
        for k, slope in enumerate(slopes):
            left = fleet.edge[:, k, None]
            right = fleet.edge[:, k + 1, None]
            vertex = np.divide(
                -slope, 2 * bend, out=np.where(slope >= 0, -np.inf, np.inf), where=bend > 0
            )
            x = np.minimum(
                np.maximum(np.maximum(vertex, left), self._low), np.minimum(right, self._high)
            )
            above = np.where(is_open, x, above)
            cost = np.where(is_open, (bend * x + slope) * x + (height - slope * left), cost)
            # The curve is convex, so the first piece that ends on a rise has the minimum.
            if k + 1 < len(slopes):
                is_open = (
                    is_open
                    & (right < self._high)
                    & ((right <= self._low) | (2 * bend * right + slope < 0))
                )
                height = height + slope * (right - left)
        return np.asarray(above), cost - ramped * self._high

    def _tables(self, signal: Signal) -> tuple[Array, Array, Array]:
        signal, constant = with_time_off(self._problem, signal)
        above, cost = self._periods(signal)
        run = self._runs + self._summed(self._problem.split(cost).sum(axis=-2))
        stop, start = np.zeros((2, *run.shape[:2]))
        stop[:, :-1] = signal.stop
        start[:, :-1] = signal.start
        was_on = self._fleet.limits["initially_on"]
        stop[:, 0] *= was_on
        rest = self._rests - stop[:, :, None] - start[:, None, :]
        rest[was_on, 0, 0] = 0
        rest[:, 0] += constant[:, None]  # every path begins with one of these
        return above, run, rest

    def graphs(self, signal: Signal, which: Indices) -> tuple[Array, Array]:
        _, run, rest = self._tables(signal)
        return run[which], rest[which]

    def solve(self, signal: Signal, which: Indices) -> tuple[ByUnit, Commitment, UnitMw]:
        above, run, rest = self._tables(signal)
        to_start, to_stop = np.full((2, *run.shape[:2]), np.inf)
        to_stop[:, 0] = 0
        for t in self._nodes.tolist():
            if t:
                np.minimum.reduce(to_start + run[:, :, t], axis=1, out=to_stop[:, t])
            np.minimum.reduce(to_stop + rest[:, :, t], axis=1, out=to_start[:, t])
        value = to_start[:, -1]
        stop_before = (to_stop[:, :, None] + rest).argmin(axis=1).tolist()
        start_before = (to_start[:, :, None] + run).argmin(axis=1).tolist()
        on = np.zeros((len(run), len(self._nodes) + 1), bool)  # with a period off at either end
        for i in which[np.isfinite(value[which])].tolist():
            stop = stop_before[i][-1]
            while stop > 0:
                start = start_before[i][stop]
                on[i, start + 1 : stop + 1] = True
                stop = stop_before[i][start]
        is_first, is_last, is_on = map(self._problem.spread, (~on[:, :-2], ~on[:, 2:], on[:, 1:-1]))
        made = np.where(
            is_first, np.where(is_last, *above[1, ::-1]), np.where(is_last, *above[0, ::-1])
        )
        return value, on[:, 1:-1].copy(), np.where(is_on, made, 0.0)

    def _remembered_graphs(self, signal: Signal) -> tuple[Array, Array]:
        """A local search prices its moves under the same few signals again and again."""
        # Each entry holds its signal, so that no other can take its id.
        entry = self._remembered.pop(id(signal), None) or (signal, *self._tables(signal)[1:])
        self._remembered[id(signal)] = entry
        if len(self._remembered) > _SIGNALS_REMEMBERED:
            del self._remembered[next(iter(self._remembered))]
        return entry[1], entry[2]

    def price(self, signal: Signal, which: Indices, on: Commitment) -> Array:
        run, rest = self._remembered_graphs(signal)
        count = len(on)
        nodes = len(self._nodes)
        padded = np.zeros((count, nodes + 1), bool)
        padded[:, 1:-1] = on
        row, switch = np.divmod(np.flatnonzero(padded[:, 1:] != padded[:, :-1]), nodes)
        row = row[::2]
        start = switch[::2]
        stop = switch[1::2]
        last_stop = np.zeros(count, int)
        stop_before = np.zeros(len(row), int)
        last_stop[row] = stop
        stop_before[1:] = stop[:-1] * (row[1:] == row[:-1])
        unit = which[row]
        length = np.bincount(row, rest[unit, stop_before, start] + run[unit, start, stop], count)
        return np.asarray(length + rest[which, last_stop, -1])
