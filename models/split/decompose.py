"""From a user's model and choice of rows to a `Split`."""

import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice

from ..common.errors import CaseWarning, InputError, shown, suggestion
from ..common.garbage_collection import garbage_collection_paused
from .falling_apart import rows_that_hold
from .reading import read_model, refuse_what_is_no_model
from .split import Names, Split, by_family, family_of, inside_of


@garbage_collection_paused()
def decompose(model: Any, relax: Any, one_block: bool = False) -> Split:
    refuse_what_is_no_model(model)
    label = "The model" if model.name == "unknown" else model.name.strip("'")
    chosen = {row.name for row in _rows_in(relax, model)}
    # The copy is the split's own, to put solutions into and check them.
    reading = read_model(model.clone(), label)
    names = Names(
        model=label,
        variables=[variable.name for variable in reading.variables],
        rows=[row.name for row in reading.constraints],
        components=[row.parent_component().name for row in reading.constraints],
    )
    if not names.variables:
        raise InputError(f"{label}: has no variable that is not fixed")
    split = Split(reading, names, np.array([name in chosen for name in names.rows], bool))
    if not split.relaxed:
        raise InputError(f"relax: names no active row. {_what_holds(split)}".strip())
    if len(split.blocks) == 1 and not one_block:
        said = f"{split.name}: its other rows are all in one block. {_what_holds(split)}".strip()
        if not split.loose_variables:
            raise InputError(f"{said} To go on with one block all the same, give one_block=True.")
        warnings.warn(said, CaseWarning, stacklevel=4)
    return split


def _what_holds(split: Split) -> str:
    inside = inside_of(split)
    if len(split.blocks) != 1:
        return ""
    names = inside.names.rows
    families = [family_of(name) for name in names]
    ways = rows_that_hold(inside.reading.milp.matrix, inside.is_relaxed, families)
    if not ways:
        return f"Nothing falls apart, because of {by_family(split.blocks[0].constraints, 'row')}."
    said = []
    for rows in ways:
        example = f", such as {names[rows[0]]}" * (len(rows) > 1)
        said.append(by_family([names[row] for row in rows], "row") + example)
    return f"These rows hold it together, so relax them too: {'; or else '.join(said)}."


def _rows_in(given: Any, model: Any) -> Iterator[Any]:
    """`given` is a constraint, a row, a slice, a name, or any collection of those."""
    if isinstance(given, str):
        yield from _rows_named(given.strip(), model)
    elif isinstance(given, IndexedComponent_slice):
        yield from _rows_in(list(given), model)
    elif getattr(given, "ctype", None) is pyo.Constraint:
        rows = list(given.values()) if given.is_indexed() else [given]
        if any(row.model() is not model for row in rows):
            raise InputError(f"relax: '{given.name}' belongs to another model")
        if rows and not any(row.active for row in rows):
            raise InputError(f"relax: '{given.name}' is deactivated, so it is no part of the model")
        yield from rows
    elif hasattr(given, "ctype"):
        raise InputError(f"relax: '{given.name}' is a {given.ctype.__name__}, and no constraint")
    elif isinstance(given, Iterable):
        for item in given:
            yield from _rows_in(item, model)
    else:
        raise InputError(f"relax: expected a constraint or its name, found {shown(given)}")


def _rows_named(name: str, model: Any) -> Iterator[Any]:
    """The name of a row, of a constraint, or of like constraints in many blocks: `unit.ramp`."""
    constraints = list(model.component_objects(pyo.Constraint, active=True))
    found = [own for own in constraints if name in (own.name, family_of(own.name))]
    if not found:
        try:
            found = [own for own in [model.find_component(name)] if own is not None]
        except Exception:  # Pyomo has errors of many kinds for what it cannot read as a name
            found = []
    if not found:
        known = dict.fromkeys(family_of(own.name) for own in constraints)
        raise InputError(f"relax: the model has no constraint '{name}'{suggestion(name, known)}")
    yield from _rows_in(found, model)
