"""One of our methods with a part changed or left out. A method is data, so nothing is patched."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any

import ucgap
from ucgap.models.runs.options import Options
from ucgap.solving.method import Recipe
from ucgap.solving.methods import recipe_of
from ucgap.solving.solve import solve_by

REMOVED = object()  # what a change returns for an entry that is to leave its list
Change = Callable[[Any], Any]
Variant = Callable[[Recipe], Recipe]


def everywhere(change: Change) -> Variant:
    """Pass each stage, heuristic and group of settings through `change`, the innermost first."""
    return lambda recipe: lambda chosen: _changed(recipe(chosen), change)


def _changed(part: Any, change: Change) -> Any:
    if type(part) in (list, tuple):
        entries = [_changed(entry, change) for entry in part]
        return type(part)(entry for entry in entries if entry is not REMOVED)
    if not is_dataclass(part):
        return part
    inner = {field.name: _changed(getattr(part, field.name), change) for field in fields(part)}
    return change(replace(part, **inner))


def with_setting(kind: str, **settings: Any) -> Variant:
    """For every part whose class is named `kind`."""
    return everywhere(
        lambda part: replace(part, **settings) if type(part).__name__ == kind else part
    )


def without(kind: type) -> Variant:
    return swapped(kind, REMOVED)


def swapped(kind: type, other: Any) -> Variant:
    return everywhere(lambda part: other if type(part) is kind else part)


def solve(case: ucgap.Case, method: str, variant: Variant | None, **given: Any) -> ucgap.Result:
    options = Options.of(given)
    recipe = recipe_of(method, options)
    return solve_by(variant(recipe) if variant else recipe, case, method, method, options)
