"""The whole problem as a Pyomo model: for a user to change and solve, and back as a result."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...formats.output import replacing
from ...models.blocks.provision import provision
from ...models.blocks.system import SystemModel
from ...models.blocks.unit import by_period, cells
from ...models.case.case import Case
from ...models.case.schedule import Schedule
from ...models.common.errors import InputError
from ...models.problem.problem import Problem
from ...models.runs.options import Options
from ...models.runs.result import Result
from ...models.runs.run import Run
from ...solving.given.evaluate import mended, outcome
from ...solving.solve import problem_of

# A solver that answers through a text file gives eight digits.
_SOLVER_ROUNDING_MW = 1e-3


def pyomo_model(case: Case, options: Options, line_limits: bool) -> Any:
    problem = problem_of(case, options)
    system = SystemModel(problem, Run(case), options.gap)
    if line_limits:
        system.add_limits(problem.network.all_limits(problem.periods))
    system.model.ucgap_case = case
    system.model.ucgap_has_line_limits = line_limits
    return system.model


def write_model(model: Any, path: Path) -> None:
    """As .lp or .mps, with names such as unit(G1)_on(3)."""
    taken: set[str] = set()

    def label(component: Any) -> str:
        name = (
            component.getname(fully_qualified=True)
            .replace("'", "")
            .translate(str.maketrans("[]", "()"))
        )
        name = unique = re.sub(
            r"[^A-Za-z0-9_()]", "_", name.replace("-1)", "rev)") if "line_limit" in name else name
        )[:200]
        while unique in taken:
            unique = f"{name}_{len(taken)}"
        taken.add(unique)
        return unique

    with replacing(path) as staged:
        model.write(
            str(staged),
            format={".lp": "cpxlp"}.get(path.suffix.lower(), "mps"),
            io_options={"labeler": label},
        )


def result_from_model(model: Any, label: str) -> Result:
    case = getattr(model, "ucgap_case", None)
    if not isinstance(case, Case):
        raise InputError("model: expected one that build_model made")
    if getattr(model, "ucgap_is_extended", False):
        raise InputError(
            "model: it has an injection that its case lacks; check it against its split instead"
        )
    run = Run(case)
    problem = Problem.of(case)
    with run.stage("evaluation"):
        schedule = _schedule(model, problem)
        checked = mended(problem, schedule, {}, 0 if case.scenarios else _SOLVER_ROUNDING_MW, run)
        run.offer(checked.schedule if checked.verdict else None)
    run.notes.append(
        "The cost is that of the case, whatever the model's objective was. No bound is claimed."
    )
    return outcome(run, checked.schedule, checked.verdict, label)


def _value(variable: Any) -> float:
    """A solver leaves out a variable that is in no constraint."""
    if variable.value is not None:
        return float(variable.value)
    return float(
        np.clip(
            0,
            -np.inf if variable.lb is None else variable.lb,
            np.inf if variable.ub is None else variable.ub,
        )
    )


def _schedule(model: Any, problem: Problem) -> Schedule:
    case = problem.case
    blocks = list(model.unit.values())
    supply = problem.supply
    if all(v.value is None or v.fixed for block in blocks for v in by_period(block, "above")):
        raise InputError("model: it has no solution yet; solve it, and load the solution, first")
    on = np.array([[_value(v) for v in block.on.values()] for block in blocks])
    if np.abs(on - on.round()).max() > 1e-4:
        raise InputError("model: its commitment is fractional, so it is no schedule")
    above = np.array([[_value(v) for v in by_period(block, "above")] for block in blocks])
    supplied = np.zeros(len(supply))
    for table, quantities in supply.variables.items():
        for quantity, variables in quantities.items():
            for block, own in zip(getattr(model, table, {}).values(), variables, strict=True):
                supplied[own] = [_value(v) for v in block.component(quantity).values()]
    supplied[supply.shortage.ravel()] = [
        _value(v) for v in getattr(model, "shortage_mw", {}).values()
    ]
    supplied[supply.held[supply.held >= 0]] = [
        _value(v) for v in getattr(model, "held", {}).values()
    ]
    held = [
        [
            [sum(map(_value, provision(at, product.name, t))) for at, t in cells(block)]
            for product in case.reserves
        ]
        for block in blocks
    ]
    shape = len(blocks), len(case.reserves), problem.periods
    schedule = problem.schedule(on > 0.5, above, supplied, np.reshape(held, shape))
    # A user may have loosened a limit, which the checker must then see.
    output = problem.least_output(schedule.on) + above
    return replace(
        schedule,
        output_mw=np.where(abs(output - schedule.output_mw) > 1e-3, output, schedule.output_mw),
    )
