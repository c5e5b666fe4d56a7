"""What a case with scenarios would have cost, had its units been committed for the mean."""

import contextlib
from dataclasses import replace

from ..decomposition.dispatch.choice import choose_dispatch
from ..decomposition.relaxation.lagrangian import Relaxation
from ..models.case.scenarios import mean_of
from ..models.checker import check_schedule
from ..models.common.display import money
from ..models.problem.problem import Problem
from ..models.runs.account import Account
from ..models.runs.base_run import Infeasible, Stopped
from .choices import Choices
from .method import Recipe, run_method


def cost_planning_for_the_mean(recipe: Recipe, chosen: Choices, account: Account) -> None:
    problem = chosen.problem
    run = account.run
    if problem.scenarios == 1:
        return
    case = problem.case
    mean = problem.case.model_copy(update=mean_of(problem.case))
    account.details["cost_of_planning_for_the_mean"] = None
    said = "No time was left to cost a plan for the mean."
    with run.stage("plan for the mean"), contextlib.suppress(Stopped):
        part = run.part(mean)
        with contextlib.suppress(Infeasible):
            certain = replace(Problem.of(mean), unit_constraints=problem.unit_constraints)
            options = chosen.options.model_copy(update={"start_multipliers": None})
            own = replace(chosen, options=options, problem=certain, wants_prices=False)
            run_method(recipe, replace(own, given=()), Account(part))
        run.add_work_of(part)
        said = "The mean of the scenarios got no schedule, so a plan for it has no cost."
        if part.schedule is not None:
            schedule = choose_dispatch(
                Relaxation(problem), run, replace(chosen.dispatch, form="arrays")
            ).finish(part.schedule.on)
            said = "A commitment that is planned for the mean cannot serve every scenario."
            if schedule and (verdict := check_schedule(case, schedule)):
                account.details["cost_of_planning_for_the_mean"] = verdict.cost
                more = "more" if verdict.cost >= run.cost - 0.005 else "less"
                said = (
                    f"A commitment that is planned for the mean costs {money(verdict.cost)} over "
                    f"the scenarios, which is {money(abs(verdict.cost - run.cost))} {more}."
                )
    run.notes.append(said)
