"""Run one entry. Whatever comes from elsewhere is timed, checked and costed; nothing is trusted."""

import contextlib
import inspect
import time
from collections.abc import Mapping
from typing import Any

from ...decomposition.dual.rule import Rule
from ...formats.results.load import opened
from ...models.case.case import Case
from ...models.common.display import money
from ...models.common.errors import InputError, Refused
from ...models.common.tolerances import LEAST_GAP, is_above
from ...models.runs.base_run import relative_gap
from ...models.runs.options import Options
from ...models.runs.result import Result, ResultData, changed
from ...models.split.checking import fresh_model
from ...models.split.split import Split
from ...models.verifier import Verification, verify
from ...solving.given.evaluate import judge
from ...solving.multipliers import proof_of
from ...solving.solve import Progress, solve
from ...solving.splits.given import judged
from .entries import Entry, is_rule
from .user_code import UserFile


def run_entry(
    case: Case | Split, entry: Entry, options: Options, progress: Progress | None
) -> Result:
    if entry.method is None:
        return _run_outside(case, entry, options.overridden(entry.options), progress)
    return _run_ours(case, entry.method, entry.label, options.overridden(entry.options), progress)


def _run_ours(
    case: Case | Split, method: str | Rule, label: str, options: Options, progress: Progress | None
) -> Result:
    try:
        result = solve(case, method, options, progress)
    except Refused as refusal:
        return Result(ResultData(method=label, status="no_schedule", notes=list(refusal.faults)))
    if label == result.method:
        return result
    return changed(result, method=label, details=result.details | {"method": result.method})


def _called(
    case: Case | Split, function: Any, arguments: Mapping[str, Any], options: Options
) -> Any:
    """A function whose first parameter is named `model` gets ours to change; others, the case."""
    wants_the_model = False
    with contextlib.suppress(ValueError):  # a builtin has no signature
        wants_the_model = next(iter(inspect.signature(function).parameters), None) == "model"
    if not wants_the_model:
        return function(case, **arguments)
    from .pyomo_model import pyomo_model

    if isinstance(case, Split):
        model = fresh_model(case)
    else:
        model = pyomo_model(case, options, line_limits=True)
    returned = function(model, **arguments)
    return model if returned is None else returned


def _run_outside(
    case: Case | Split, entry: Entry, options: Options, progress: Progress | None
) -> Result:
    began = time.perf_counter()
    given = entry.outside
    seconds = None
    try:
        arguments = (given.arguments if isinstance(given, UserFile) else None) or {}
        with (
            given.opened()
            if isinstance(given, UserFile)
            else contextlib.nullcontext(given) as given
        ):
            if is_rule(given):
                rule = given(**arguments) if isinstance(given, type) else given
                return _run_ours(case, rule, entry.label, options, progress)
            if callable(given):
                given = _called(case, given, arguments, options)
                seconds = time.perf_counter() - began
                if isinstance(given, Rule):
                    return _run_ours(case, given, entry.label, options, progress)
        if isinstance(case, Split):
            return changed(judged(case, given, entry.label), seconds=seconds)
        if hasattr(given, "component_data_objects"):
            from .formulation import solve_formulation

            result = solve_formulation(case, given, entry.label, options)
            return changed(result, seconds=time.perf_counter() - began, iterations=None)
        source = opened(given)
        result = judge(case, source, entry.label).result
    except KeyboardInterrupt:
        return Result(ResultData(method=entry.label, status="no_schedule", stopped_by="interrupt"))
    except (Exception, SystemExit) as error:
        said = (
            str(error)
            if isinstance(error, InputError)
            else f"It raised {type(error).__name__}: {error}"
        )
        return Result(
            ResultData(
                method=entry.label,
                status="failed",
                notes=[said],
                seconds=time.perf_counter() - began,
            )
        )
    result = changed(result, seconds=seconds, iterations=None)
    if seconds and options.time_limit and seconds > options.time_limit:
        result.notes.append(f"It ran past the time limit of {options.time_limit:g} s.")
    return _with_claims(case, result, source, options) if isinstance(source, Result) else result


def _with_claims(case: Case, result: Result, source: Result, options: Options) -> Result:
    """What a result says of itself counts only as far as it can be verified."""
    fields: dict[str, Any] = {"iterations": source.iterations}
    notes = result.notes
    details = result.details
    cost = result.cost
    if result.seconds is None and source.seconds is not None:
        fields["seconds"] = source.seconds
        notes.append("Its time is as it states it.")
    if (
        cost is not None
        and source.cost is not None
        and abs(source.cost - cost) > 1e-6 * abs(cost) + 0.005
    ):
        details["claimed_cost"] = source.cost
        notes.append(f"It states a cost of {money(source.cost)}; the exact cost is {money(cost)}.")
    claimed = source.lower_bound
    found = Verification(None, [])
    bound = None
    try:
        if proof := source.proof or (source.multipliers and proof_of(case, source.multipliers)):
            found = verify(case, proof, stated=claimed)
            notes += found.notes
        if found.bound is not None:
            # A claim that the proof supports stands, though the tolerance takes a hair off it.
            bound = max(found.bound, claimed or 0.0) if found.supports_stated else found.bound
            fields |= {"lower_bound": bound, "proof": proof, "multipliers": source.multipliers}
            what = "proof gives" if source.proof else "multipliers prove"
            notes.append(f"Its {what} a bound of {money(bound)}.")
    except InputError as error:
        notes.append(f"Its multipliers prove nothing: {error}.")
    if claimed is not None and not found.supports_stated:
        details["claimed_bound"] = claimed
        notes.append(
            f"It claims a bound of {money(claimed)}, which is not verified and is not used."
        )
    if cost is not None and bound is not None and is_above(bound, cost):
        fields["status"] = "failed"
        notes.insert(0, f"Its bound is false: its own schedule costs {money(cost)}.")
    elif cost is not None and bound is not None:
        gap = fields["gap"] = relative_gap(cost, bound) if cost else None
        if gap is not None and gap <= max(options.gap, LEAST_GAP):
            fields |= {"status": "optimal", "options": {"gap": options.gap}}
    return changed(result, **fields)
