"""Our repair by itself: make a user's commitment feasible, and dispatch it."""

from dataclasses import replace

from ..models.case.case import Case
from ..models.runs.options import Options
from ..models.runs.result import Result
from .choices import Choices
from .method import Method
from .solve import REPAIR, Progress, solve_by


def repair(case: Case, table: object, options: Options, progress: Progress | None = None) -> Result:
    starting = options.model_copy(update={"start_from": table})
    return solve_by(_repair_alone, case, REPAIR, "priority", starting, progress)


def _repair_alone(chosen: Choices) -> Method:
    return Method(replace(chosen.setup, proves=False), chosen.given)
