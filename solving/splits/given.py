"""A solution of a split that comes from elsewhere: read, checked and costed."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...formats.native import result_from
from ...formats.results.load import read_result
from ...models.checker.report import Check, Violation
from ...models.common.display import amount
from ...models.common.errors import InputError, shown
from ...models.common.tolerances import BOUND_SHARE
from ...models.runs.checking import standing_without_proof
from ...models.runs.result import Result
from ...models.runs.split_result import SplitData, SplitResult
from ...models.split.checking import check_values
from ...models.split.split import Split, inside_of
from .write_up import solution_fields, split_fields

_MOST_VIOLATIONS_SAID = 5


def _opened(given: Any, label: str) -> Any:
    if isinstance(given, str | os.PathLike):
        return read_result(Path(given))
    if isinstance(given, Mapping) and isinstance(given.get("format"), str):
        return result_from(dict(given), label)
    return given


def values_of(split: Split, given: Any, label: str) -> list[float]:
    """From a result or its file, a solved Pyomo model, or values by the variables' names."""
    source = _opened(given, label)
    if isinstance(source, Result):
        if not isinstance(source, SplitResult):
            raise InputError(f"{label}: is the result of a case, and not of a Pyomo model")
        if not source.values:
            raise InputError(f"{label}: holds no solution; its status is {source.status}")
        by_name: Mapping[str, Any] = source.values
    elif hasattr(source, "component_data_objects"):
        from ...models.split.reading import variables_by_name

        by_name = {name: own.value for name, own in variables_by_name(source).items()}
    elif hasattr(source, "items"):
        by_name = {getattr(key, "name", key): value for key, value in source.items()}
    else:
        raise InputError(
            f"{label}: expected a result, a solved model or values by name, found {shown(source)}"
        )
    return [_number(by_name.get(name), name, label) for name in inside_of(split).names.variables]


def _number(value: Any, name: str, label: str) -> float:
    if value is None:
        raise InputError(f"{label}: has no value for the variable '{name}'")
    try:
        if math.isfinite(value):
            return float(value)
    except TypeError:
        pass
    raise InputError(f"{label}, '{name}': expected a finite number, found {shown(value)}")


def check_solution(split: Split, given: Any, label: str) -> Check:
    """A result's stated cost, objective, fixed variables and bound are checked too."""
    source = _opened(given, label)
    verdict = check_values(split, values_of(split, source, label))
    if not isinstance(source, SplitResult):
        return verdict
    cost = verdict.cost
    violations = list(verdict.violations)
    objective = -cost if split.maximises else cost
    for name, stated, exact in (
        ("cost", source.cost, cost),
        ("objective", source.objective, objective),
    ):
        if stated is not None and abs(stated - exact) > BOUND_SHARE * max(abs(exact), 1e-3):
            wrong = Violation(
                f"stated {name}", "differs from the exact one", None, stated - exact, ""
            )
            violations.append(wrong)
    standing = standing_without_proof(source, cost if verdict.ok else None)
    notes = []
    if standing.bound == "false" and source.lower_bound is not None:
        excess = source.lower_bound - cost
        violations.append(Violation("stated lower bound", "is above the cost", None, excess, ""))
    elif standing.bound:
        grounds = f"stands on the word of {standing.solver}" if standing.solver else "is a claim"
        notes.append(f"The lower bound, {amount(source.lower_bound)}, {grounds}.")
    return replace(
        verdict, violations=tuple(violations), bound=standing.bound, bound_notes=tuple(notes)
    )


def judged(split: Split, given: Any, label: str) -> SplitResult:
    """As an entry of a comparison. Any bound that it states is only a claim."""
    source = _opened(given, label)
    values = values_of(split, source, label)
    verdict = check_values(split, values)
    fields: dict[str, Any] = {"method": label, "notes": [], "details": {}, **split_fields(split)}
    if verdict.ok:
        fields |= solution_fields(split, values, verdict.cost)
    else:
        broken = [str(violation) for violation in verdict.violations]
        fields["status"] = "infeasible"
        fields["details"]["violations"] = broken
        fields["notes"].append(
            f"The solution fails the check: {'; '.join(broken[:_MOST_VIOLATIONS_SAID])}."
        )
    if isinstance(source, Result) and source.lower_bound is not None:
        fields["details"]["claimed_bound"] = source.lower_bound
        fields["notes"].append(
            f"It claims a bound of {amount(source.lower_bound)}, which cannot be verified and is "
            "not used."
        )
    return SplitResult(SplitData(**fields))
