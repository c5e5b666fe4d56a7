"""Mixed-integer rounding (Nemhauser and Wolsey, 1990; Marchand and Wolsey, 2001) of a knapsack.

For whole y ≥ 0 and any s ≥ 0, Σ a y + s ≥ b gives Σ F(a) y + s ≥ F(b). With a divisor δ and
r = b mod δ, F(a) = r ⌊a / δ⌋ + min(r, a mod δ). Here y says which state a unit is in, and each size
is taken against that of one reference state, whose own y then drops out.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.tolerances import CUT_MARGIN_MW, WHOLE
from ..problem.restriction import Cut
from .knapsacks import OFF, STARTING, STEADY, STOPPING, Knapsack

# The divisors: the sizes of fractional units, halved and in thirds. More trade time for depth;
# these close most of the literature cases' duality gaps.
_PARTS, _MOST_SIZES = np.array([1, 2, 3]), 12
# A unit that is on by more than one of these has a state that is on for its reference.
_THRESHOLDS = (0.001, 0.3, 0.5, 0.7, 0.999)
_LEAST_DEPTH = 1e-4


def deep_cuts(row: Knapsack, share: Array, shortfall: float) -> Iterator[tuple[float, Cut]]:
    """For each threshold, the cut that `share[state, unit]` breaks most, with its depth."""
    is_split = share.max(axis=0) < 1 - WHOLE
    sizes = np.abs(row.size[:, is_split][share[:, is_split] > WHOLE])
    sizes = np.unique(sizes[sizes > 1e-3].round(6))[::-1][:_MOST_SIZES]
    spare = (row.size * share).sum() + shortfall - row.bound
    if not len(sizes) or spare >= sizes[0]:
        return
    divisor, units = np.ravel(sizes[:, None] / _PARTS), np.arange(share.shape[1])
    margin = max(float(row.leeway), CUT_MARGIN_MW)
    on_state = STEADY + share[STEADY:].argmax(axis=0)
    references = (np.where(1 - share[OFF] > threshold, on_state, OFF) for threshold in _THRESHOLDS)
    for reference in {states.tobytes(): states for states in references}.values():
        size = row.size - row.size[reference, units]
        bound = row.bound - margin - row.size[reference, units].sum()
        rest = bound % divisor
        needed = _rounded(np.array(bound), divisor, rest)
        split = _rounded(size[:, is_split, None], divisor, rest)
        missed = needed - np.einsum("sn,snd->d", share[:, is_split], split) - shortfall
        is_useful = (
            (missed > 10 * CUT_MARGIN_MW) & (rest > 1e-3 * divisor) & (rest < 0.999 * divisor)
        )
        if is_useful.any():
            # A cut's factors are about r in size, so this is its depth in units.
            k = int(
                np.where(
                    is_useful, missed / rest / np.sqrt(1 + (split**2).sum(axis=(0, 1)) / rest**2), 0
                ).argmax()
            )
            factors = _rounded(size, divisor[k], rest[k])
            depth = float(missed[k] / np.sqrt(rest[k] ** 2 + (split[:, :, k] ** 2).sum()))
            if depth > _LEAST_DEPTH:
                states = (reference + ord("0")).astype(np.uint8).tobytes().decode()
                rounding = {
                    "period": row.period + 1,
                    "divisor": float(divisor[k]),
                    "reference": states,
                    "margin": margin,
                }
                origin = {**row.origin, **rounding}
                yield depth, _as_cut(row, factors, float(needed[k]), origin)


def _rounded(size: Array, divisor: Array, rest: Array) -> Array:
    whole = np.floor(size / divisor)
    return np.asarray(rest * whole + np.minimum(rest, size - whole * divisor))


def _as_cut(row: Knapsack, factors: Array, bound: float, origin: Mapping[str, Any]) -> Cut:
    """From states to decisions: a unit is steady if it is on, and neither starts nor stops."""
    injection: tuple[tuple[int, float], ...] = ()
    if slack := row.slack:
        factors = factors + slack.size
        bound -= slack.constant + origin["margin"]
        buses = np.flatnonzero(slack.weight)
        injection = tuple(zip(buses.tolist(), slack.weight[buses].tolist(), strict=True))
    on, start, stop = (
        np.where(np.abs(change) > 1e-9, change, 0)
        for change in (
            factors[STEADY] - factors[OFF],
            *(factors[[STARTING, STOPPING]] - factors[STEADY]),
        )
    )
    bound -= float(factors[OFF].sum())
    return Cut(row.period, on, start, stop, bound, row.shortfalls, origin, injection)
