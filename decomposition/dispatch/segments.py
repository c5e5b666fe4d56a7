"""Where the dispatch LP cuts each unit's curves into straight segments."""

from typing import NamedTuple

import numpy as np

from ...models.common.arrays import Array, Indices
from ...models.problem.fleet import Fleet

_MOST_STEPS = 16
_ZOOM = np.arange(-4, 5) / 4


class Segments(NamedTuple):
    """For each one that an LP holds: its column, whose it is, and its edges above the minimum."""

    column: Indices
    unit: Indices
    period: Indices
    left: Array
    right: Array


def even_edges(fleet: Fleet, accuracy: float) -> Array:
    """Edges by unit: the curves' own corners, and even steps along a quadratic."""
    steps = np.minimum(fleet.steps_for(accuracy, np.arange(len(fleet))), _MOST_STEPS)[:, None]
    even = np.minimum(np.arange(1, steps.max()) / steps, 1) * fleet.limits["span"][:, None]
    return np.sort(np.hstack([fleet.edge, even]))


def zoomed_edges(fleet: Fleet, around: Array, radius: float) -> Array:
    """Edges by unit and period, with fine steps within `radius` of the span about `around`."""
    span = fleet.limits["span"][:, None, None]
    is_bent = np.reshape(fleet.curvature.any(axis=1), (-1, 1, 1))
    fine = np.where(is_bent, (around[:, :, None] + radius * span * _ZOOM).clip(0, span), 0)
    corners = np.repeat(fleet.edge[:, None, :], around.shape[1], axis=1)
    return np.sort(np.concatenate([corners, fine], axis=2))


def chord_slopes(fleet: Fleet, unit: Array, left: Array, right: Array) -> Array:
    """The slope of each curve over each segment, as [segment, curve].

    Chords lie above a convex curve, so a dispatch that keeps a cap on them keeps it truly.
    """
    piece = (fleet.edge[unit, 1:-1] < ((left + right) / 2)[:, None]).sum(axis=1)
    return np.asarray(fleet.slope[unit, :, piece] + fleet.curvature[unit] * (left + right)[:, None])
