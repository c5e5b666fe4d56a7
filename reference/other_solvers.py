"""Any MILP solver that Pyomo drives, in the place of HiGHS's branch and bound."""

import contextlib
import logging
import math
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory as NewFactory
from pyomo.opt.solver import SystemCallSolver

from ..models.blocks.system import SystemModel
from ..models.common.arrays import ColumnValues
from ..models.common.errors import InputError
from ..models.runs.run import Run
from ..models.solvers.highs import MipSolution, SolverError
from ..models.solvers.system_program import SystemProgram

# The gap, the time limit and the threads in each solver's own words. Pyomo's newer interfaces
# translate them by themselves.
_WORDS = {
    "cbc": ("ratioGap", "seconds", "threads"),
    "cplex": ("mip_tolerances_mipgap", "timelimit", "threads"),
    "glpk": ("mipgap", "tmlim", None),
    "gurobi": ("MIPGap", "TimeLimit", "Threads"),
    "highs": ("mip_rel_gap", "time_limit", "threads"),
    "mosek": ("dparam.mio_tol_rel_gap", "dparam.optimizer_max_time", "iparam.num_threads"),
    "scip": ("limits/gap", "limits/time", None),
    "xpress": ("miprelstop", "timelimit", "threads"),
}
_FORMS = ("{}_direct", "{}")
# Where an interface of Pyomo's is of no use, another to the same solver stands in. xpress_direct
# takes no named expressions. appsi_cbc gives no bound, and fails on the version of cbcbox's CBC.
_STAND_INS = {
    "xpress_direct": "xpress_persistent",
    "appsi_cbc": "cbc",
}
# Pyomo's results lose these bounds, or put the cost in their place, so they are read from the log.
_NUMBER = r"([-+]?\d+\.?\d*(?:e[-+]?\d+)?)"
_PRINTED_BOUND = re.compile(
    "|".join(
        (
            rf"^Lower bound: +{_NUMBER}",  # CBC
            rf"^\+ *\d+: (?:mip =|>>>>>) .* >= +{_NUMBER}",  # GLPK
            rf"^Dual Bound +: +{_NUMBER}",  # SCIP
            rf"best bound {_NUMBER}",  # Gurobi
            rf"Current MIP best bound = +{_NUMBER}",  # CPLEX
        )
    ),
    re.MULTILINE,
)
_GLPK_MET_THE_GAP = "RELATIVE MIP GAP TOLERANCE REACHED"


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


def _open(name: str) -> Any:
    """The solver of this name, or None if it is not installed."""
    name = _STAND_INS.get(name, name)
    with _quietly(), contextlib.suppress(Exception):  # a solver that is half there fails anyhow
        if name in NewFactory:
            solver = NewFactory(name)
            return solver if solver.available() and "rel_gap" in solver.config else None
        if name not in pyo.SolverFactory:
            return None
        place = {}
        if name == "cbc" and not shutil.which("cbc"):
            import cbcbox

            place = {"executable": cbcbox.cbc_bin_path()}
        solver = pyo.SolverFactory(name, **place)
        return solver if solver.available(exception_flag=False) else None
    return None


def solvers_at_hand() -> list[str]:
    others = (form.format(family) for family in _WORDS if family != "highs" for form in _FORMS)
    return ["highs", *(name for name in others if _open(name))]


def open_solver(name: str) -> Any:
    """A family's name, such as scip, also stands for its Python interface."""
    for form in _FORMS:
        if solver := _open(form.format(name)):
            return solver
    raise InputError(
        f"solver '{name}': not found; those at hand are {', '.join(solvers_at_hand())}"
    )


class OtherSolverProgram(SystemProgram):
    """HiGHS still solves the LPs that screen the line limits and complete a start."""

    def __init__(self, system: SystemModel, run: Run, name: str) -> None:
        super().__init__(system, run)
        self._name = _STAND_INS.get(name, name)
        if self._name != name:
            run.notes.append(f"{name} cannot solve this model, so {self._name} stood in for it.")

    def _search(
        self, gap: float, threads: int, start: ColumnValues | None, watch: Callable[..., bool]
    ) -> MipSolution:
        self._run.check_clock()
        variables = list(self.system.model.component_data_objects(pyo.Var))
        columns = self.columns_of(variables)
        for variable, column in zip(variables, columns.tolist(), strict=True):
            variable.bounds = float(self.lower[column]), float(self.upper[column])
            value = None if start is None else float(start[column])
            is_whole = value is not None and variable.is_integer()
            variable.set_value(round(value or 0) if is_whole else value, skip_validation=True)
        solver = open_solver(self._name)
        seconds = max(self._run.seconds_left, 1)
        solve = self._solve_classic if hasattr(solver, "options") else self._solve_new
        try:
            with _quietly():
                search = solve(
                    solver,
                    gap,
                    None if math.isinf(seconds) else seconds,
                    threads,
                    start is not None,
                )
        except Exception as error:  # each solver has errors of its own, as for its licence
            raise SolverError(
                f"{self._name} failed: {' '.join(str(error).split()).rstrip('.')}"
            ) from None
        if search.objective < math.inf:
            search.values = np.clip(0, self.lower, self.upper)
            known = [
                (c, v.value) for c, v in zip(columns, variables, strict=True) if v.value is not None
            ]
            search.values[[column for column, _ in known]] = [value for _, value in known]
            watch(search, True)
        self._run.was_stopped |= not search.finished
        return search

    def _solve_new(
        self, solver: Any, gap: float, seconds: float | None, threads: int, is_warm: bool
    ) -> MipSolution:
        warm = (
            {"warmstart_discrete_vars": is_warm}
            if "warmstart_discrete_vars" in solver.config
            else {}
        )
        results = solver.solve(
            self.system.model,
            rel_gap=gap,
            time_limit=seconds,
            threads=threads,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            **warm,
        )
        ending = results.termination_condition.name
        if ending in ("provenInfeasible", "infeasibleOrUnbounded"):
            return MipSolution(bound=math.inf, finished=True)
        search = MipSolution(
            bound=_known(results.objective_bound), finished=ending == "convergenceCriteriaSatisfied"
        )
        if results.solution_status.name in ("feasible", "optimal"):
            results.solution_loader.load_vars()
            search.objective = results.incumbent_objective
            search.finished |= search.objective - search.bound <= gap * abs(search.objective)
        return search

    def _solve_classic(
        self, solver: Any, gap: float, seconds: float | None, threads: int, is_warm: bool
    ) -> MipSolution:
        model = self.system.model
        words = next((words for family, words in _WORDS.items() if family in self._name), None)
        if words is None:
            self._run.notes.append(
                f"{self._name} ran with its own gap, time limit and threads, and its bound is "
                f"not used."
            )
        values = gap, seconds and math.ceil(seconds), threads
        options: dict[str, Any] = {
            word: value
            for word, value in zip(words or (), values, strict=False)
            if word and value is not None
        }
        if self._name == "cbc":
            options["timeMode"] = "elapsed"
        if hasattr(solver, "set_instance") and not self._name.startswith("appsi"):
            solver.set_instance(model)
        results, log = self._run_classic(solver, options)
        ending = str(results.solver.termination_condition)
        if ending in ("infeasible", "infeasibleOrUnbounded"):
            # CBC says this too when its time runs out in the preprocessing.
            is_proven = self._run.seconds_left > 0
            return MipSolution(bound=math.inf if is_proven else -math.inf, finished=is_proven)
        search = MipSolution(finished=ending == "optimal" or _GLPK_MET_THE_GAP in log)
        if len(results.solution) and ending != "intermediateNonInteger":
            model.solutions.load_from(results)
            search.objective = pyo.value(model.total_cost, exception=False) or _known(
                results.problem.upper_bound
            )
        if words is None:
            return search
        search.bound = bound_in_log(log)
        if not log and "cbc" not in self._name:  # a Python interface, which gives the true bound
            search.bound = _known(results.problem.lower_bound)
        if ending == "optimal":
            search.bound = max(search.bound, search.objective - gap * abs(search.objective))
        elif search.bound == -math.inf:
            self._run.notes.append(
                f"{self._name} stopped, and neither it nor its log gave a bound."
            )
        return search

    def _run_classic(self, solver: Any, options: dict[str, Any]) -> tuple[Any, str]:
        """Its results, and its log if it is a program of its own."""
        solve = partial(solver.solve, self.system.model, options=options, load_solutions=False)
        if not isinstance(solver, SystemCallSolver):
            return solve(), ""
        with tempfile.TemporaryDirectory() as folder:
            results = solve(logfile=str(path := Path(folder) / "log"))
            return results, path.read_text(errors="replace", encoding="utf-8")


def bound_in_log(log: str) -> float:
    """The last bound that a solver printed, less one in its last digit, which it rounded."""
    printed = [next(filter(None, found)) for found in _PRINTED_BOUND.findall(log)]
    if not printed:
        return -math.inf
    last = Decimal(printed[-1])
    return _known(float(last - Decimal(1).scaleb(int(last.as_tuple().exponent))))


def _known(bound: float | None) -> float:
    return float(bound) if bound is not None and abs(bound) < 1e19 else -math.inf
