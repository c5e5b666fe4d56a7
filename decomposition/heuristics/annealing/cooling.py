"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), where the dual leaves room for it.

A chain is heated and cooled a few hours at a time, and keeps the outcome only if it is cheaper. So
its work grows in proportion to the hours, and luck in one day is not lost to ill luck in another.
"""

from typing import NamedTuple

import numpy as np

from ....models.common.arrays import Commitment, Flags
from ....models.runs.run import Run
from ...dual.case_dual import CaseDual
from ...subproblem.compiled.warm_up import announcing_compilation
from ...subproblem.compiled.workspace import Units
from ...subproblem.reduced_costs import reduced_costs
from .merit_model import MeritModel
from .metropolis import MOST_FLIPS, walk
from .revision import OFF, Chain
from .settings import Cooling

_MOVES_AT_ONCE = 200_000  # between two looks at the clock


class Annealed(NamedTuple):
    value: float  # in the merit-order model
    on: Commitment


class Annealer:
    def __init__(self, dual: CaseDual, settings: Cooling) -> None:
        self._dual = dual
        self._settings = settings
        self._units = Units.of(dual.problem)
        self._model = MeritModel.of(dual.problem, settings.accuracy)
        self._is_open = _cheapest_to_flip(dual, settings.open_units(len(dual.problem.fleet)))
        with dual.run.off_the_clock(), announcing_compilation(dual.run):
            self._cool(dual.run, *self._chain(dual.best.responses.on, 0), slice(0), 1.0, 1.0)

    def anneal(
        self, run: Run, gap: float, on: Commitment, seed: int, enough: float = -np.inf
    ) -> Annealed:
        """The whole horizon, then each stretch, as hot as suits `gap`, until it costs `enough`."""
        settings = self._settings
        horizon = on.shape[1]
        chance = np.random.default_rng(seed)
        model, chain = self._chain(on, seed)
        gap_of_a_period = gap * max(abs(self._dual.best.value), 1.0) / horizon
        best = self._cool(run, model, chain, slice(0), 1.0, 1.0)
        step = settings.periods // 2
        firsts = range(-int(chance.integers(step)), max(horizon - step, 1), step)
        for hours in slice(horizon), *(slice(max(t, 0), t + settings.periods) for t in firsts):
            heat, penalty = np.exp(chance.uniform(*np.log([settings.heats, settings.penalties]).T))
            cooled = self._cool(run, model, chain, hours, heat * gap_of_a_period, penalty)
            best = cooled if cooled.value < best.value else best
            chain.on[:] = best.on
            if best.value <= enough:
                break
        return best

    def _chain(self, on: Commitment, seed: int) -> tuple[MeritModel, Chain]:
        model = self._model
        return model._replace(period=model.period.copy(), width=model.width.copy()), Chain(
            on=on.copy(),
            top=np.full(on.shape, OFF),
            reach=np.zeros(on.shape),
            trial_cost=np.zeros(len(model.period)),
            flips=np.zeros((MOST_FLIPS, 3), int),
            before=np.zeros((MOST_FLIPS, on.shape[1]), bool),
            chance=np.random.default_rng(seed).integers(2**63, size=1, dtype=np.uint64),
        )

    def _cool(
        self, run: Run, model: MeritModel, chain: Chain, hours: slice, hot: float, penalty: float
    ) -> Annealed:
        dual = self._dual
        settings = self._settings
        units, horizon = chain.on.shape
        may_move = np.zeros(chain.on.shape, bool)
        may_move[:, hours] = (self._is_open | (chain.on != dual.best.responses.on))[:, hours]
        cells = np.argwhere(may_move.T).copy()
        starts = np.searchsorted(cells[:, 0], np.arange(horizon + 1))
        # The last step keeps only what saves, and lets nothing be missed for the sake of it.
        shares = np.append(np.geomspace(1, settings.last_share, settings.steps), 1e-9)
        penalties = penalty * dual.relaxation.price_scale / shares
        moves = settings.moves_per_cell * len(cells) // len(shares)
        calls = 1 + moves * len(shares) * dual.problem.scenarios // _MOVES_AT_ONCE
        for steps in np.array_split(np.arange(len(shares)), min(calls, len(shares))):
            run.check_clock()
            cooling = moves, hot * shares[steps], penalties[steps]
            walk(self._units, dual.best.signal, model, chain, cells, starts, *cooling)
        switching = dual.problem.fleet.switching_cost(np.arange(units), chain.on).sum()
        running = model.period["cost"].sum() + (model.no_load * dual.problem.spread(chain.on)).sum()
        return Annealed(float(running + switching), chain.on.copy())


def _cheapest_to_flip(dual: CaseDual, for_each_period: int) -> Flags:
    """By reduced cost alone all would be small units, and by that of a MW all large ones."""
    reduced = reduced_costs(dual.subproblems, dual.best.signal, dual.best.unit_values)
    size = np.sqrt(dual.problem.fleet.capacity.clip(min=1e-9))[:, None]
    to_flip = np.maximum(reduced.on, reduced.off) / size
    count = min(for_each_period * to_flip.shape[1], to_flip.size - 1)
    return np.asarray(np.isfinite(to_flip) & (to_flip <= np.sort(to_flip, axis=None)[count]))
