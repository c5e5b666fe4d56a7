"""The published method across ε, and the paper's literal reading of the outputs."""

import math
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from departures import own_cost
from tables import table

import ucgap
from ucgap.decomposition.relaxation.by_row import Multipliers
from ucgap.decomposition.relaxation.responses import Responses, Terms
from ucgap.decomposition.rules.published import Published
from ucgap.models.builtin.generated import perturbed

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.generate import random_case

STIFFNESSES = (1, 2, 4, 8, 16, 32)
THE_PAPERS = ("paper-single-node", "paper-lines", "paper-co2", "paper-congested")
COPIES = range(101, 121)


@dataclass
class OutputsFromLambda(Published):
    """Each output is where the unit's marginal cost is λ. Eq. 12 then chooses only who is on.

    This is for the paper's own model: quadratic costs, and no ramps.
    """

    def respond(self, multipliers: Multipliers, terms: Terms) -> tuple[Responses, np.ndarray]:
        problem = self._dual.problem
        units = problem.case.units
        signal = self._relaxation.signal(multipliers)
        a = np.array([[unit.cost.quadratic] for unit in units])
        b = np.array([[unit.cost.linear] for unit in units])
        least = np.array([[unit.p_min_mw] for unit in units])
        most = np.array([[unit.p_max_mw] for unit in units])
        output = ((signal.at_reference - signal.reserve - b) / (2 * a)).clip(least, most)

        prices = terms.added_to(signal)
        owners = np.repeat(np.arange(len(units)), problem.periods)
        curves = problem.fleet.amounts(owners, (output - least).ravel()).reshape(-1, *output.shape)
        cost_if_on = (curves * prices.weight[:, None]).sum(axis=0)
        cost_if_on -= prices.energy * output + prices.reserve * (most - output)
        cost_if_on += prices.proximal_weight / 2 * output**2

        unpriced = {name: 0 * getattr(signal, name) for name in ("energy", "reserve", "weight")}
        _, chosen = self._dual.subproblems.solve(signal._replace(**unpriced, on=-cost_if_on))
        self._last = Responses.of(problem, chosen.on, (output - least) * chosen.on, chosen.held)
        return self._last, self._others.amounts


def _tuning_cases() -> list[ucgap.Case]:
    """None is the paper's. Half of the first 24 have ramps and wind, lines, or caps."""
    mixed = [random_case(s, bool(s & 4), 10 + s % 3 * 8, periods=24) for s in range(1000, 1024)]
    return mixed + [ucgap.load(f"generated:{n}:{1000 + n}") for n in (10, 15, 20, 25, 30, 40)]


def _across(case: ucgap.Case, kind: type[Published] = Published) -> list[float]:
    return [own_cost(case, kind(stiffness=stiffness)) for stiffness in STIFFNESSES]


def _has_own_cost(case: ucgap.Case) -> bool:
    return any(state.best_cost < math.inf for state in ucgap.iterate(case, "published", threads=1))


def _figures() -> dict[str, Any]:
    return {
        "tuning": [_across(case) for case in _tuning_cases()],
        "known": {name: _across(ucgap.load(name)) for name in (*THE_PAPERS, "kazarlis-10")},
        "literal": [_across(ucgap.load(name), OutputsFromLambda) for name in THE_PAPERS],
        "copies": {
            name: sum(_has_own_cost(perturbed(ucgap.load(name), seed)) for seed in COPIES)
            for name in THE_PAPERS[:2]
        },
    }


def _above(cost: float, best: float) -> str:
    return f"{cost / best - 1:.2%}" if cost < math.inf else "none"


def stiffness() -> str:
    figures = _figures()
    tuning = np.array(figures["tuning"])
    solved = tuning[np.isfinite(tuning).any(axis=1)]
    relative = solved / solved.min(axis=1, keepdims=True)
    rows = [
        [f"Generated: own schedules, of {len(tuning)}", *np.isfinite(tuning).sum(axis=0)],
        [
            "Generated: median, above the best of the six",
            *(_above(statistics.median(column), 1) for column in relative.T),
        ],
    ]
    for name, costs in figures["known"].items():
        rows.append([f"`{name}`", *(_above(cost, ucgap.known(name)[1]) for cost in costs)])
    literal = np.isfinite(figures["literal"]).sum(axis=0)
    rows.append([f"Outputs from λ alone: own schedules, of {len(THE_PAPERS)}", *literal])
    grid = table(["1/ε", *(f"{stiffness} cN" for stiffness in STIFFNESSES)], rows)
    counts = " and ".join(f"{count} of `{name}`" for name, count in figures["copies"].items())
    return (
        f"{grid}\n\nOf {len(COPIES)} perturbed copies each, the default has an own schedule on "
        f"{counts}."
    )
