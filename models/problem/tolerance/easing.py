"""A case whose limits have each given way by a share of their allowance."""

from typing import TypeVar

import numpy as np
from pydantic import BaseModel

from ...case.case import Case
from ...case.components import Unit
from ...case.curves import Curve
from ...case.fields import FrozenDict, Rows
from ...common.tolerances import allowance
from .snapping import as_field

Row = TypeVar("Row", bound=BaseModel)


def with_rows_eased(case: Case, share: float) -> Case:
    """Reserve, lines, caps and constraints. A row that has a price can be missed anyway."""
    lines = [
        _eased(
            line, share * (line.overflow_cost_per_mwh is None), ("limit_mw", "emergency_limit_mw")
        )
        for line in case.lines
    ]
    products = [
        _eased(product, share * (product.shortfall_cost_per_mwh is None), (), ("requirement_mw",))
        for product in case.reserves
    ]
    caps = [_eased(cap, share, ("max",), ("min",)) for cap in case.caps]
    constraints = [
        _eased(row, share * (row.violation_cost is None), ("max",), ("min",))
        for row in case.constraints
    ]
    tables = {
        "lines": Rows(lines),
        "reserves": Rows(products),
        "caps": Rows(caps),
        "constraints": Rows(constraints),
    }
    case = _eased(case, share * (case.reserve_shortfall_cost_per_mwh is None), (), ("reserve_mw",))
    return case.model_copy(update=tables)


def with_units_eased(case: Case, share: float) -> Case:
    hours = case.period_minutes / 60
    units = Rows(_eased_unit(unit, share, hours) for unit in case.units)
    return case.model_copy(update={"units": units})


def _eased(row: Row, share: float, ceilings: tuple[str, ...], floors: tuple[str, ...] = ()) -> Row:
    changes = {}
    for field in (*ceilings, *floors):
        if (limit := getattr(row, field)) is not None:
            moved = limit + (share if field in ceilings else -share) * allowance(limit)
            moved = moved.clip(min=0) if field.endswith("_mw") else moved
            changes[field] = as_field(moved, isinstance(limit, tuple))
    return row.model_copy(update=changes)


def _eased_unit(unit: Unit, share: float, hours: float) -> Unit:
    ceilings = "p_max_mw", "startup_mw", "shutdown_mw", "regulation_max_mw"
    floors = "p_min_mw", "startup_min_mw", "shutdown_min_mw", "regulation_min_mw"
    unit = _eased(unit, share, ceilings, floors)
    ramps = {
        field: float(mw + share * allowance(mw * hours) / hours)
        for field in ("ramp_up_mw_per_h", "ramp_down_mw_per_h")
        if (mw := getattr(unit, field)) is not None
    }
    rates = FrozenDict({quantity: _extended(rate) for quantity, rate in unit.rates.items()})
    return unit.model_copy(update=ramps | {"cost": _extended(unit.cost), "rates": rates})


def _extended(curve: Curve) -> Curve:
    """A curve is flat past its points, which is not convex. Here its end pieces go straight on."""
    if curve.mw is None or curve.value is None or len(curve.mw) < 2:
        return curve
    mw = np.array(curve.mw)
    value = np.array(curve.value)
    outward = np.array([-1.0, 1.0])
    value[[0, -1]] += outward * (np.diff(value) / np.diff(mw))[[0, -1]]
    mw[[0, -1]] += outward
    return curve.model_copy(update={"mw": tuple(mw.tolist()), "value": tuple(value.tolist())})
