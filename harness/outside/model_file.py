"""A user's Pyomo model, named as `model.py:build`, and the rows of it to relax."""

import contextlib
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...models.common.errors import InputError
from ...models.split.split import Split, family_of


def names_a_model(source: object) -> bool:
    return isinstance(source, str) and bool(re.fullmatch(r".+\.py(:.*)?", source, re.DOTALL))


def splits_of(source: str, choices: Sequence[Sequence[str]], folder: Path = Path()) -> list[Split]:
    """One for each choice of rows. The file's function may also return a split of its own."""
    from ...models.split.decompose import decompose
    from ...models.split.reading import refuse_what_is_no_model

    model = _built(source, folder)
    if isinstance(model, Split):
        if any(choices):
            raise InputError(f"{source}: returns a split, whose rows are chosen already")
        return [model]
    try:
        refuse_what_is_no_model(model)
        if not all(choices):
            raise InputError(f"name the rows to relax, of: {', '.join(_families(model))}")
        return [decompose(model, _names(choice)) for choice in choices]
    except InputError as error:
        raise InputError(*(f"{source}: {fault}" for fault in error.faults)) from None


def _built(source: str, folder: Path) -> Any:
    from .entries import entries_of  # which loads the solvers, and `check` needs none for a case

    if not re.fullmatch(r".+\.py:\w+(\(.*\))?", source):
        file = source.partition(".py")[0]
        raise InputError(f"{source}: name the model or its function too, as in {file}.py:build")
    file = entries_of([source], folder)[0].outside
    try:
        # What the file prints must not spoil the JSON.
        with contextlib.redirect_stdout(sys.stderr), file.opened() as named:
            is_built = isinstance(named, Split) or hasattr(named, "component_data_objects")
            return named if is_built else named(**(file.arguments or {}))
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        said = " ".join(str(error).split())
        raise InputError(f"{source}: it raised {type(error).__name__}: {said}") from None


def _families(model: Any) -> list[str]:
    import pyomo.environ as pyo

    constraints = model.component_objects(pyo.Constraint, active=True)
    return list(dict.fromkeys(family_of(constraint.name) for constraint in constraints))


def _names(choice: Sequence[str]) -> list[str]:
    """At commas, but not within a row's indices."""
    return [name for text in choice for name in re.split(r",(?![^\[]*\])", text) if name.strip()]
