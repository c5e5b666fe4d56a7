"""The reserve products in the dispatch LP. A unit's period gets its columns once they would pay."""

import numpy as np

from ...models.common.arrays import Array, Commitment, Flags, Indices, Provision, UnitMw
from ...models.common.tolerances import LP_MW
from ...models.solvers.highs import LpSolution
from ..relaxation.coupled_program import CoupledProgram
from ..relaxation.responses import stays_on

# Units let in for each period at once: more means fewer solves of a larger LP.
_AT_ONCE = 40
ON = 0
OFF = 1
UP = 0
DOWN = 1
RAMP = 2


class ProvisionColumns:
    """`segments` are the LP's columns of output by [unit, period, segment], which it keeps up."""

    def __init__(self, lp: CoupledProgram, segments: Indices) -> None:
        self._lp = lp
        self._segments = segments
        self._problem = lp.relaxation.problem
        products = self._problem.products
        shape = segments.shape[:2]
        self._most = np.array([products.most_on, products.most_off])
        self._is_down = products.is_down
        self._column = np.full((2, *shape, len(products.is_down)), -1)  # by state, on or off
        self._is_in = np.zeros((2, *shape), bool)
        self._row = np.full((3, *shape), -1)
        self._on = np.zeros(shape, bool)
        self._stays = np.zeros(shape, bool)
        self._reach = np.zeros(shape)

    def commit(self, units: Indices, on: Commitment, reach: UnitMw) -> None:
        self._on = self._problem.spread(on)
        self._reach = reach
        self._stays = stays_on(self._problem.fleet, on)
        self._bound(units)

    def _bound(self, units: Indices) -> None:
        fleet = self._problem.fleet
        on = self._on[units]
        column = self._column[:, units]
        most = self._most[:, units, None] * np.array([on, ~on])[..., None]
        self._lp.set_column_bounds(column[column >= 0], 0, most[column >= 0])
        ramp = np.where(self._stays[units], fleet.limits["ramp_up"][units, None], np.inf)
        upper = np.array([self._reach[units], -fleet.by_period["floor"][units] * on, ramp])
        row = self._row[:, units]
        self._lp.set_row_bounds(row[row >= 0], -np.inf, upper[row >= 0])

    def values(self, solution: LpSolution) -> Provision:
        held = np.append(solution.values, 0)[self._column].sum(axis=0)
        return np.asarray(held.transpose(0, 2, 1))

    def grow(self, solution: LpSolution, above: UnitMw) -> bool:
        """Add the ramps that provision break, and the provision that would pay."""
        worth = self._worth(solution, above)
        limits = self._problem.fleet.limits[:, None]
        upward = self.values(solution)[:, ~self._is_down].sum(axis=1)
        rise = upward + above - np.roll(above, 1, axis=1) - limits["ramp_up"]
        is_steep = (rise > LP_MW) & (upward > LP_MW) & limits["reserve_is_ramped"]
        steep, t = np.nonzero(is_steep & self._stays & (self._row[RAMP] < 0))
        self._row[RAMP, steep, t] = self._lp.add_sums(
            self._upward(steep, t), self._segments[steep, t - 1]
        )

        best = np.argsort(-worth, axis=0, kind="stable")[:_AT_ONCE]
        rank, period = np.nonzero(np.take_along_axis(worth, best, axis=0) > LP_MW)
        unit = best[rank, period]
        for state, chosen in ((ON, self._on[unit, period]), (OFF, ~self._on[unit, period])):
            if chosen.any():
                self._add(state, unit[chosen], period[chosen])
        changed = np.union1d(steep, unit)
        try:
            # A solve with the new columns still held at 0 takes no step, but moves each to the
            # bound that suits its reduced cost. Without it HiGHS starts over from phase 1.
            if len(unit):
                self._lp.solve_lp()
        finally:
            self._bound(changed)
        return len(changed) > 0

    def _upward(self, unit: Indices, period: Indices) -> Indices:
        """The columns of a period's output and of what is held above it."""
        held = self._column[ON, unit, period][:, ~self._is_down]
        return np.hstack([held, self._segments[unit, period]])

    def _worth(self, solution: LpSolution, above: UnitMw) -> Array:
        """By unit and period: 0 where holding nothing is sure to be optimal, else the promise."""
        lp = self._lp
        fleet = self._problem.fleet
        segments = self._segments
        signal = lp.relaxation.signal(lp.multipliers(solution))
        reduced = lp.reduced_costs()[segments]
        filled = solution.values[segments] > LP_MW
        exists = segments >= 0
        floor = fleet.by_period["floor"]
        # Where there is no room, it must be made at no less than the least reduced cost.
        to_lower = np.where(exists & filled, -reduced, np.inf).min(axis=2).clip(min=0)
        to_raise = np.where(exists, reduced, np.inf).min(axis=2).clip(min=0)
        room_up = self._reach - above
        room_down = above - floor
        cost_up = np.where(room_up > LP_MW, 0, to_lower)
        cost_up += signal.reserve * fleet.limits["holds_reserve"][:, None]
        cost_down = np.where(room_down > LP_MW, 0, to_raise)
        worth = np.zeros(above.shape)
        for k, price in enumerate(signal.product.transpose(1, 0, 2)):
            cost, room = (cost_down, room_down) if self._is_down[k] else (cost_up, room_up)
            on, off = self._most[:, :, k, None]
            gain = (price - cost).clip(min=0) * np.minimum(on, room.clip(min=0) + 0.1 * on)
            worth += np.where(
                self._on, gain * ~self._is_in[ON], price.clip(min=0) * off * ~self._is_in[OFF]
            )
        return worth

    def _add(self, state: int, units: Indices, periods: Indices) -> None:
        lp = self._lp
        layout = self._lp.relaxation.layout
        self._is_in[state, units, periods] = True
        cell, product = np.nonzero(self._most[state, units])
        unit = units[cell]
        period = periods[cell]
        new = np.arange(len(cell))
        takes_reserve: Flags = (
            self._problem.fleet.limits["holds_reserve"][unit] & ~self._is_down[product]
        )
        activity = layout.columns(
            len(new),
            (layout.product[product, period], new, 1.0),
            *([(layout.held[unit, product, period], new, 1.0)] if len(layout.held) else []),
            (layout.reserve[period], new, -1.0 * takes_reserve * (state == ON)),
        )
        self._column[state, unit, period, product] = lp.add_activities(
            activity, np.zeros(len(new)), 0
        )
        held = self._column[state, units, periods]
        nothing = self._segments[units, periods][:, :0]
        if state == OFF:
            lp.set_row_bounds(
                lp.add_sums(held, nothing), -np.inf, self._problem.products.room_off[units, periods]
            )
            return
        products = self._problem.products
        for counted, most in zip(products.counts, products.most_nested[units].T, strict=True):
            if (binds := np.isfinite(most)).any():
                rows = lp.add_sums(held[binds][:, counted], nothing[binds])
                lp.set_row_bounds(rows, -np.inf, most[binds])
        has_up, has_down = (
            (held[:, way] >= 0).any(axis=1) for way in (~self._is_down, self._is_down)
        )
        up = (units[has_up], periods[has_up])
        down = (units[has_down], periods[has_down])
        self._row[UP][up] = lp.add_sums(self._upward(*up), nothing[has_up])
        self._row[DOWN][down] = lp.add_sums(held[has_down][:, self._is_down], self._segments[down])
