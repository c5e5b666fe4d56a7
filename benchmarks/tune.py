"""Tune a rule or a part's settings. No case here is one that the manual reports on.

tune.py rules [NAME ...]                     the same random search for each rule
tune.py parts cuts Descent.pair_leaders=0    one change of the settings, paired with the default
"""

import ast
import math
import statistics
import sys
import warnings
from dataclasses import fields, is_dataclass, replace
from functools import cache
from pathlib import Path
from random import Random
from typing import Any

import recipes

import ucgap
from ucgap.models.runs.options import Options
from ucgap.solving.rules import RULES

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.generate import random_case

TUNING = range(1000, 1008)
CONFIRMING = range(1008, 1024)
TRIALS = 24
SWEEPS = 200
SPREAD = 0.4  # of the logarithm of each constant's change
NO_SCHEDULE = 0.05  # what a run without an own cost counts as, above the best


@cache
def _case(seed: int) -> tuple[ucgap.Case, float | None]:
    """With and without lines, caps and ramps, in turn; and a cost near its optimum."""
    case = random_case(seed, extended=bool(seed & 4), units=10 + seed % 3 * 8, periods=24)
    return case, ucgap.solve(case, "bundle", threads=1).cost


def own_gaps(rule: ucgap.Rule, seeds: range) -> list[float]:
    gaps = []
    for case, best in map(_case, seeds):
        if best is not None:
            run = ucgap.solve(case, rule, polish=False, max_sweeps=SWEEPS, threads=1)
            above = min((run.own_cost or math.inf) / best - 1, NO_SCHEDULE)
            gaps.append(above + 1 - (run.own_bound or 0) / best)
    return gaps


def varied(settings: Any, chance: Random) -> Any:
    """About half of the constants move. A factor near 1 moves by its logarithm."""
    changes = {}
    for field in fields(settings):
        value, factor = getattr(settings, field.name), math.exp(chance.gauss(0, SPREAD))
        if is_dataclass(value):
            changes[field.name] = varied(value, chance)
        elif type(value) is float and 0 < value < math.inf and chance.random() < 0.5:
            changes[field.name] = float(
                f"{value**factor if 0.6 < value < 2 else value * factor:.4g}"
            )
    return replace(settings, **changes)


def _paired(new: list[float], old: list[float]) -> str:
    changes = [a - b for a, b in zip(new, old, strict=True)]
    error = statistics.stdev(changes) / len(changes) ** 0.5
    return f"{statistics.mean(changes):+.3%} ± {error:.3%} over {len(changes)} cases"


def tune_rule(name: str) -> None:
    chance, default = Random(0), RULES[name](Options())
    best, least = default, statistics.mean(own_gaps(default, TUNING))
    for _ in range(TRIALS):
        if (score := statistics.mean(own_gaps(trial := varied(best, chance), TUNING))) < least:
            best, least = trial, score
    change = _paired(own_gaps(best, CONFIRMING), own_gaps(default, CONFIRMING))
    print(f"{name}: {best}\n  changes the own gap on other cases by {change}", flush=True)


def try_setting(method: str, change: str) -> None:
    place, _, text = change.partition("=")
    kind, _, name = place.partition(".")
    variant = recipes.with_setting(kind, **{name: ast.literal_eval(text)})
    cases = [case for case, best in map(_case, range(1000, 1024)) if best]
    old = [recipes.solve(case, method, None, threads=1) for case in cases]
    new = [recipes.solve(case, method, variant, threads=1) for case in cases]
    costs = ([math.log(run.cost or math.inf) for run in runs] for runs in (new, old))
    times = [(a.seconds or 0) / (b.seconds or 1) for a, b in zip(new, old, strict=True)]
    print(
        f"{change}: cost {_paired(*costs)}, in {statistics.geometric_mean(times):.2f} times the "
        "time"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", ucgap.CaseWarning)
    match sys.argv[1:]:
        case ["rules", *names]:
            for name in names or RULES:
                tune_rule(name)
        case ["parts", method, *changes]:
            for change in changes:
                try_setting(method, change)
        case _:
            sys.exit(__doc__)
