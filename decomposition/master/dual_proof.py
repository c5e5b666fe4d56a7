"""A proof of where the plain dual's optimum lies. docs/proofs.md has the layout.

The best multipliers bound it from below. The master's mix of schedules bounds it from above.
"""

from collections.abc import Sequence
from typing import Any, TypeVar

from ...models.common.arrays import Amounts
from ...models.problem.problem import Problem
from ...models.problem.supply import Member
from ..dual.case_dual import CaseDual
from ..dual.proof import proof_at, shortest
from .case_generation import CaseGeneration
from .case_master import UnitSchedule

Some = TypeVar("Some")
_LEAST_WEIGHT = 1e-13


def dual_proof(dual: CaseDual, generation: CaseGeneration) -> dict[str, Any]:
    problem = dual.problem
    supply = problem.supply
    master = generation.master
    solution = generation.solution_at_ceiling
    assert solution is not None

    units = {}
    for unit, mix in zip(problem.case.units, master.unit_schedules(solution), strict=True):
        units[unit.name] = [
            {"weight": weight} | _of_unit(problem, schedule) for weight, schedule in _tidied(mix)
        ]

    supplied = master.continuous(solution)[: len(supply)].clip(supply.lower, supply.upper)
    with_modes = master.resource_schedules(solution)
    resources = {}
    for owner, member in enumerate(supply.members):
        name = problem.in_scenario(member.resource.title, member.first_period // problem.horizon)
        resources[name] = [
            {"weight": weight} | _of_resource(member, values)
            for weight, values in _tidied(with_modes.get(owner, [(1.0, supplied)]))
        ]

    short = zip(problem.case.bus_names, supplied[supply.shortage], strict=False)
    return {
        "multipliers": proof_at(dual.relaxation, dual.best.multipliers)["multipliers"],
        "units": units,
        "resources": resources,
        "shortage_mw": {bus: shortest(mw.tolist()) for bus, mw in short if mw.any()},
    }


def _tidied(mix: Sequence[tuple[float, Some]]) -> list[tuple[float, Some]]:
    """Without the LP's rounding, so that the weights are positive and add up to 1."""
    kept = [(weight, schedule) for weight, schedule in mix if weight > _LEAST_WEIGHT]
    total = sum(weight for weight, _ in kept)
    return [(weight / total, schedule) for weight, schedule in kept]


def _of_unit(problem: Problem, schedule: UnitSchedule) -> dict[str, Any]:
    held = zip(problem.case.reserves, schedule.held, strict=True)
    return {
        "on": "".join("01"[is_on] for is_on in schedule.on.tolist()),
        "tables": {"output_mw": shortest(schedule.output.tolist())},
        "held_mw": {product.name: shortest(mw.tolist()) for product, mw in held if mw.any()},
    }


def _of_resource(member: Member, values: Amounts) -> dict[str, Any]:
    variables = member.algebra.variables
    tables = {name: values[variables[name]] for name in member.resource.quantities}
    held = {product: values[own] for product, own in member.algebra.held.items()}
    return {
        "tables": {name: shortest(mw.tolist()) for name, mw in tables.items()},
        "held_mw": {product: shortest(mw.tolist()) for product, mw in held.items() if mw.any()},
    }
