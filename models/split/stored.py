"""A split as JSON, so that a study's workers and its folder need none of the user's code.

Each row is stored multiplied out, and becomes a row of a plain Pyomo model again.
"""

from typing import Any

import numpy as np

from ..common.arrays import Array
from .split import Names, Split, inside_of

SPLIT_FORMAT = "ucgap-split/1"


def split_to_dict(split: Split) -> dict[str, Any]:
    reading, names, is_relaxed, *_ = inside_of(split)
    milp = reading.milp
    return {
        "format": SPLIT_FORMAT,
        "model": names.model,
        "maximises": split.maximises,
        "constant": milp.constant,
        "constants": dict(reading.constants),
        "variables": {
            "name": list(names.variables),
            "cost": milp.cost.tolist(),
            "lower": _limits(milp.lower),
            "upper": _limits(milp.upper),
            "is_integer": milp.is_integer.tolist(),
        },
        "rows": {
            "name": list(names.rows),
            "component": list(names.components),
            "lower": _limits(milp.row_lower),
            "upper": _limits(milp.row_upper),
            "is_relaxed": is_relaxed.tolist(),
            "start": milp.matrix.indptr.tolist(),
        },
        "entries": {"variable": milp.matrix.indices.tolist(), "factor": milp.matrix.data.tolist()},
    }


def _limits(values: Array) -> list[float | None]:
    return [value if np.isfinite(value) else None for value in values.tolist()]


def split_from_dict(data: dict[str, Any]) -> Split:
    import pyomo.environ as pyo
    from scipy import sparse

    from .arrays import Milp
    from .reading import Reading

    columns = data["variables"]
    rows = data["rows"]
    entries = data["entries"]
    shape = (len(rows["name"]), len(columns["name"]))
    milp = Milp(
        cost=np.array(columns["cost"], float),
        lower=_filled(columns["lower"], -np.inf),
        upper=_filled(columns["upper"], np.inf),
        is_integer=np.array(columns["is_integer"], bool),
        matrix=sparse.csr_array((entries["factor"], entries["variable"], rows["start"]), shape),
        row_lower=_filled(rows["lower"], -np.inf),
        row_upper=_filled(rows["upper"], np.inf),
        constant=data["constant"],
    )
    model = pyo.ConcreteModel()
    model.stored = pyo.Var(
        range(shape[1]),
        domain=lambda _, k: pyo.Integers if columns["is_integer"][k] else pyo.Reals,
        bounds=lambda _, k: (columns["lower"][k], columns["upper"][k]),
    )
    model.zero = pyo.Param(initialize=0, mutable=True)  # which keeps an empty row a row

    def row(_: Any, k: int) -> Any:
        own = range(rows["start"][k], rows["start"][k + 1])
        terms = (entries["factor"][at] * model.stored[entries["variable"][at]] for at in own)
        return rows["lower"][k], sum(terms, model.zero), rows["upper"][k]

    model.row = pyo.Constraint(range(shape[0]), rule=row)
    variables = list(model.stored.values())
    cost = sum(c * x for c, x in zip(columns["cost"], variables, strict=True)) + milp.constant
    reading = Reading(
        model=model,
        milp=milp,
        maximises=data["maximises"],
        objective=-cost if data["maximises"] else cost,
        variables=variables,
        constraints=list(model.row.values()),
        constants=data["constants"],
    )
    names = Names(data["model"], columns["name"], rows["name"], rows["component"])
    return Split(reading, names, np.array(rows["is_relaxed"], bool))


def _filled(limits: list[float | None], missing: float) -> Array:
    return np.array([missing if limit is None else limit for limit in limits], float)
