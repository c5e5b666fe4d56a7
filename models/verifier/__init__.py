"""Derive a lower bound again, from the case and a proof alone.

Like the checker, the verifier reads the case itself and shares no code with a solver. A proof only
chooses multipliers, cuts and branches; every choice gives a valid bound, so none is trusted. Read
`prices`, `multipliers` and `unit` first. `cuts` and `tree` add to them.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from ..case.case import Case
from ..checker.worth import worth_of_tolerance
from ..common.display import counted
from ..common.tolerances import ample_allowance, is_above, no_allowance
from .lagrangian import Lagrangian
from .network import Network
from .proof import Leaf, Proof, Unverifiable, read_part
from .tree import regions

__all__ = ["Verification", "verify"]


class Verification(NamedTuple):
    # It holds for every schedule that the checker passes. Without one, a note says why.
    bound: float | None
    notes: list[str]
    supports_stated: bool = False


def verify(
    case: Case,
    data: Any,
    progress: Callable[[float], None] | None = None,
    stated: float | None = None,
) -> Verification:
    """`progress` is called with the share of the work that is done.

    A method states its bound for the limits as they are written. The proof supports that `stated`
    bound if it reaches it for those limits, and the tolerance takes off no more than it is worth.
    """
    solved = 0

    def on_unit() -> None:
        nonlocal solved
        solved += 1
        if progress:
            progress(min(solved / subproblems, 1.0))

    try:
        proof = read_part(Proof, data, "proof")
        nodes = proof.tree if proof.tree is not None else [Leaf(multipliers=proof.multipliers)]
        subproblems = sum(_subproblems(case, node) for node in nodes if isinstance(node, Leaf))
        network = Network(case)
        dual = Lagrangian(case, network, proof.cuts, ample_allowance, on_unit)
        exact_dual = cache(lambda: Lagrangian(case, network, proof.cuts, no_allowance))
        worth = cache(lambda: worth_of_tolerance(case))
        bound = math.inf
        is_supported = stated is not None
        for region in regions(case, nodes, proof.groups):
            own = region.bound(dual)
            bound = min(bound, own)
            if stated is not None and is_supported and is_above(stated, own):
                is_near = not is_above(stated, own + worth())
                is_supported = is_near and not is_above(stated, region.bound(exact_dual()))
    except Unverifiable as refusal:
        return Verification(None, [f"The proof gives no bound: {refusal}."])
    if not math.isfinite(bound):
        return Verification(None, ["The proof gives no bound: a unit has no schedule at all."])
    notes = []
    if dual.ignored:
        kind, name = min(dual.ignored)
        notes.append(
            f"The case has no row for {counted(len(dual.ignored), 'multiplier')} of the proof, "
            f"such as {kind} '{name}'; the bound is derived without."
        )
    return Verification(bound, notes, is_supported)


def _subproblems(case: Case, leaf: Leaf) -> int:
    fixings = sum(len(states.replace("-", "")) for states in (leaf.fixed or {}).values())
    return len(case.units) + fixings
