"""Where two limits of a unit rule out a commitment only by a hair, one of them gives way.

A run of a unit is possible exactly if each of its floors can be reached from each of its ceilings,
in the same period or so many ramps away. So only those pairs need a look.
"""

from itertools import product
from typing import Any

import numpy as np

from ...case.case import Case
from ...case.fields import Rows
from ...checker.report import field_table
from ...common.arrays import Array, ByUnit, Flags
from ...common.tolerances import TOUCHING_MW, ample_allowance

_FLOORS = ("p_min_mw", "startup_min_mw", "shutdown_min_mw", "regulation_min_mw")
_CEILINGS = ("p_max_mw", "startup_mw", "shutdown_mw", "regulation_max_mw")
_RAMPS = ("ramp_up_mw_per_h", "ramp_down_mw_per_h")


def snapped(case: Case) -> Case:
    """The very same case if no limit gave way, as is usual."""
    limits = _Limits(case)
    given = {field: table.copy() for field, table in limits.tables.items()}
    limits.snap_within_a_period()
    limits.snap_ramps()
    units = list(case.units)
    has_changed = False
    for field, table in limits.tables.items():
        for index in np.flatnonzero((table != given[field]).any(axis=1)).tolist():
            is_series = isinstance(getattr(units[index], field), tuple)
            value = as_field(table[index], is_series)
            units[index] = units[index].model_copy(update={field: value})
            has_changed = True
    return case.model_copy(update={"units": Rows(units)}) if has_changed else case


def as_field(values: Any, is_series: bool) -> float | tuple[float, ...]:
    """A series stays one even if its values are equal, since a case counts its periods by them."""
    series = np.ravel(values).tolist()
    return tuple(series) if is_series or len(set(series)) > 1 else float(series[0])


class _Limits:
    """Each table has a row for each unit, and a column for each period or one for all."""

    def __init__(self, case: Case) -> None:
        self._periods = case.periods
        self._hours = case.period_minutes / 60
        self._slack = ample_allowance([[unit.size_mw] for unit in case.units])
        self.tables = {
            field: field_table(
                case.units, field, -np.inf if field in _FLOORS else np.inf, self._periods
            )
            for field in (*_FLOORS, *_CEILINGS, *_RAMPS)
        }
        self._before = np.array(
            [
                [np.nan if u.initial_mw is None or u.hours_before < 0 else u.initial_mw]
                for u in case.units
            ]
        )

    def _is_a_hair(self, miss: Array, limits: int, units: Any = slice(None)) -> Flags:
        """Whether the allowances of so many limits together cover the miss."""
        return np.asarray((miss > TOUCHING_MW) & (miss <= limits * self._slack[units]))

    def snap_within_a_period(self) -> None:
        tables = self.tables
        # A floor that holds at a switch comes down to what the unit can give.
        for field in ("startup_min_mw", "shutdown_min_mw"):
            for ceiling in (tables["p_max_mw"], self._before):
                is_near = self._is_a_hair(tables[field] - ceiling, 2)
                lowest = np.where(is_near, ceiling, np.inf).min(axis=1, keepdims=True)
                tables[field] = np.minimum(tables[field], lowest)
        # A ceiling that holds at a switch goes up to what the unit must give.
        for field in ("startup_mw", "shutdown_mw"):
            for floor in (*(tables[name] for name in _FLOORS), self._before):
                is_near = self._is_a_hair(floor - tables[field], 2)
                if is_near.any():
                    tables[field] = np.where(is_near, floor, tables[field])

    def snap_ramps(self) -> None:
        floors = {field: self._from_before(field, -np.inf) for field in _FLOORS}
        ceilings = {field: self._from_before(field, np.inf) for field in _CEILINGS}
        for floor, ceiling in product(_FLOORS, _CEILINGS):
            # Nothing comes before a start in a run, and nothing after a stop.
            if floor != "startup_min_mw" and ceiling != "shutdown_mw":
                self._snap_ramp("ramp_up_mw_per_h", -ceilings[ceiling], -floors[floor])
            if floor != "shutdown_min_mw" and ceiling != "startup_mw":
                self._snap_ramp("ramp_down_mw_per_h", floors[floor], ceilings[ceiling])

    def _from_before(self, field: str, none: float) -> Array:
        """With a first column for the period before the horizon, where only the output is known."""
        table = np.broadcast_to(self.tables[field], (len(self._before), self._periods))
        is_known = ~np.isnan(self._before) & (field in ("p_min_mw", "p_max_mw"))
        return np.hstack([np.where(is_known, self._before, none), table])

    def _snap_ramp(self, field: str, earlier: Array, later: Array) -> None:
        """The ramp has to cover the distance from each of `earlier` down to each of `later`."""
        per_hour = self.tables[field]
        ramp = self._hours * per_hour
        furthest: ByUnit = earlier.max(axis=1) - later.min(axis=1)
        for steps in range(1, self._periods + 1):
            units = np.flatnonzero(furthest > steps * ramp[:, 0])
            if not len(units):
                return
            distance = earlier[units, :-steps] - later[units, steps:]
            is_near = self._is_a_hair(distance - steps * ramp[units], steps + 2, units)
            needed = np.where(is_near, distance / steps / self._hours, 0)
            per_hour[units] = np.maximum(per_hour[units], needed.max(axis=1, keepdims=True))
