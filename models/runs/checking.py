"""Check a result against its case: the schedule, its cost, and its bound. No solver is needed."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..case.case import Case
from ..checker import Check, Violation, check_schedule
from ..checker.report import BoundVerdict
from ..common.display import money
from ..common.errors import InputError
from ..common.tolerances import is_above
from ..verifier import Verification, verify
from ..verifier.mix import cost_of_mix
from ..verifier.proof import DualProof, Unverifiable, read_part
from ..verifier.resources import knows_every_resource
from .result import Result, data_of
from .schedule_reading import schedule_of

# Called with the share of a proof that has been verified.
ShareDone = Callable[[float], None] | None


class Standing(NamedTuple):
    """What the verifier makes of a result's bound. `solver` is one that gave the rest."""

    verified_bound: float | None
    bound: BoundVerdict | None
    solver: str | None
    notes: list[str]

    @property
    def word(self) -> str | None:
        """On whose word the bound stands, for a table."""
        if self.bound == "unverified":
            return "solver's" if self.solver else "claimed"
        return self.bound

    def __str__(self) -> str:
        if self.bound == "unverified" and self.verified_bound is not None:
            return f"verified to {money(self.verified_bound)}, then {self.word}"
        return self.word or "-"


def standing_of(
    case: Case, result: Result, cost: float | None, progress: ShareDone = None
) -> Standing:
    """`cost` is that of a checked schedule, if there is one."""
    stated = result.lower_bound
    solver = result.bound_solver
    has_proof = result.proof is not None
    found = verify(case, result.proof, progress, stated) if has_proof else Verification(None, [])
    has_proof &= knows_every_resource(case)
    verdict: BoundVerdict | None
    if cost is not None and any(b is not None and is_above(b, cost) for b in (stated, found.bound)):
        verdict = "false"
    elif stated is None:
        verdict = None
    elif found.supports_stated:
        verdict = "verified"
    else:
        verdict = "unverified" if solver or not has_proof else "false"
    return Standing(found.bound, verdict, solver, found.notes)


def standing_without_proof(result: Result, cost: float | None) -> Standing:
    """For a split. Nothing derives its bound again, but a checked cost can refute it."""
    stated = result.lower_bound
    verdict: BoundVerdict | None = None
    if stated is not None:
        verdict = "false" if cost is not None and is_above(stated, cost) else "unverified"
    return Standing(None, verdict, result.bound_solver, [])


def check_costs(case: Case, result: Result, source: str = "result") -> Check:
    """The checker's verdict on the schedule, and on the cost that the result states."""
    if not result.has_schedule:
        raise InputError(f"{source}: holds no schedule; its status is {result.status}")
    verdict = check_schedule(case, schedule_of(case, result, source))
    error = 0.0 if result.cost is None else result.cost - verdict.cost
    if abs(error) > 1e-6 * abs(verdict.cost) + 0.005:
        wrong = Violation("stated cost", "differs from the exact cost", None, error, "$")
        return replace(verdict, violations=(*verdict.violations, wrong))
    return verdict


def check_result(
    case: Case, result: Result, source: str = "result", progress: ShareDone = None
) -> Check:
    """The same, with the verifier's verdict on the bound."""
    verdict = check_costs(case, result, source)
    is_schedule = all(found.constraint == "stated cost" for found in verdict.violations)
    standing = standing_of(case, result, verdict.cost if is_schedule else None, progress)
    violations = list(verdict.violations)
    if standing.bound == "false":
        cost = verdict.cost if is_schedule else math.inf
        violations.append(_why_false(result.lower_bound, standing.verified_bound, cost))
    verdict = replace(
        verdict,
        violations=tuple(violations),
        verified_bound=standing.verified_bound,
        bound=standing.bound,
        bound_notes=(*standing.notes, *_in_words(standing, result)),
    )
    has_dual = isinstance(result.proof, dict) and result.proof.get("dual") is not None
    return _with_dual_optimum(case, result.proof, verdict) if result.proof and has_dual else verdict


def _with_dual_optimum(case: Case, proof: dict[str, Any], verdict: Check) -> Check:
    try:
        dual = read_part(DualProof, proof["dual"], "proof.dual")
        at_most = cost_of_mix(case, dual)
    except Unverifiable as refusal:
        note = f"The proof gives no upper bound on the dual optimum: {refusal}."
        return replace(verdict, bound_notes=(*verdict.bound_notes, note))
    plain = {"multipliers": proof["dual"].get("multipliers", {})}
    is_verified = proof == plain | {"dual": proof["dual"]}
    at_least = verdict.verified_bound if is_verified else verify(case, plain).bound
    note = f"The dual optimum is between {money(at_least)} and {money(at_most)}."
    return replace(
        verdict,
        dual_at_least=at_least,
        dual_at_most=at_most,
        bound_notes=(*verdict.bound_notes, note),
    )


def _why_false(stated: float | None, derived: float | None, cost: float) -> Violation:
    for name, bound in (("stated lower bound", stated), ("derived lower bound", derived)):
        if bound is not None and is_above(bound, cost):
            return Violation(name, "is above the exact cost", None, bound - cost, "$")
    what = "has no proof that holds" if derived is None else "is above what its proof gives"
    return Violation("stated lower bound", what, None, (stated or 0.0) - (derived or 0.0), "$")


def _in_words(standing: Standing, result: Result) -> list[str]:
    derived = standing.verified_bound
    stated = "The lower bound"
    if result.lower_bound is not None:
        stated += f", {money(result.lower_bound)},"
    part = "" if derived is None else f" Its proof gives {money(derived)}."
    if standing.bound == "unverified":
        rest = "It" if derived is None else "The rest"
        why = (
            f"{rest} stands on the word of {standing.solver}"
            if standing.solver
            else "It has no proof"
        )
        return [f"{stated} is unverified.{part} {why}."]
    return [f"{stated} is {standing.bound}.{part}"] if standing.bound else []


def has_dispatch(given: object) -> bool:
    """Whether this is a whole result, which can be checked just as it stands."""
    return isinstance(given, Result) and bool(data_of(given).output_mw or data_of(given).scenarios)
