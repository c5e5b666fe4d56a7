"""The dispatch LP as arrays. Segments, ramps and line limits join it as they are needed."""

import numpy as np

from ...models.common.arrays import (
    Activity,
    Array,
    ByPeriod,
    Commitment,
    Flags,
    Indices,
    UnitMw,
)
from ...models.common.tolerances import LP_MW
from ...models.problem.output_range import output_range
from ...models.runs.run import Run
from ...models.solvers.highs import LpSolution
from ..relaxation.by_row import Multipliers
from ..relaxation.coupled_program import CoupledProgram
from ..relaxation.lagrangian import Relaxation
from ..relaxation.responses import reach_lost_to_ramps, stays_on
from .modes import Modes
from .provision_columns import ProvisionColumns
from .segments import Segments, chord_slopes


class ArrayLp(CoupledProgram):
    """A persistent LP over the segments between `edges`, within optional output `windows`."""

    def __init__(
        self,
        relaxation: Relaxation,
        run: Run,
        edges: Array,
        windows: tuple[UnitMw, UnitMw] | None = None,
    ) -> None:
        super().__init__(relaxation, run, presolve="off")
        self._problem = relaxation.problem
        self._fleet = relaxation.problem.fleet
        shape = len(self._fleet), self._problem.periods
        self._edges = np.broadcast_to(edges, (*shape, edges.shape[-1]))
        self._windows = windows
        self.on = np.zeros((len(self._fleet), self._problem.horizon), bool)
        self._is_stale = np.ones(len(self._fleet), bool)
        self._column = np.full((*shape, edges.shape[-1] - 1), -1, np.int32)
        self._has_columns = np.zeros(shape, bool)
        self._segments = self._cell_of_segment = np.zeros(0, int)
        self._ramp_row = np.full(shape, -1)
        self._lost_row = np.full(shape, -1)
        self._reach = np.zeros(shape)
        self._switching = np.zeros(len(self._fleet))
        self._weight = self._fleet.by_period["cost_factor"] * self._problem.probability
        self._energy_cost = self._fleet.by_period["energy_cost"] * self._problem.probability
        self.provision = (
            ProvisionColumns(self, self._column) if self._problem.case.reserves else None
        )
        self.modes = Modes(self)

    def commit(self, on: Commitment) -> bool:
        """Move the LP to another commitment. False if a unit's own limits rule it out."""
        units = np.flatnonzero((on != self.on).any(axis=1) | self._is_stale)
        floor, top, reach = output_range(self._fleet, on[units], units)
        if self._windows is not None:
            floor = np.maximum(floor, np.minimum(self._windows[0][units], top))
            top = np.minimum(top, np.maximum(self._windows[1][units], floor))
        if (floor > top + LP_MW).any():
            return False
        self.on = on.copy()
        self._reach[units] = reach
        self._is_stale[:] = False
        self._switching[units] = self._fleet.switching_cost(units, on[units])
        self._add_segments(*np.nonzero(self._problem.spread(on) & ~self._has_columns))
        column = self._column[units]
        edges = self._edges[units]
        left = edges[..., :-1]
        width = np.diff(edges)
        exists = column >= 0
        low, high = (np.clip(side[..., None] - left, 0, width)[exists] for side in (floor, top))
        self.set_column_bounds(column[exists], np.minimum(low, high), high)
        self._bound_ramp_rows(units)
        if self.provision:
            self.provision.commit(units, on, self._reach)
        self._set_base()
        return True

    def _set_base(self) -> None:
        problem = self._problem
        fleet = self._fleet
        layout = self.relaxation.layout
        on = problem.spread(self.on)
        minimums = fleet.limits["p_min"][:, None] * on
        activity = layout.total(layout.switch_parts(self.on))
        made = minimums + fleet.output_while_off(self.on)
        caps = len(layout.cap)
        activity[layout.injection] = problem.by_bus(problem.unit_bus, made)
        activity[layout.output] = made[: len(layout.output)]
        activity[layout.rate] = fleet.base[:, 1 + caps :, None] * on[:, None]
        activity[layout.reserve] = self._reach[fleet.limits["holds_reserve"]].sum(axis=0)
        rates = np.einsum("nk,nt->kt", fleet.base[:, 1 : 1 + caps], on) * problem.cap_window
        activity[layout.cap] = problem.split(rates).sum(axis=-1)
        running = (
            fleet.base[:, 0] @ (self._weight * on).sum(axis=1)
            + (self._energy_cost * minimums).sum()
        )
        self.set_base(activity, float(running + self._switching.sum()))

    def _add_segments(self, units: Indices, periods: Indices) -> None:
        self._has_columns[units, periods] = True
        edges = self._edges[units, periods]
        cell, segment = np.nonzero(np.diff(edges) > 1e-10)
        if not len(cell):
            return
        problem = self._problem
        layout = self.relaxation.layout
        unit = units[cell]
        period = periods[cell]
        slope = chord_slopes(self._fleet, unit, edges[cell, segment], edges[cell, segment + 1])
        activity = layout.of_output(unit, period, 1.0, slope.T[1:])
        cost = slope[:, 0] * self._weight[unit, period] + self._energy_cost[unit, period]
        columns = self._column[unit, period, segment] = self.add_activities(activity, cost, 0)
        self._segments = np.concatenate([self._segments, columns])
        self._cell_of_segment = np.concatenate(
            [self._cell_of_segment, unit * problem.periods + period]
        )

    def above(self, solution: LpSolution) -> UnitMw:
        total = np.bincount(
            self._cell_of_segment, solution.values[self._segments], self._reach.size
        )
        return total.astype(float).reshape(self._reach.shape)

    def segments(self) -> Segments:
        unit, period, number = np.nonzero(self._column >= 0)
        left = self._edges[unit, period, number]
        right = self._edges[unit, period, number + 1]
        return Segments(self._column[unit, period, number], unit, period, left, right)

    def solve(self, penalty: float, centre: Multipliers | None = None) -> LpSolution | None:
        """The optimum, with each missed MW at `penalty` more than its multiplier in `centre`."""
        relaxation = self.relaxation

        def box() -> tuple[Array | float, Array | float]:
            middle = 0.0 if centre is None else centre.on(relaxation)
            return middle - penalty, middle + penalty

        while solution := self.solve_in_box(*box()):
            activity = self.activity(solution)
            grew = bool(self.provision and self.provision.grow(solution, self.above(solution)))
            grew |= self._add_broken_ramps(solution, activity)
            grew |= relaxation.price_in_slacks(self.multipliers(solution))
            if not (relaxation.add_violated_rows(activity) or grew):
                break
        self.stop_polling()  # later solves start warm
        return solution

    def _add_broken_ramps(self, solution: LpSolution, activity: Activity) -> bool:
        limits = self._fleet.limits
        on = self.on
        if not limits["ramps_bind"].any():
            return False
        above = self.above(solution)
        rise = np.diff(above, prepend=above[:, :1]) * stays_on(self._fleet, on)
        steep = np.maximum(rise - limits["ramp_up"][:, None], -rise - limits["ramp_down"][:, None])
        ramp_unit, ramp_period = np.nonzero((steep > LP_MW) & (self._ramp_row < 0))
        lost = reach_lost_to_ramps(self._fleet, on, above, self._reach) * (self._lost_row < 0)
        lost *= limits["holds_reserve"][:, None]  # the others give eq. 3 nothing to lose
        is_short = self._short_of_reserve(solution, activity, lost.sum(axis=0))
        unit, period = np.nonzero((lost > 1e-10) & is_short)
        if len(ramp_unit):
            now = self._column[ramp_unit, ramp_period]
            before = self._column[ramp_unit, ramp_period - 1]
            self._ramp_row[ramp_unit, ramp_period] = self.add_sums(now, before)
        if len(unit):
            # Reserve lost to the ramp ≥ reach − ramp − the previous output.
            layout = self.relaxation.layout
            new = np.arange(len(unit))
            loss = layout.columns(len(new), (layout.reserve[period], new, -1.0))
            columns = self.add_activities(loss, np.zeros(len(new)), np.inf)
            terms = np.hstack([self._column[unit, period - 1], columns[:, None]])
            self._lost_row[unit, period] = self.add_sums(terms, terms[:, :0])
        changed = np.union1d(ramp_unit, unit)
        self._bound_ramp_rows(changed)
        return len(changed) > 0

    def _short_of_reserve(self, solution: LpSolution, activity: Activity, lost: ByPeriod) -> Flags:
        """The periods in which the reserve lost to ramps breaks a row."""
        relaxation = self.relaxation
        positions = self.relaxation.layout.reserve
        truly = activity.copy()
        truly[positions] -= lost
        broken = relaxation.violation(truly) > self.missed(solution) + LP_MW
        return np.asarray(
            relaxation.activity_prices(relaxation.by_row(broken.astype(float)))[positions] > 0
        )

    def _bound_ramp_rows(self, units: Indices) -> None:
        """A ramp holds only between two periods in which its unit is on."""
        if not self._fleet.limits["ramps_bind"][units].any():
            return
        limits = self._fleet.limits[units, None]
        stays = stays_on(self._fleet, self.on[units])
        for rows, lower, upper in (
            (self._ramp_row[units], -limits["ramp_down"], limits["ramp_up"]),
            (self._lost_row[units], self._reach[units] - limits["ramp_up"], np.inf),
        ):
            lower = np.where(stays, lower, -np.inf)
            upper = np.where(stays, upper, np.inf)
            self.set_row_bounds(rows[rows >= 0], lower[rows >= 0], upper[rows >= 0])

    def solve_with_slacks_held(self, solution: LpSolution) -> LpSolution | None:
        """The optimum with the misses of `solution`, so that no penalty shows in a price."""
        equality = self.relaxation.is_equality[: len(self.excess)]
        slacks = np.concatenate([self.shortfall, self.excess[equality]])
        held = solution.values[slacks].clip(min=0)
        self.set_column_bounds(slacks, held, held)
        try:
            return self.solve_in_box(0.0, 0.0)
        finally:
            self.set_column_bounds(slacks, 0, np.inf)
