"""The units as the lessons see them, with the names that the lessons' formulas use."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import ucgap

_LONGEST_OFF = 100  # hours, past which a start gets no dearer


@dataclass(frozen=True)
class Unit:
    """While it is on, an hour at P MW costs a + b P + d P²."""

    name: str
    p_min: float
    p_max: float
    a: float
    b: float
    d: float = 0.0
    startup: float = 0.0  # what a start costs at the least
    min_up: int = 1
    min_down: int = 1
    initial: int = -24  # the hours for which it has been on (positive) or off (negative)
    cooling: tuple[float, ...] = (0.0,)  # what a start costs besides, by the hours off

    def cost(self, output: ArrayLike) -> Any:
        """For one output, or for an array of them."""
        return self.a + self.b * np.asarray(output) + self.d * np.square(output)

    def start_cost(self, hours_off: int) -> float:
        return self.startup + self.cooling[min(hours_off, len(self.cooling) - 1)]


class Record(NamedTuple):
    """One iteration. `on` and `output` have a row for each unit, and a column for each hour."""

    price: ArrayLike
    reserve_price: ArrayLike
    on: ArrayLike
    output: ArrayLike
    bound: float | None = None


def units_of(case: ucgap.Case) -> list[Unit]:
    """Those of an hourly case with quadratic costs and no ramps, such as the paper's."""
    return [
        Unit(
            name=unit.name,
            p_min=unit.least_mw,
            p_max=unit.most_mw,
            a=unit.cost.constant,
            b=unit.cost.linear,
            d=unit.cost.quadratic,
            min_up=max(round(unit.min_up_h), 1),
            min_down=max(round(unit.min_down_h), 1),
            initial=round(unit.initial_h or -_LONGEST_OFF),
            cooling=tuple(unit.startup_cost.after(np.arange(_LONGEST_OFF, dtype=float)).tolist()),
        )
        for unit in case.units
    ]


def case_of(units: Sequence[Unit], demand: ArrayLike) -> ucgap.Case:
    """The same problem as ucgap takes it, for units whose starts have one cost."""
    rows = [
        {
            "name": unit.name,
            "p_min_mw": unit.p_min,
            "p_max_mw": unit.p_max,
            "cost": {"constant": unit.a, "linear": unit.b, "quadratic": unit.d},
            "startup_cost": unit.startup,
            "min_up_h": unit.min_up,
            "min_down_h": unit.min_down,
            "initial_h": unit.initial,
        }
        for unit in units
    ]
    return ucgap.Case.from_dict({"name": "lesson", "units": rows, "demand_mw": demand})
