"""The method `bundle`: solve the dual by cutting planes, then recover a schedule from it."""

from ..models.display import counted, percent
from .dual.cutting_plane import CuttingPlanes
from .parts import Decomposition
from .primal.rounding import rounded, undecided

FINE_TOLERANCE = 1e-6
MOST_TRIALS = 150
# A fleet of fewer unit-periods reaches the fine tolerance too soon for a coarse pass to pay.
_SMALL_FLEET = 4000


def solve_bundle(parts: Decomposition, use_milp: bool = True) -> None:
    run, planes = parts.run, CuttingPlanes(parts.dual)
    fine = parts.options.dual_tolerance or FINE_TOLERANCE
    is_small = len(parts.problem.fleet) * parts.problem.periods <= _SMALL_FLEET
    coarse = fine if is_small or parts.options.dual_tolerance else max(run.target_gap / 10, fine)
    run.details["milp_commitments"] = 0
    try:
        for tolerance in dict.fromkeys((coarse, fine)):
            planes.climb(tolerance, "dual", time_share=0.5)
            if not run.proven:
                _round_and_search(parts, planes)
            if run.proven:
                return
        if use_milp:
            from .primal.small_milp import settle_by_milp

            mixture = planes.mixture()
            quantiles = planes.master.quantiles()
            seeds = [rounded(mixture, 0 * quantiles + q) for q in (0.001, 0.2, 0.5, 0.8, 0.999)]
            settle_by_milp(parts, seeds)
    finally:
        _report(parts, planes)


def _round_and_search(parts: Decomposition, planes: CuttingPlanes) -> None:
    run, mixture = parts.run, planes.mixture()
    run.details["undecided_commitments"] = undecided(mixture)
    search = parts.search_from(rounded(mixture, planes.master.quantiles()))
    if search is not None and search.repair(4 * MOST_TRIALS):
        search.offer_repaired()
        run.details["repair_moves"] = search.repair_moves
        run.log("rounding")
        if not run.proven:
            search.improve(search.trials + MOST_TRIALS, 0.98 * run.target_gap)
            search.offer()
            run.log("improvement")


def _report(parts: Decomposition, planes: CuttingPlanes) -> None:
    run, details = parts.run, parts.run.details
    run.iterations = planes.steps
    run.hull_prices = parts.relaxation.bus_prices(parts.dual.best.multipliers) / parts.problem.hours
    planes.report()
    if "undecided_commitments" in details:
        said = f"The dual left {counted(details['undecided_commitments'], 'commitment')} undecided"
        if details.get("repair_moves"):
            said += f"; its rounding was repaired in {counted(details['repair_moves'], 'move')}"
        if details["milp_commitments"]:
            said += f"; a MILP settled {counted(details['milp_commitments'], 'commitment')}"
        run.notes.append(f"{said}.")


def explain_open_gap(parts: Decomposition) -> None:
    run = parts.run
    if run.schedule is not None and not run.proven:
        run.notes.append(
            f"The search ended by itself at a gap of {percent(run.gap)}. The bound is the best that "
            "the dual can give, so what remains is duality gap, or a saving that the search did "
            "not find. The method hybrid can close it."
        )
