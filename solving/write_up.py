"""The one place where the stages' reports become a result's `details`, notes and prices."""

from collections.abc import Sequence
from functools import partial
from math import inf

from ..decomposition.dual.case_dual import CaseDual
from ..decomposition.master.dual_proof import dual_proof
from ..decomposition.master.exact_dual import why_not_exact
from ..decomposition.stages.base import Step
from ..decomposition.stages.branching import TreeReport
from ..decomposition.stages.dual import (
    BoundReport,
    CutsReport,
    DualFigures,
    DualReport,
    ExactPricesReport,
    ExportsReport,
)
from ..decomposition.stages.iteration import IterationReport, PapersChoices
from ..decomposition.stages.polish import FallbackReport, ImprovementReport, Origin, RepairReport
from ..decomposition.stages.priority_list import PriorityReport
from ..decomposition.stages.search import SearchReport
from ..decomposition.stages.shared_state import Report
from ..decomposition.stages.state import State
from ..decomposition.stages.sub_mip import SubMipReport
from ..models.common.display import counted, money, percent
from ..models.runs.account import Account
from ..models.runs.base_run import BaseRun, finite
from .given.start import GivenReport
from .milp_stages import MilpReport, RestrictedMilp


def write_up(state: State, steps: Sequence[Step], account: Account) -> None:
    if any(isinstance(step, RestrictedMilp) for step in steps):
        # Programs read these of `hybrid`, whether or not it needed its MILP.
        account.details.update({"open_commitments": 0, "build_seconds": 0.0, "milp_rounds": 0})
    for report in state.reports:
        _write(report, state, account)
    if state.reports_of(DualReport):
        _sum_up_the_decomposition(state, account)
    if state.has_dual and state.setup.proves:
        record_multipliers(state.dual, account)
        if state.setup.box_step.keeps_schedules:
            _prove_the_dual_optimum(state, account)


def _prove_the_dual_optimum(state: State, account: Account) -> None:
    exact = state.reports_of(ExactPricesReport)
    generation = exact[-1].generation if exact else state.plain
    if generation.solution_at_ceiling is None:
        account.run.notes.append(
            "The proof has no upper bound on the dual optimum, because the run ended before it had "
            "a mix of real schedules that keeps every limit."
        )
    else:
        account.dual_proof = partial(dual_proof, state.dual, generation)


def record_multipliers(dual: CaseDual, account: Account) -> None:
    account.multipliers = dual.relaxation.named(dual.best.multipliers)
    account.details["dual_value"] = dual.best.value


def _write(report: Report, state: State, account: Account) -> None:
    """A report of a stage that may run several times leaves its note to the summing up."""
    details = account.details
    notes = account.run.notes
    match report:
        case GivenReport():
            notes += report.notes
        case IterationReport():
            _iteration(report, account)
        case PriorityReport():
            account.iterations = 1
            _own_cost(report.own_cost, account)
            if report.own_cost is None:
                notes.append(
                    "It has no own cost, because the list's commitment cannot be dispatched."
                )
        case BoundReport():
            notes.append(
                f"Polishing raised the bound by {money(report.gain)}, by column generation."
            )
            write_dual(report.figures, account)
        case RepairReport(origin):
            _origin(origin, account)
            notes.append(
                f"The first schedule comes from a commitment that missed its constraints by "
                f"{origin.missed_mw:,.1f} MW in all. It was repaired in "
                f"{counted(origin.repair_moves, 'move')}, and then cost {money(origin.cost)}."
            )
        case ImprovementReport():
            if report.origin:
                _origin(report.origin, account)
            if round(report.saved, 2):
                saved = money(report.saved)
                notes.append(f"Polishing lowered the cost by {saved}, by a local search.")
            else:
                notes.append("Polishing's local search found no cheaper schedule.")
        case FallbackReport():
            notes.append("The search had no schedule yet, so spare units were committed.")
        case SearchReport():
            if report.undecided_commitments is not None:
                details["undecided_commitments"] = report.undecided_commitments
            if report.repair_moves is not None:
                details["repair_moves"] = report.repair_moves
        case ExportsReport():
            details["export_limits"] = report.units
            notes.append(
                f"Holding {counted(report.units, 'unit')} to what a radial line can carry raised "
                f"the bound by {money(report.gain)}."
            )
        case CutsReport():
            details["cut_rounds"] = report.rounds
            details["bound_with_cuts"] = report.bound
        case TreeReport():
            details["bound_with_cuts"] = report.root_bound
            details["nodes"] = report.nodes
            details["leaves"] = report.leaves
            details["fixed_commitments"] = report.fixings
        case SubMipReport():
            details["milp_commitments"] = report.open_commitments
        case MilpReport():
            _milp(report, state, account)
        case DualReport() | ExactPricesReport():
            pass
        case _:
            raise NotImplementedError(f"nothing writes up a {type(report).__name__}")


def _iteration(report: IterationReport, account: Account) -> None:
    notes = account.run.notes
    _own_cost(report.own_cost, account)
    if start := report.warm_start:
        notes.append(
            f"Before the method began, {counted(start.steps, 'adaptive step')} improved the "
            f"priority list's prices. Those alone prove {money(start.bound)}."
        )
    write_course_of_iteration(report, account)
    if report.own_cost is None:
        notes.append("It has no own cost, because none of its commitments can be dispatched.")
    else:
        notes.append(f"Its own schedule is that of iteration {report.own_step or 1}.")
    if report.papers_choices:
        _papers_choices(report.papers_choices, account)


def write_course_of_iteration(report: IterationReport, account: Account[BaseRun]) -> None:
    details = account.details
    notes = account.run.notes
    account.iterations = report.steps
    details["converged"] = report.converged
    details["own_step"] = report.own_step
    if report.own_bound > -inf:
        details["bound_after_iteration"] = report.own_bound
    if report.was_cut_short:
        notes.append("Its iterations were cut short to leave time for a schedule.")
    ending = "converged" if report.converged else "did not converge"
    notes.append(f"It {ending} in {counted(report.steps, 'iteration')}.")
    if (sweeps := report.sweeps_at_its_limit) is not None:
        notes.append(f"It ended at max_sweeps, after {counted(round(sweeps), 'sweep')}.")
    if report.penalties:
        details["first_penalty"], details["last_penalty"] = report.penalties
    if report.papers_choices:
        details["epsilon"] = report.papers_choices.epsilon


def _papers_choices(choices: PapersChoices, account: Account) -> None:
    solver = "as a Pyomo model" if choices.subproblems_in_pyomo else "by the dynamic program"
    lp = "the paper's LP, in Pyomo" if choices.dispatch_in_pyomo else "its fast form, in arrays"
    account.run.notes.append(
        f"It ran with c = {account.details['last_penalty']:.3g} $/MW²h and "
        f"ε = {choices.epsilon:.3g} MW²h/$. "
        f"Each unit's eq. 12 was solved {solver}, and the dispatch by {lp}."
    )


def _own_cost(cost: float | None, account: Account) -> None:
    """These stand until a descent gives a better schedule."""
    details = account.details
    details["cost_before_repair"] = cost
    details["cost_after_repair"] = cost
    details["cost_after_improvement"] = cost
    if cost is not None:
        details["repair_moves"] = 0


def _origin(origin: Origin, account: Account) -> None:
    details = account.details
    details["missed_mw_before_repair"] = origin.missed_mw
    details["cost_before_repair"] = None if origin.repair_moves else origin.cost_after_repair
    details["repair_moves"] = origin.repair_moves
    details["cost_after_repair"] = origin.cost_after_repair
    details["improvement_moves"] = origin.improvement_moves
    details["cost_after_improvement"] = origin.cost


def write_dual(figures: DualFigures, account: Account[BaseRun]) -> None:
    details = account.details
    details["dual_steps"] = figures.steps
    details["dual_solved"] = figures.is_solved
    details["dual_distance"] = finite(figures.distance)
    details["dual_at_most"] = finite(figures.ceiling)
    details["dual_is_relaxed"] = figures.is_relaxed
    if not figures.is_solved:
        spent = counted(figures.steps, "iteration")
        account.run.notes.append(f"The dual was stopped short of its optimum, after {spent}.")


def _milp(report: MilpReport, state: State, account: Account) -> None:
    details = account.details
    notes = account.run.notes
    account.iterations = report.milp.rounds or 1
    details["solver"] = report.solver
    details["build_seconds"] = report.build_seconds
    details["milp_rounds"] = report.milp.rounds
    if root := report.milp.root:
        details["lp_bound"] = root.lp_bound
        details["cuts_found"] = root.found
        details["cuts_binding"] = root.binding
    if report.open_commitments is None:
        if state.has_dual:
            notes.append("The decomposition found no schedule, so the whole MILP was solved.")
        return
    details["open_commitments"] = report.open_commitments
    if report.was_searched:
        size = len(state.problem.fleet) * state.problem.horizon
        notes.append(
            f"Of the {size:,} decisions between on and off, the bound settled all but "
            f"{report.open_commitments:,}, and the MILP took on those."
        )


def _sum_up_the_decomposition(state: State, account: Account) -> None:
    """For any method that has the stage `Dual`."""
    dual = state.reports_of(DualReport)[-1].figures
    account.iterations = dual.steps or account.iterations
    if trees := state.reports_of(TreeReport):
        _tree(trees[-1], account)
    if cuts := state.reports_of(CutsReport):
        _cuts(cuts, account)
    write_dual(dual, account)
    _prices(dual, state, account)
    _schedules(account)


def explain_open_gap(state: State, account: Account) -> None:
    """For a decomposition that has run to its end. A MILP gives its own reasons."""
    run = account.run
    duals = state.reports_of(DualReport)
    if run.proven or not duals or state.reports_of(MilpReport):
        return
    if trees := state.reports_of(TreeReport):
        run.notes.append(_open_tree(trees[-1]))
    elif run.schedule is not None:
        has_cuts = bool(state.reports_of(CutsReport))
        run.notes.append(_open_gap(duals[-1].figures, has_cuts, state))


def _tree(tree: TreeReport, account: Account) -> None:
    account.run.notes.append(
        f"The tree has {tree.leaves:,} {'leaf' if tree.leaves == 1 else 'leaves'}. It uses "
        f"{counted(tree.cuts, 'cut')}, and reduced costs settled "
        f"{counted(tree.fixings, 'decision')} between on and off."
    )


def _cuts(reports: Sequence[CutsReport], account: Account) -> None:
    last = reports[-1]
    gain = sum(report.gain for report in reports)
    account.details["cuts_found"] = last.found
    account.details["cuts_binding"] = last.binding
    account.run.notes.append(
        f"Cuts raised the bound by {money(gain)}. It found {last.found:,} in "
        f"{counted(last.rounds, 'round')}, and {last.binding:,} of them bind."
    )


def _prices(dual: DualFigures, state: State, account: Account) -> None:
    notes = account.run.notes
    account.hull_prices = dual.prices
    if exact_reports := state.reports_of(ExactPricesReport):
        exact = exact_reports[-1].figures
        account.hull_prices = exact.prices
        account.details["dual_at_least"] = exact.value
        account.details["dual_at_most"] = finite(exact.ceiling)
        if not exact.is_solved:
            notes.append(
                "Its convex-hull prices are rough: the exact dual was stopped short of its optimum."
            )
    elif dual.is_relaxed:
        notes.append(
            "Its convex-hull prices may not be the exact ones, because "
            f"{why_not_exact(state.problem)}. With a dual_tolerance, those rules are put back "
            "unless the case is very large."
        )


def _schedules(account: Account) -> None:
    details = account.details
    settled = details.setdefault("milp_commitments", 0)
    if "undecided_commitments" not in details:
        return
    notes = account.run.notes
    undecided = counted(details["undecided_commitments"], "decision")
    notes.append(f"The dual's best mix of schedules left {undecided} between on and off open.")
    if moves := details.get("repair_moves"):
        notes.append(f"The best schedule comes from a repair of {counted(moves, 'move')}.")
    if settled:
        notes.append(f"A small MILP then settled {counted(settled, 'decision')}.")


def _open_tree(tree: TreeReport) -> str:
    if tree.is_spent:
        return f"The search ended at the limit of its effort, after {tree.nodes:,} nodes."
    return (
        "The search ended at a leaf whose commitment is whole, yet whose bound is only "
        f"{money(tree.unsettled_bound)}. No branch can close that: it comes from a subproblem "
        "that is relaxed, such as a store's, or from rounding error. The method milp can."
    )


def _open_gap(dual: DualFigures, has_cuts: bool, state: State) -> str:
    why = "The bound may also be below the best that prices can give."
    closers = "branch and hybrid"
    if dual.is_relaxed:
        why = f"Some of the bound is also lost because {why_not_exact(state.problem)}."
        closers = "milp and hybrid"
    elif dual.is_solved:
        why = "No further cut helped." if has_cuts else "No Lagrangian bound can be higher."
    return (
        f"The search ended by itself at a gap of {percent(state.run.gap)}. What remains is duality "
        f"gap, or a saving that the search did not find. {why} The methods {closers} can close it."
    )
