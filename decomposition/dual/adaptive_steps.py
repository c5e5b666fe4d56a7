"""Cheap first steps of dual ascent, with a step length for each multiplier.

The direction is Adam's (Kingma and Ba, 2015): a running mean of the violations, over their running
size. That follows the valleys in which energy and reserve prices trade off. The length is adapted
as in delta-bar-delta (Jacobs, 1988), so that one price can travel far while the others settle.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.runs.budget import Budget, Effort
from ..relaxation.by_row import ByRow
from .function import DualFunction


@dataclass(frozen=True)
class AdaptiveSteps:
    # The first steps can lose much and then win it back. So what must rise is the mean of the last
    # `patience` values, and the whole bound is at stake.
    budget: Budget = Budget(steps=60, share_of_time=0.35, patience=5, least_share=3e-4)
    first_step: float = 0.1  # as a share of the typical price
    growth: float = 1.2  # while a violation agrees with its mean
    shrinkage: float = 0.75
    memory_of_mean: float = 0.7
    memory_of_size: float = 0.8

    def take(self, dual: DualFunction, **labels: str) -> list[Any]:
        """Returns the last three responses, which lie on both sides of the optimum."""
        relaxation = dual.relaxation
        point = dual.best
        effort = Effort(self.budget, dual.run)
        window = self.budget.patience or 1
        last_step = last_mean = last_square = ByRow.nothing()
        keep = self.memory_of_mean
        responses = [point.responses]
        values = list[float]()
        usual = np.zeros(relaxation.activity_size)
        while not effort.is_spent:
            number = effort.steps + 1
            continuous = relaxation.best_continuous(point.multipliers)
            activity = relaxation.activity(point.responses, continuous)
            # One answer swings too much to say which limits bind, but their mean does not.
            usual = keep * usual + (1 - keep) * activity
            if number > window and number % window == 0:
                relaxation.add_violated_rows(usual / (1 - keep**number))
            step = last_step.on(
                relaxation, for_new_rows=self.first_step * relaxation.typical_prices()
            )
            mean = last_mean.on(relaxation)
            square = last_square.on(relaxation)
            slope = relaxation.useful(relaxation.violation(activity), point.multipliers)
            if not slope.any() or effort.has_stalled(at_stake=abs(dual.best.value)):
                break
            step *= np.select(
                [slope * mean > 0, slope * mean < 0], [self.growth, self.shrinkage], 1
            )
            mean = keep * mean + (1 - keep) * slope
            square = self.memory_of_size * square + (1 - self.memory_of_size) * slope**2
            ahead = (keep * mean + (1 - keep) * slope) / (1 - keep ** (number + 1))
            size = np.sqrt(square / (1 - self.memory_of_size**number)) + 1e-9
            last_step = relaxation.by_row(step)
            last_mean = relaxation.by_row(mean)
            last_square = relaxation.by_row(square)
            before = point.multipliers.on(relaxation)
            moved = before + step * ahead / size
            moved = dual.with_others_following(before, moved, point.responses)
            point = dual(relaxation.projected(moved))
            responses = [*responses[-2:], point.responses]
            values.append(point.value)
            effort.count_step()
            if len(values) >= window:
                effort.note_progress(float(np.mean(values[-window:])))
            dual.run.log(**labels)
        return responses
