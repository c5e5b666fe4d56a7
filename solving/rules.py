"""The rule and the iteration of each iterative method, as the options set them."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from ..decomposition.dual.rule import Rule
from ..decomposition.rules.admm import Admm
from ..decomposition.rules.departures import OURS, Augmented, Departures
from ..decomposition.rules.level import Level
from ..decomposition.rules.open_choices import MOST_STEPS
from ..decomposition.rules.published import Published
from ..decomposition.rules.subgradient import Classical, Polyak, Volume
from ..decomposition.rules.surrogate import Surrogate
from ..decomposition.stages.iteration import Iteration
from ..models.runs.budget import Budget
from ..models.runs.options import Options


def _published(options: Options) -> Rule:
    return Published(options.penalty, options.epsilon, sign=-1 if options.misprinted_sign else 1)


def _alr(options: Options) -> Rule:
    """Our variant. A `penalty` takes out its departures, but for a growth that is asked for."""
    if options.is_as_published("alr"):
        return _published(options)
    departures = Departures() if options.penalty else OURS
    if options.penalty_growth:
        departures = replace(departures, growth=options.penalty_growth, quickening=inf)
    sign = -1 if options.misprinted_sign else 1
    return Augmented(options.penalty, options.epsilon, sign, departures=departures)


def _admm(options: Options) -> Rule:
    growth = options.penalty_growth or Admm.departures.growth
    return Admm(options.penalty, departures=replace(Admm.departures, growth=growth))


RULES: dict[str, Callable[[Options], Rule]] = {
    "published": _published,
    "alr": _alr,
    "lr": lambda _: Classical(),
    "polyak": lambda _: Polyak(),
    "volume": lambda _: Volume(),
    "surrogate": lambda _: Surrogate(),
    "level": lambda _: Level(),
    "admm": _admm,
}


def rule_of(method: str | Rule, options: Options) -> Rule | None:
    if isinstance(method, Rule):
        return method
    return RULES[method](options) if method in RULES else None


def iteration_of(rule: Rule, options: Options) -> Iteration:
    budget = Budget(steps=options.max_iterations, sweeps=options.max_sweeps or inf)
    if type(rule) is Published and not options.limits_iterations:
        longer = replace(budget, steps=max(MOST_STEPS, budget.steps))
        budget = replace(budget, without_a_schedule=longer)
    return Iteration(
        rule,
        own_step=options.multiplier_rule,
        tolerance=options.tolerance,
        budget=budget,
        is_polished=options.polish,
    )
