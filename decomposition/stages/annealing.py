"""The stage `annealing`, and the annealed starts of other stages."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial, reduce
from itertools import count

import numpy as np

from ...models.common.arrays import Commitment
from ...models.runs.run import Run
from ..heuristics.crossover import crossed
from .partner import Start
from .parts import Parts

_LEAST_GAP_ASSUMED = 1e-4  # before there is a schedule


class Annealing:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._run = parts.dual.run
        self._seeds = count()
        with self._run.off_the_clock():  # most runs never need it, nor its compilation
            from ..heuristics.annealing.cooling import Annealer

        self._annealer = Annealer(parts.dual, parts.settings.cooling)

    def _gap(self) -> float:
        run = self._run
        return run.gap if np.isfinite(run.gap) else max(run.target_gap, _LEAST_GAP_ASSUMED)

    def start_from(self, on: Commitment) -> Start:
        gap = self._gap()
        seed = next(self._seeds)

        def start(run: Run) -> Commitment:
            return self._annealer.anneal(run, gap, on, seed).on

        return start

    def improved(self, fresh: Commitment) -> Commitment:
        """Chains from `fresh` and from the best schedule, side by side, and crossed with that."""
        run = self._run
        (dual, dispatch, _, _) = self._parts
        gap = self._gap()
        best = [run.schedule.on] if run.schedule else []
        enough = run.bound + 0.98 * run.target_gap * abs(run.bound)
        with ThreadPoolExecutor(run.threads) as pool:
            anneal = partial(self._annealer.anneal, run, gap, enough=enough)
            both = pool.map(anneal, [fresh, *(best or [fresh])], self._seeds)
            chains = sorted(both, key=lambda chain: chain.value)
        return reduce(partial(crossed, dual, dispatch), [*best, *(chain.on for chain in chains)])
