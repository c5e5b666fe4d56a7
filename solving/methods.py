"""Every method, as its list of stages. The result says what each stage earned and spent."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

from ..decomposition.dual.rule import Rule
from ..decomposition.rules.admm import Admm
from ..decomposition.rules.departures import OURS, Augmented, Departures
from ..decomposition.rules.level import Level
from ..decomposition.rules.published import Published
from ..decomposition.rules.subgradient import Classical, Polyak, Volume
from ..decomposition.rules.surrogate import Surrogate
from ..decomposition.stages.branching import branch_and_price, explain_open_tree
from ..decomposition.stages.iteration import commit_by_priority, iterate
from ..decomposition.stages.parts import Parts, decomposed
from ..decomposition.stages.polish import Descents, raise_bound
from ..decomposition.stages.recovery import Recovery, explain_open_gap
from ..decomposition.stages.settings import Settings
from ..models.common.arrays import Commitment
from ..models.problem.problem import Problem
from ..models.runs.account import Account
from ..models.runs.options import Options, method_named
from .milp_stages import (
    SECONDS_FOR_EARLY_SCHEDULE,
    branch_and_bound,
    finish_by_milp,
    is_slow_to_start,
)

Method = Callable[[Problem, Settings, Account], None]


def milp(problem: Problem, settings: Settings, account: Account) -> None:
    if is_slow_to_start(problem):
        with account.run.stage("early schedule"):
            _borrow_from_priority(problem, settings, account)
    branch_and_bound(problem, settings, account)


def iterative(rule: Rule, problem: Problem, settings: Settings, account: Account) -> None:
    with decomposed(problem, settings, account) as parts:
        with account.run.stage("iteration"):
            starts = iterate(rule, parts)
        if settings.polish:
            with account.run.stage("bound"):
                starts.insert(1, raise_bound(parts, settings.polish))
        _repair_and_improve(parts, starts)


def priority(problem: Problem, settings: Settings, account: Account) -> None:
    with decomposed(problem, settings, account, proves=False) as parts:
        with account.run.stage("priority list"):
            starts = commit_by_priority(parts)
        _repair_and_improve(parts, starts)


def bundle(problem: Problem, settings: Settings, account: Account) -> None:
    cuts(problem, replace(settings, has_cuts=False), account)


def cuts(problem: Problem, settings: Settings, account: Account) -> None:
    with decomposed(problem, settings, account) as parts:
        with (recovery := Recovery(parts)).after_dual_and_rounding():
            recovery.cut_and_round()
            if account.run.gap > settings.settles_for:
                account.run.until_proven(
                    {"restarts": recovery.restart, "recovery": recovery.settle_by_sub_mip}
                )
    explain_open_gap(problem, account)


def branch(problem: Problem, settings: Settings, account: Account) -> None:
    if settings.is_small and settings.fine_dual == Settings.fine_dual:
        # The tree's own master finishes the dual faster.
        account.run.notes.append("Its convex-hull prices are rough; dual_tolerance sharpens them.")
        rough = settings.first_dual._replace(tolerance=settings.branching.first_tolerance)
        settings = replace(settings, first_dual=rough, fine_dual=rough)
    with decomposed(problem, settings, account) as parts:
        with (recovery := Recovery(parts)).after_dual_and_rounding():
            if not settings.is_small:
                recovery.cut_and_round()
            if not account.run.proven:
                explain_open_tree(branch_and_price(recovery), parts)


def hybrid(problem: Problem, settings: Settings, account: Account) -> None:
    """A small fleet goes to the tree, and a large one or what the tree leaves open to the MILP."""
    run = account.run
    if not problem.fleet.is_convex().all():
        run.notes.append("A curve is not convex, so the MILP solved the case without the dual.")
        milp(problem, settings, account)
        return
    account.details.update({"open_commitments": 0, "build_seconds": 0.0, "milp_rounds": 0})
    # A subproblem in Pyomo is too slow for a tree, and another solver is asked for to be used.
    is_compiled = not (settings.in_pyomo or problem.needs_blocks)
    has_tree = settings.is_small and is_compiled and settings.solver == "highs"
    settings = replace(settings, branching=settings.branching.before_a_milp(problem))
    with decomposed(problem, settings, account) as parts:
        with (recovery := Recovery(parts)).after_dual_and_rounding():
            if has_tree and not run.proven:
                branch_and_price(recovery)
            recovery.cut_and_round()
            run.until_proven({"restarts": recovery.restart})
            if not run.proven:
                finish_by_milp(recovery.separation, settings, account)


def _borrow_from_priority(problem: Problem, settings: Settings, account: Account) -> None:
    """A schedule to fall back on, from the merit order alone. It gets at most half the time."""
    run = account.run
    part = run.part(problem.case, min(run.seconds_left / 2, SECONDS_FOR_EARLY_SCHEDULE))
    with part.outlasting_a_stop():
        priority(problem, replace(settings, polish=None, in_pyomo=False), Account(part))
    run.add_work_of(part)
    run.offer(part.schedule)
    run.log()


def _repair_and_improve(parts: Parts, starts: list[Commitment]) -> None:
    run = parts.dual.run
    descents = Descents(parts, starts)
    if run.schedule is None:
        with run.stage("repair"):
            descents.repair()
    if parts.settings.polish and run.schedule is not None:
        with run.stage("improvement"):
            descents.improve()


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
_OTHERS: dict[str, Method] = {m.__name__: m for m in (milp, priority, bundle, cuts, branch, hybrid)}


def rule_of(method: str | Rule, options: Options) -> Rule | None:
    if isinstance(method, Rule):
        return method
    return RULES[method](options) if method in RULES else None


def method_of(method: str | Rule, options: Options) -> Method:
    return partial(iterative, rule) if (rule := rule_of(method, options)) else _OTHERS[str(method)]


def resolved(method: object) -> str | Rule:
    """One of our names, or a rule. A rule's class stands for an instance with its defaults."""
    if isinstance(method, type) and issubclass(method, Rule):
        return method()
    return method if isinstance(method, Rule) else method_named(str(method))


def name_of(method: str | Rule) -> str:
    return method if isinstance(method, str) else type(method).__name__
