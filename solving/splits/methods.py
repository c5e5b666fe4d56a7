"""Every method on a split, as its list of stages."""

from collections.abc import Sequence

from ...decomposition.dual.rule import Rule
from ...decomposition.master.column_generation import Goal
from ...decomposition.splits.neighbourhoods import around_the_best, around_the_dual
from ...decomposition.splits.stages import FirstSolution, SmallMilps, WholeMilp
from ...decomposition.splits.state import SplitState
from ...decomposition.stages.base import Step
from ...decomposition.stages.dual import Bound, Dual
from ...models.common.errors import Refused
from ...models.runs.options import Options
from ...models.runs.split_run import SplitRun
from ...models.split.split import Split
from ..choices import POLISHED_BOUND, start_multipliers
from ..rules import RULES, iteration_of, rule_of

Steps = Sequence[Step[SplitState]]
REPAIR = SmallMilps("repair", around_the_dual, ends_at_a_solution=True)
_OPTIONS_FOR_A_CASE = (
    "window_h",
    "step_h",
    "resume",
    "unit_constraints",
    "solver",
    "subproblem",
    "dispatch",
)


def steps_of(method: str | Rule, options: Options, given: Steps) -> Steps:
    """`given` is the stage for the option `start_from`, if that is set."""
    if rule := rule_of(method, options):
        return _iterative(rule, options, given)
    if method == "milp":
        return [*given, WholeMilp()]
    bundle: Steps = [
        *given,
        Dual("dual", dual_goal(options)),
        SmallMilps("repair", around_the_dual),
    ]
    if method == "hybrid":
        return [*bundle, WholeMilp()]
    return [*bundle, FirstSolution(), SmallMilps("improvement", around_the_best)]


def _iterative(rule: Rule, options: Options, given: Steps) -> Steps:
    """A given solution comes second, so that the own cost is the rule's alone."""
    iteration = iteration_of(rule, options)
    if not options.polish:
        return [iteration, *given, REPAIR, FirstSolution()]
    return [
        iteration,
        *given,
        Bound(Goal(options.dual_tolerance or POLISHED_BOUND)),
        REPAIR,
        FirstSolution(),
        SmallMilps("improvement", around_the_best),
    ]


def dual_goal(options: Options) -> Goal:
    return Goal(options.dual_tolerance or Goal.tolerance)


def state_of(run: SplitRun, options: Options) -> SplitState:
    """The blocks' own gaps take a tenth of what the dual may be short of its optimum."""
    start = start_multipliers(options, run.split)
    return SplitState(run, start, block_gap=dual_goal(options).tolerance / 10)


def refuse_what_needs_a_case(split: Split, method: str | Rule, options: Options) -> None:
    if isinstance(method, str) and method not in (*RULES, "bundle", "hybrid", "milp"):
        raise Refused(
            f"{split.name}: {method} needs a case, since it has to know what a unit is; "
            "use bundle, hybrid or milp"
        )
    defaults = Options.model_fields
    faults = [
        f"{split.name}: the option {name} is for a case, and does not go with a Pyomo model"
        for name in _OPTIONS_FOR_A_CASE
        if getattr(options, name) != defaults[name].default
    ]
    if faults:
        raise Refused(*faults)
