"""Array types, by what they hold and their shape. Periods always run along the last axis."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]

Commitment: TypeAlias = Annotated[NDArray[np.bool_], "whether on, by [unit, period] or by period"]
UnitMw: TypeAlias = Annotated[_Floats, "MW by [unit, period]"]
BusMw: TypeAlias = Annotated[_Floats, "MW by [bus, period]"]
LineMw: TypeAlias = Annotated[_Floats, "MW by [line, period]"]
Provision: TypeAlias = Annotated[_Floats, "MW of reserve by [unit, product, period]"]
BusPrices: TypeAlias = Annotated[_Floats, "$ for one MW over one period, by [bus, period]"]
ByUnit: TypeAlias = Annotated[_Floats, "a number by [unit]"]
ByPeriod: TypeAlias = Annotated[_Floats, "a number by [period]"]
Limits: TypeAlias = Annotated[NDArray[Any], "a record of fleet.LIMITS by [unit]"]

RowValues: TypeAlias = Annotated[_Floats, "a number by [row that a relaxation has now]"]
Violations: TypeAlias = Annotated[_Floats, "MW short, by [row that a relaxation has now]"]
Activity: TypeAlias = Annotated[_Floats, "an amount by [position in the activity's Layout]"]
Amounts: TypeAlias = Annotated[_Floats, "a value by [variable that belongs to no unit]"]
ColumnValues: TypeAlias = Annotated[_Floats, "a value by [column of an LP or MILP]"]

Indices: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]
# For the few that fit none of these; a docstring or comment then gives the shape.
Array: TypeAlias = NDArray[Any]


def dot(left: Array, right: Array) -> float:
    """For long vectors. There `@` starts threads, and waits milliseconds if the cores are busy."""
    return float((left * right).sum())
