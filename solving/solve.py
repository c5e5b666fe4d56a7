"""Solve a case by any method, and account for however the run ends."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from ..decomposition.dual.rule import Rule
from ..decomposition.stages.settings import Settings
from ..models.case.case import Case
from ..models.common.errors import InputError, Refused, suggestion
from ..models.common.garbage_collection import garbage_collection_paused
from ..models.problem.problem import Problem
from ..models.problem.quick_infeasibility import Finding, quick_findings
from ..models.runs.account import Account
from ..models.runs.faults import is_users
from ..models.runs.options import ANY_RULE, Options
from ..models.runs.result import Result
from ..models.runs.result_conversion import result_of
from ..models.runs.run import Infeasible, Record, Run, Stopped
from ..models.solvers.highs import SolverError, scheduler_released
from ..models.solvers.resource_limits import eased_if_needed
from .mean_plan import cost_planning_for_the_mean
from .methods import method_of, name_of, resolved
from .rolling.roll import refuse_what_needs_windows, roll

Progress = Callable[[Record], None]
_MOST_FINDINGS_SAID = 12
# In $/MWh. Below this a cost is lost among the absolute tolerances of the searches.
_LEAST_PRICE = 1e-4


def problem_of(
    case: Case, options: Options, check_clock: Callable[[], None] = lambda: None
) -> Problem:
    given = options.unit_constraints
    names = [unit.name for unit in case.units]
    by_name = dict.fromkeys(names, given) if callable(given) else given or {}
    for name in by_name.keys() - set(names):
        raise InputError(
            f"option unit_constraints: there is no unit '{name}'{suggestion(name, names)}"
        )
    if 0 < (dearest := max(unit.one_hour_price for unit in case.units)) < _LEAST_PRICE:
        raise Refused(
            f"{case.name}: the dearest unit costs {dearest:.3g} a MWh, which is too small to solve "
            "with; scale the costs up, by giving them in a smaller unit of money"
        )
    functions = {index: by_name[name] for index, name in enumerate(names) if name in by_name}
    with garbage_collection_paused():
        problem = Problem.of(case, None, check_clock)
    supply = eased_if_needed(problem.supply, Run(case))
    return replace(problem, supply=supply, unit_constraints=functions)


def solve(
    case: Case,
    chosen: str | Rule,
    options: Options,
    progress: Progress | None = None,
    within: Run | None = None,
) -> Result:
    """Outside the main thread, Ctrl-C reaches it through the run that it is `within`."""
    method = name_of(chosen := resolved(chosen))
    kind = chosen if isinstance(chosen, str) else ANY_RULE
    unused = options.unused_by(kind)
    if options.solver != "highs" and "solver" not in unused:
        from ..reference.other_solvers import open_solver

        open_solver(options.solver)
    refuse_what_needs_windows(case, method, options)
    run = Run(case, options.gap, options.time_limit, options.threads, progress, within)
    account = Account(run)
    if unused:
        run.notes.append(
            f"{method} has no use for these options, and ignored them: {', '.join(unused)}."
        )
    if options.unit_constraints:
        run.notes.append(
            "The unit_constraints are outside the case, so neither the checker nor the verifier "
            "sees them. What they add to the bound stands on the solver's word."
        )
    stopped_by = None
    with run.catching_interrupts(), scheduler_released():
        try:
            _solve_or_diagnose(problem_of(case, options, run.check_clock), chosen, options, account)
        except (Stopped, KeyboardInterrupt) as stop:
            run.interrupted |= isinstance(stop, KeyboardInterrupt)
            run.was_stopped = True
        except SolverError as error:
            run.notes.append(f"The run ended early, in the stage '{run.present_stage}': {error}.")
            stopped_by = "solver_error"
        except Exception as error:
            if isinstance(error, InputError) or is_users(error):
                raise
            account.record_fault(error, run.present_stage)
        if run.interrupted or (within and within.interrupted and run.was_stopped):
            stopped_by = "interrupt"
            run.notes.append("The run was interrupted; this is the best it had found.")
        elif run.was_stopped:
            stopped_by = "time_limit"
            limit = (
                f"time limit of {options.time_limit:g} s"
                if options.time_limit
                else "solver's limit"
            )
            run.notes.append(f"The run stopped at its {limit}.")
        return result_of(account, method, options.to_record(kind), stopped_by)


def _solve_or_diagnose(
    problem: Problem, chosen: str | Rule, options: Options, account: Account
) -> None:
    method = name_of(chosen)
    run = account.run
    settings = Settings.of(options, problem)
    stages = method_of(chosen, options)
    if findings := quick_findings(problem):
        with run.stage("diagnosis"):
            return _record(account, findings)
    proof = None
    try:
        if options.window_h is None or options.window_h >= problem.horizon * problem.hours:
            stages(problem, settings, account)
        elif not roll(problem, method, stages, options, account):
            return None
    except Infeasible as infeasible:
        proof = str(infeasible)
        account.is_infeasible = True
        run.notes = []
    if run.schedule is not None:
        return None if proof else cost_planning_for_the_mean(problem, stages, settings, account)
    from ..reference.diagnosis import diagnose

    with run.stage("diagnosis"), contextlib.suppress(Stopped):
        if findings := diagnose(problem, run):
            return _record(account, findings)
        if proof is None:
            run.notes.append(f"{method} found no schedule, though one exists: try milp or hybrid.")
            return None
    run.notes.append(
        f"The case is infeasible. {proof}" if proof else f"{method} found no schedule."
    )
    return run.check_clock()


def _record(account: Account, findings: list[Finding]) -> None:
    run = account.run
    account.is_infeasible = True
    account.findings = [finding._asdict() for finding in findings]
    run.notes = ["The case is infeasible.", *(f.message for f in findings[:_MOST_FINDINGS_SAID])]
    if len(findings) > _MOST_FINDINGS_SAID:
        run.notes.append(
            f"The result's diagnosis lists {len(findings) - _MOST_FINDINGS_SAID} more."
        )
