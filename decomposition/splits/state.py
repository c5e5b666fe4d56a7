"""What the stages of one run on a split share."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...models.runs.base_run import Record
from ...models.runs.split_run import SplitRun
from ..dual.adaptive_steps import AdaptiveSteps
from ..dual.iteration import Answered
from ..master.column_generation import BoxStep
from ..stages.shared_state import SharedState
from .blocks.subproblems import SplitSubproblems
from .dual import SplitDual, SplitGeneration
from .parts import Parts
from .relaxation import SplitRelaxation
from .scales import Scales
from .whole import WholeModel

_MOST_PRICES_LOGGED = 200
# The LP's duals are near the optimum already, and a sweep is dearer here than a master's step.
_WARM_START = AdaptiveSteps(replace(AdaptiveSteps.budget, steps=10))


class SplitState(SharedState):
    run: SplitRun

    def __init__(
        self, run: SplitRun, start_multipliers: Mapping[str, Any], block_gap: float
    ) -> None:
        super().__init__(run)
        self.whole = WholeModel(run)
        self._start_multipliers = start_multipliers
        self.has_start_multipliers = bool(start_multipliers)
        self._block_gap = block_gap

    @cached_property
    def parts(self) -> Parts:
        return Parts(self.run.split)

    @cached_property
    def dual(self) -> SplitDual:
        scales = Scales(self.parts, self.whole.relaxation)
        relaxation = SplitRelaxation(self.parts, scales)
        subproblems = SplitSubproblems(self.parts, scales, self.run, self._block_gap)
        start = relaxation.first_multipliers(self._start_multipliers)
        return SplitDual(relaxation, subproblems, self.run, start, self.whole)

    @cached_property
    def plain(self) -> SplitGeneration:
        return SplitGeneration(self.dual, BoxStep(_WARM_START))

    def step_three(self, screens: bool) -> WholeModel:
        return self.whole

    def record_of(self, latest: Answered, with_commitment: bool) -> Record:
        relaxation = self.dual.relaxation
        prices = relaxation.by_model_row(relaxation.by_row(latest.state.multipliers))
        return {"row_prices": [float(f"{price:.6g}") for price in prices[:_MOST_PRICES_LOGGED]]}
