"""What each of alr's departures earns: added to the published method, and taken out of alr."""

import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from tables import table

import ucgap
from ucgap.decomposition.rules.departures import OURS, Augmented, Departures

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.generate import random_case

NO_SCHEDULE = 0.05  # what a run without an own cost counts as, above the best
# Each departure, and its fields.
DEPARTURES = {
    "A growing c": ("first_penalty", "growth", "quickening", "step_share"),
    "Groups": ("most_groups",),
    "Adaptive steps": ("adaptation",),
    "Scaled steps": ("scales_steps",),
}
ALL = "All four"


def small_cases() -> list[ucgap.Case]:
    """With and without ramps, lines and caps. No seed here had a part in choosing a default."""
    return [random_case(s, bool(s & 4), units=8 + s % 3 * 4, periods=12) for s in range(620, 668)]


def weeks() -> list[ucgap.Case]:
    seeds = [seed for seed in range(900, 916) if seed & 2]  # those with a cap
    return [random_case(seed, bool(seed & 4), units=12, periods=168) for seed in seeds]


SETS = {"small": small_cases, "weeks": weeks}


def _variants() -> dict[str, Departures]:
    published = Departures()
    variants = {"published": published, "alr": OURS}
    for name, fields in DEPARTURES.items():
        variants[f"with {name}"] = replace(published, **{f: getattr(OURS, f) for f in fields})
        variants[f"without {name}"] = replace(OURS, **{f: getattr(published, f) for f in fields})
    return variants


def own_cost(case: ucgap.Case, rule: ucgap.Rule) -> float:
    try:
        *_, last = ucgap.iterate(case, rule, threads=1, max_iterations=200)
    except ucgap.InputError:  # a few generated cases are infeasible
        return math.inf
    return last.best_cost


def _excess(name: str) -> dict[str, np.ndarray]:
    """By variant: how far above the best variant it is, on each case that any of them solves."""
    cases = SETS[name]()
    variants = _variants()
    rules = [Augmented(departures=departures) for departures in variants.values()]
    costs = np.array([[own_cost(case, rule) for case in cases] for rule in rules])
    costs = costs[:, np.isfinite(costs).any(axis=0)]
    return dict(zip(variants, np.minimum(costs / costs.min(axis=0) - 1, NO_SCHEDULE), strict=True))


def _change(new: np.ndarray, old: np.ndarray) -> str:
    change = 100 * (new - old)
    return f"{change.mean():+.2f} ± {change.std(ddof=1) / math.sqrt(len(change)):.2f}"


def departures() -> str:
    sets = [_excess(name) for name in SETS]
    rows = []
    for name in DEPARTURES:
        added = [_change(own[f"with {name}"], own["published"]) for own in sets]
        taken_out = [_change(own[f"without {name}"], own["alr"]) for own in sets]
        rows.append([name, *added, *taken_out])
    added = [_change(own["alr"], own["published"]) for own in sets]
    rows.append([ALL, *added, "", ""])
    small, long = (f"{len(own['alr'])} {name}" for own, name in zip(sets, SETS, strict=True))
    header = [f"{verb}: {cases}" for verb in ("Added", "Taken out") for cases in (small, long)]
    return table(["Change in own cost (%)", *header], rows)
