"""The prices to settle a schedule at: the dispatch's, the dual's, the LP's, or a user's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...decomposition.dual.first_multipliers import first_multipliers
from ...decomposition.master.column_generation import Goal
from ...decomposition.master.exact_dual import exact_dual, why_not_exact
from ...decomposition.relaxation.by_row import Multipliers
from ...decomposition.relaxation.lagrangian import Relaxation
from ...models.case.schedule import LimitPrice
from ...models.common.arrays import BusPrices
from ...models.common.errors import InputError, Refused, suggestion
from ...models.runs.options import Options
from ..multipliers import taken_apart
from .solved_case import SolvedCase

_ACCURACY_OF_CURVES = 1e-4
_MOST_ROUNDS_OF_TANGENTS = 40
_NEAR_ENOUGH = 1e-5  # to the dual optimum, for a dual that has stalled
_KINDS = ("energy", "balance", "reserve", "product", "line", "cap", "constraint")


class PriceList(NamedTuple):
    energy: BusPrices  # in $/MWh
    limits: tuple[LimitPrice, ...] = ()

    @classmethod
    def at(cls, relaxation: Relaxation, multipliers: Multipliers) -> "PriceList":
        energy = relaxation.problem.per_mwh(relaxation.bus_prices(multipliers))
        return cls(energy, relaxation.limit_prices(multipliers))


def price_list(solved: SolvedCase, asked: object) -> PriceList:
    if not isinstance(asked, str):
        return _own_prices(solved, asked)
    if asked not in NAMED:
        raise InputError(f"prices '{asked}': unknown{suggestion(asked, NAMED)}")
    return NAMED[asked](solved)


def fixed_commitment_prices(solved: SolvedCase) -> PriceList:
    schedule = solved.priced_schedule
    if schedule is None or schedule.prices is None:
        raise InputError("result: has no prices, and no dispatch of its commitment gives any")
    return PriceList(schedule.prices, schedule.limit_prices)


def convex_hull_prices(solved: SolvedCase) -> PriceList:
    """The result's own, if it has sharp ones. Otherwise the dual goes on from its multipliers."""
    solved.refuse_a_long_horizon("finding the convex-hull prices")
    case = solved.case
    result = solved.result
    if not solved.problem.fleet.is_convex().all():
        raise Refused(
            f"{case.name}: a cost or a capped rate is not convex, so the decomposition gives no "
            "convex-hull prices"
        )
    start = result.multipliers if solved.was_solved_as_it_is and result.multipliers else None
    options = Options.of({"start_multipliers": start, "dual_tolerance": Goal.tolerance})
    chosen, state = taken_apart(case, options)
    generation = state.plain
    why = why_not_exact(solved.problem)
    if why or not (start and _has_sharp_prices(solved)):
        generation.maximise(chosen.dual_for_prices)
        generation = exact_dual(generation, chosen.box_step, chosen.fine_dual)
        if generation.is_relaxed or generation.distance > _NEAR_ENOUGH:
            cause = f"{why}, and the exact ones took too long" if why else "the dual took too long"
            solved.warn(
                "these prices may not be the convex-hull ones, so the total uplift may be too "
                f"high: {cause}"
            )
    return PriceList.at(generation.dual.relaxation, generation.dual.best.multipliers)


def _has_sharp_prices(solved: SolvedCase) -> bool:
    result = solved.result
    tolerance = result.options.get("dual_tolerance") or Goal.tolerance
    distance = result.details.get("dual_distance")
    return not solved.has_unit_constraints and distance is not None and distance <= tolerance


def relaxed_prices(solved: SolvedCase) -> PriceList:
    """The duals of the MILP's LP relaxation, without any cuts."""
    from ...models.blocks.system import SystemModel
    from ...models.solvers.system_duals import bus_duals, limit_prices
    from ...models.solvers.system_program import SystemProgram

    solved.refuse_a_long_horizon("the LP relaxation")
    problem = solved.problem
    system = SystemModel(problem, solved.run, _ACCURACY_OF_CURVES, kirchhoff=True)
    program = SystemProgram(system, solved.run)
    for rounds_left in reversed(range(_MOST_ROUNDS_OF_TANGENTS)):
        solution = program.solve_relaxation()
        if solution is None:
            raise Refused(
                f"{solved.case.name}: its limits can be kept only within the checker's tolerance, "
                "so the LP relaxation has no prices"
            )
        if not (rounds_left and program.add_tangents(solution.values, error=1e-5)):
            break
    assert solution is not None
    return PriceList(problem.per_mwh(bus_duals(program, solution)), limit_prices(program, solution))


NAMED = {
    "lmp": fixed_commitment_prices,
    "convex_hull": convex_hull_prices,
    "relaxed": relaxed_prices,
}


def _own_prices(solved: SolvedCase, given: object) -> PriceList:
    """Prices of energy alone, or a dict by kind."""
    if not isinstance(given, Mapping) or set(map(str, given)) == set(solved.case.bus_names):
        return PriceList(_energy_prices(solved, given))
    for kind in given.keys() - set(_KINDS):
        raise InputError(f"prices: no kind '{kind}'{suggestion(kind, _KINDS)}")
    if "energy" in given and "balance" in given:
        raise InputError("prices: give either energy or balance, not both")
    relaxation = Relaxation(solved.problem)
    by_kind = {"balance": 0.0} | {kind: own for kind, own in given.items() if kind != "energy"}
    prices = PriceList.at(relaxation, first_multipliers(relaxation, by_kind, "prices"))
    if "energy" in given:
        return prices._replace(energy=_energy_prices(solved, given["energy"]))
    return prices


def _energy_prices(solved: SolvedCase, given: Any) -> BusPrices:
    buses = solved.case.bus_names
    periods = solved.problem.periods
    if isinstance(given, pd.DataFrame | Mapping):
        by_bus = {str(bus): series for bus, series in given.items()}
        if len(by_bus) == 1:
            by_bus = dict.fromkeys(buses, *by_bus.values())
        for bus in set(buses) - by_bus.keys():
            raise InputError(f"prices: there is no column for bus '{bus}'")
        given = [by_bus[bus] for bus in buses]
    try:
        table = np.asarray_chkfinite(given, float)
        if table.shape[-1:] == (solved.case.periods,):
            table = np.tile(table, solved.problem.scenarios)
        return np.broadcast_to(table, (len(buses), periods))
    except (TypeError, ValueError):
        raise InputError(
            f"prices: expected {', '.join(NAMED)}, one number, {solved.case.periods} of them, a "
            "table by period and bus, or a dict by kind"
        ) from None
