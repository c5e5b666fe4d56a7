"""What each heuristic earns on large fleets and on weeks: the same runs, with it left out."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, mean, stdev
from typing import Any, NamedTuple

import recipes
import suites
from cases import extended
from tables import table
from timing import THREADS

import ucgap
from ucgap.decomposition.heuristics.annealing.proposals import AnnealedStart
from ucgap.decomposition.heuristics.crossover import Crossover
from ucgap.decomposition.heuristics.diving import Dive
from ucgap.decomposition.heuristics.rounding import RandomRounding, Rounding
from ucgap.decomposition.stages.search import Search
from ucgap.decomposition.stages.sub_mip import SubMip
from ucgap.models.runs.budget import Budget
from ucgap.solving.choices import LargeFleetChoices
from ucgap.solving.method import Recipe

TIME_LIMIT = 20
PASSES = {"finer rounding", "tight rounding"}


class WithoutAnnealing(LargeFleetChoices):
    annealing = None


def _without_annealing(recipe: Recipe) -> Recipe:
    def changed(chosen: LargeFleetChoices) -> Any:
        return recipe(WithoutAnnealing(chosen.options, chosen.problem))

    return recipes.swapped(AnnealedStart, RandomRounding())(changed)


class WithoutDays(LargeFleetChoices):
    splits_in_days = False


def _without_days(recipe: Recipe) -> Recipe:
    return lambda chosen: recipe(WithoutDays(chosen.options, chosen.problem))


def _without_restarts(part: Any) -> Any:
    return recipes.REMOVED if isinstance(part, Search) and part.name == "restarts" else part


def _alone(part: Any) -> Any:
    return replace(part, beside=None) if isinstance(part, Search) else part


class LeftOut(NamedTuple):
    variant: recipes.Variant
    stages: set[str]  # a run that reaches none of these is the same without it


LEFT_OUT = {
    "The dive": LeftOut(recipes.swapped(Dive, Rounding()), PASSES),
    "The second descent": LeftOut(recipes.everywhere(_alone), PASSES),
    "The crossover": LeftOut(recipes.without(Crossover), PASSES),
    "Annealing": LeftOut(_without_annealing, {"annealing", *PASSES}),
    "The days": LeftOut(_without_days, {"days"}),
    "Restarts": LeftOut(recipes.everywhere(_without_restarts), {"restarts"}),
    "The sub-MIP": LeftOut(recipes.without(SubMip), {"recovery"}),
}


def _cases(sets: Path) -> Iterator[tuple[str, ucgap.Case, float]]:
    """Each one's family, case and gap. The gaps are tight enough to call on the heuristics."""
    for name in suites.pglib("ca")[3::4]:
        yield "Large fleets", ucgap.load(f"pglib:{name}"), 1e-4
    for name in suites.pglib("ferc")[3::8]:
        yield "Large fleets", ucgap.load(f"pglib:{name}"), 3e-5
    for number in (1, 5):
        yield "Large fleets", ucgap.load(sets / "or-library" / f"200_0_{number}_w.json.gz"), 5e-5
    for units in (38, 58, 88, 130, 179):
        yield "Weeks", ucgap.load(sets / "tejada" / f"UC_168h_{units}g.json.gz"), 3e-4
    yield "Weeks", ucgap.load("synthetic-week"), 2.5e-3


def _figures(
    case: ucgap.Case, gap: float, variant: recipes.Variant | None, limit: float | None = TIME_LIMIT
) -> dict[str, Any]:
    options = {"gap": gap, "threads": THREADS, "time_limit": limit}
    result = recipes.solve(case, "cuts", variant, **options)
    return {
        "cost": result.cost,
        "seconds": result.seconds,
        "is_proven": result.status == "optimal",
        "stages": result.stages["stage"].tolist(),
    }


def _within_a_time_limit(sets: Path) -> Iterator[dict[str, Any]]:
    for family, case, gap in _cases(sets):
        whole = _figures(case, gap, None)
        without = {
            name: _figures(case, gap, variant)
            for name, (variant, stages) in LEFT_OUT.items()
            if stages & set(whole["stages"])
        }
        yield {"family": family, "case": case.name, "whole": whole, "without": without}


def _weeks_with_ramps() -> Iterator[dict[str, Any]]:
    """Each run ends after one pass. Later passes part ways, and their luck hides the effect."""

    def one_pass(recipe: Recipe) -> Recipe:
        recipe = LEFT_OUT["Restarts"].variant(recipe)
        recipe = LEFT_OUT["The sub-MIP"].variant(recipe)
        return recipes.with_setting("Repeat", passes=Budget(steps=1))(recipe)

    def also(variant: recipes.Variant) -> recipes.Variant:
        return lambda recipe: variant(one_pass(recipe))

    for day in suites.pglib("rts_gmlc")[1::2]:
        case = extended(ucgap.load(f"pglib:{day}"), 168)
        whole = _figures(case, 1e-3, one_pass, limit=None)
        names = ["The dive", "The second descent", "The crossover"]
        without = {
            name: _figures(case, 1e-3, also(LEFT_OUT[name].variant), limit=None)
            for name in names
            if PASSES & set(whole["stages"])
        }
        yield {"family": "Weeks with ramps", "case": case.name, "whole": whole, "without": without}


def _row(pairs: list[tuple[dict[str, Any], dict[str, Any]]]) -> list[str]:
    rises = [100 * (without["cost"] / whole["cost"] - 1) for whole, without in pairs]
    error = f" ± {stdev(rises) / math.sqrt(len(rises)):.3f}%" if len(rises) > 1 else ""
    ratio = geometric_mean(without["seconds"] / whole["seconds"] for whole, without in pairs)
    proven_with = sum(whole["is_proven"] for whole, _ in pairs)
    proven_without = sum(without["is_proven"] for _, without in pairs)
    return [
        str(len(pairs)),
        f"{proven_with} → {proven_without}",
        f"{mean(rises):+.3f}%{error}",
        f"{ratio:.2f}",
    ]


def heuristics(sets: Path) -> str:
    records = [*_within_a_time_limit(sets), *_weeks_with_ramps()]
    rows = []
    for name in LEFT_OUT:
        for family in dict.fromkeys(record["family"] for record in records):
            pairs = [
                (record["whole"], record["without"][name])
                for record in records
                if record["family"] == family and name in record["without"]
            ]
            if pairs:
                rows.append([name, family, *_row(pairs)])
    return table(
        ["Left out", "On", "Runs that reach it", "Proven", "Cost", "Time, as a ratio"], rows
    )
