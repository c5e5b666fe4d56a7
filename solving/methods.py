"""Every method, as its list of stages. `choices.py` has the settings that depend on the case.

A stage is left out once the gap is proven. The result says what the others earned and spent.
"""

from dataclasses import replace
from functools import partial

from ..decomposition.dual.rule import Rule
from ..decomposition.heuristics.at_hand import NearMisses, PlainAnswer
from ..decomposition.heuristics.perturbation import Perturbation
from ..decomposition.heuristics.priority_lists import PriorityLists
from ..decomposition.heuristics.rounding import Rounding
from ..decomposition.local_search.descent import REPAIR_ONLY
from ..decomposition.stages.base import Repeat, Step, When
from ..decomposition.stages.branching import Branching, RootCuts, RootRounding
from ..decomposition.stages.dual import Cuts, Dual
from ..decomposition.stages.polish import Repair
from ..decomposition.stages.priority_list import PriorityList
from ..decomposition.stages.search import Meanwhile, Search
from ..decomposition.stages.sub_mip import SubMip
from ..models.runs.options import Options, method_named
from .choices import Choices
from .method import Method, Recipe
from .milp_stages import EarlySchedule, RestrictedMilp, WholeMilp, Windows
from .rolling.days import DayByDay
from .rules import rule_of


def milp(chosen: Choices) -> Method:
    steps = [
        *chosen.given,
        EarlySchedule(),
        WholeMilp(chosen.options.solver),
    ]
    return Method(chosen.setup, steps)


def iterative(rule: Rule, chosen: Choices) -> Method:
    """A given schedule comes second, so that the own cost is the rule's alone."""
    steps = [
        chosen.iteration(rule),
        *chosen.given,
        When(chosen.is_polished, chosen.polished_bound),
        Repair(heuristics=[NearMisses(), Rounding(), PlainAnswer(), Perturbation()]),
        When(chosen.is_polished, [chosen.improvement(second_start=Rounding())]),
    ]
    return Method(chosen.setup, steps)


def priority(chosen: Choices) -> Method:
    generous_list = PriorityLists(margins=(0.02,))
    steps = [
        PriorityList(),
        *chosen.given,
        Repair(heuristics=[NearMisses(), PlainAnswer(), Perturbation()]),
        When(chosen.is_polished, [chosen.improvement(second_start=generous_list)]),
    ]
    return Method(replace(chosen.setup, proves=False), steps)


def bundle(chosen: Choices) -> Method:
    steps = [
        *chosen.given,
        Dual("dual", chosen.rough_dual),
        _first_search(chosen),
        *_with_more_days(chosen, [Dual("finer dual", chosen.fine_dual)]),
        chosen.finer_rounding,
        When(chosen.is_far_from_proven, [chosen.restarts, SubMip()]),
        *chosen.exact_prices,
    ]
    return Method(chosen.setup, steps)


def cuts(chosen: Choices) -> Method:
    steps = [
        *chosen.given,
        *chosen.first_bound(chosen.rough_dual),
        _first_search(chosen),
        *_with_more_days(chosen, chosen.finer_dual(chosen.fine_dual)),
        Repeat([Cuts(), chosen.tight_rounding], chosen.passes),
        When(chosen.is_far_from_proven, [chosen.restarts, SubMip()]),
        *chosen.exact_prices,
    ]
    return Method(chosen.setup, steps)


def branch(chosen: Choices) -> Method:
    roughest = chosen.dual_before_a_tree
    steps = [
        *chosen.given,
        *chosen.first_bound(roughest or chosen.rough_dual),
        _first_search(chosen),
        *_with_more_days(chosen, chosen.finer_dual(roughest or chosen.fine_dual)),
        *chosen.cuts_before_a_tree,
        RootCuts(),
        RootRounding(chosen.descent),
        Branching(chosen.descent),
        *chosen.exact_prices,
    ]
    notes = ["Its convex-hull prices are rough; dual_tolerance sharpens them."] if roughest else []
    return Method(chosen.setup, steps, notes)


def hybrid(chosen: Choices) -> Method:
    """A small fleet goes to the tree, and a large one or what the tree leaves open to the MILP."""
    if not chosen.problem.fleet.is_convex().all():
        note = "A curve is not convex, so the MILP solved the case without the dual."
        return replace(milp(chosen), notes=[note])
    closing_the_gap = [
        *chosen.short_tree,
        Repeat([Cuts(), chosen.tight_rounding], chosen.passes),
        chosen.restarts,
        Windows(chosen.options.solver),
        RestrictedMilp(chosen.options.solver),
    ]
    steps = [
        *chosen.given,
        *chosen.first_bound(chosen.rough_dual),
        _first_search(chosen),
        *_with_more_days(chosen, chosen.finer_dual(chosen.fine_dual)),
        *chosen.where_worth_proving(closing_the_gap),
        *chosen.exact_prices,
    ]
    return Method(chosen.setup, steps)


def _first_search(chosen: Choices) -> Step:
    """Where each day is a small case, solving the days is as quick as a rounding, and better."""
    if chosen.splits_in_days and chosen.has_small_days:
        return Search("days", [DayByDay(_one_day)], REPAIR_ONLY)
    return chosen.rounding


def _with_more_days(chosen: Choices, finer_dual: list[Step]) -> list[Step]:
    """A pass through the days on the second core, and two more at the finer dual's prices."""
    if not chosen.splits_in_days:
        return finer_dual
    one_pass = DayByDay(_one_day, follows_a_pass=chosen.has_small_days)
    return [
        Meanwhile("days", one_pass, REPAIR_ONLY, finer_dual),
        Search("days", [DayByDay(_one_day, passes=2)], REPAIR_ONLY),
    ]


def _one_day(chosen: Choices) -> Method:
    """Only a day's commitment is kept, so its dispatch need not follow the quadratics closely."""
    method = cuts(chosen)
    rough = replace(method.setup.dispatch, zoom_radii=())
    return replace(method, setup=replace(method.setup, dispatch=rough))


RECIPES: dict[str, Recipe] = {
    "milp": milp,
    "priority": priority,
    "bundle": bundle,
    "cuts": cuts,
    "branch": branch,
    "hybrid": hybrid,
}


def recipe_of(method: str | Rule, options: Options) -> Recipe:
    rule = rule_of(method, options)
    return RECIPES[str(method)] if rule is None else partial(iterative, rule)


def resolved(method: object) -> str | Rule:
    """One of our names, or a rule. A rule's class stands for an instance with its defaults."""
    if isinstance(method, type) and issubclass(method, Rule):
        return method()
    return method if isinstance(method, Rule) else method_named(str(method))


def name_of(method: str | Rule) -> str:
    return method if isinstance(method, str) else type(method).__name__
