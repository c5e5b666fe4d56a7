"""Race a user's Pyomo model: its LP bound, and its time to the asked gap."""

import math
from typing import Any

import pyomo.environ as pyo

from ...models.case.case import Case
from ...models.common.display import money
from ...models.runs.base_run import Stopped
from ...models.runs.options import Options
from ...models.runs.result import Result, ResultData, changed
from ...models.runs.run import Run
from ...models.solvers.highs import PROVING, MipSolution, scheduler_released
from ...models.solvers.pyomo_program import PyomoProgram
from .pyomo_model import result_from_model


def solve_formulation(case: Case, model: Any, label: str, options: Options) -> Result:
    """The model may cut schedules off, so its bounds are claims. Its schedule is checked."""
    run = Run(case, options.gap, options.time_limit)
    search = MipSolution()
    relaxed = None
    with scheduler_released():
        try:
            program = PyomoProgram(model, run, **PROVING)
            relaxed = program.solve_lp()
            program.set_integer(program.integers)
            search = program.solve_mip(options.gap, threads=options.threads)
        except Stopped:
            pass
    if search.values is None:
        said = "Its model has no solution." if search.finished else "It found no schedule in time."
        result = Result(ResultData(method=label, status="no_schedule", notes=[said]))
    else:
        variables = list(model.component_data_objects(pyo.Var))
        for variable, value in zip(
            variables, search.values[program.columns_of(variables)], strict=True
        ):
            variable.set_value(float(value), skip_validation=True)
        result = result_from_model(model, label)
        result.notes[-1] = "The cost is that of the case, whatever the model's objective was."
    if relaxed:
        result.details["lp_bound"] = relaxed.objective
        result.notes.append(f"Its LP relaxation gives {money(relaxed.objective)}.")
    if math.isfinite(search.bound):
        result.details["claimed_bound"] = search.bound
        result.notes.append("Its bounds hold for its own model, and are not verified for the case.")
    return changed(result, stopped_by=None if search.finished else "time_limit")
