"""The methods `alr` and `lr`: iterate, raise the bound, repair, improve."""

from collections.abc import Iterator

import numpy as np

from ..models.arrays import Array
from ..models.display import counted, money
from .dual.cutting_plane import CuttingPlanes
from .dual.iterate import Iterate
from .dual.iteration import iterations
from .dual.rules import Augmented, Classical, Rule
from .parts import Decomposition
from .primal.search import LocalSearch

DUAL_TOLERANCE = 1e-4
# Dispatches that repair and improvement may try. A count, unlike a time, repeats on any machine.
MOST_TRIALS = 600
TRIALS_FOR_RESTARTS = 300
MOST_STARTS = 6


def make_rule(parts: Decomposition, method: str) -> Rule:
    return (Augmented if method == "alr" else Classical)(parts.dual, parts.options)


def steps(parts: Decomposition, rule: Rule) -> Iterator[Iterate]:
    return iterations(parts.dual, rule, parts.start, parts.options)


def solve_lagrangian(parts: Decomposition, method: str) -> None:
    run = parts.run
    commitments = _iterate(parts, make_rule(parts, method))
    run.details["bound_after_iteration"] = run.bound
    planes = CuttingPlanes(parts.dual)
    planes.climb(parts.options.dual_tolerance or DUAL_TOLERANCE, "bound", time_share=0.5)
    planes.report()
    _recover(parts, commitments)


def _iterate(parts: Decomposition, rule: Rule) -> list[Array]:
    """Run the iteration. Returns its commitments: the last, then the others by their violation."""
    run, seen = parts.run, {}
    run.details["converged"] = False
    for state in steps(parts, rule):
        run.iterations = state.number
        run.details |= {"converged": state.converged, **rule.settings()}
        on = rule.latest_plans.on
        seen[np.packbits(on).tobytes()] = state.worst_violation, np.packbits(on, axis=1)
        prices = parts.relaxation.bus_prices(state.multipliers).mean(axis=0) / parts.problem.hours
        run.log(
            "iteration",
            violation=max(state.worst_violation, 0.0),
            dual_value=state.dual_value,
            energy_price=prices.round(6).tolist(),
        )
        if run.has_used(0.3):
            run.notes.append("The iteration was cut short to leave time for a schedule.")
            break
    ending = "converged" if run.details["converged"] else "did not converge"
    run.notes.append(f"The iteration {ending} in {counted(run.iterations, 'step')}.")
    closest = sorted(seen.values(), key=lambda entry: entry[0])
    others = [np.unpackbits(packed, axis=1, count=on.shape[1]) > 0 for _, packed in closest[:40]]
    others = [other for other in others if (other != on).any()]
    return [on, *others[:: max(len(others) // MOST_STARTS, 1)], parts.dual.best.plans.on]


def _recover(parts: Decomposition, commitments: list[Array]) -> None:
    """Descend from the last commitment, and from earlier ones while trials and gap remain."""
    run, trials = parts.run, 0
    run.details |= dict.fromkeys(
        ("cost_before_repair", "cost_after_repair", "cost_after_improvement")
    )
    told = ""
    try:
        for on in commitments:
            if run.proven or (run.schedule is not None and trials >= TRIALS_FOR_RESTARTS):
                break
            if (search := parts.search_from(on)) is not None:
                best = run.cost
                try:
                    _descend(parts, search)
                finally:
                    trials += search.trials
                    if run.cost < best:
                        told = _account(parts, search)
    finally:
        run.notes += [told] if told else []


def _descend(parts: Decomposition, search: LocalSearch) -> None:
    run = parts.run
    if search.repair(MOST_TRIALS):
        search.offer_repaired()
        run.log("repair")
        search.improve(search.trials + MOST_TRIALS, run.target_gap)
        search.offer()
        run.log("improvement")


def _account(parts: Decomposition, search: LocalSearch) -> str:
    """Record how the best schedule came about, and say it in a sentence."""
    run, repairs = parts.run, search.repair_moves
    run.details |= {
        "cost_before_repair": None if repairs else search.repaired_cost,
        "missed_mw_before_repair": search.first_missed_mw,
        "repair_moves": repairs,
        "cost_after_repair": search.repaired_cost,
        "improvement_moves": search.moves - repairs,
        "cost_after_improvement": run.cost,
    }
    repaired = (
        f"Its commitment missed {search.first_missed_mw:,.1f} MW in all, and was repaired in "
        f"{counted(repairs, 'move')}"
        if repairs
        else "Its commitment needed no repair"
    )
    return (
        f"{repaired} (cost {money(search.repaired_cost)}), then improved in "
        f"{counted(search.moves - repairs, 'move')} (cost {money(run.cost)})."
    )
