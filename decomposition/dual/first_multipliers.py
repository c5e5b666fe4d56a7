"""Step 1: the multipliers that an iteration starts from."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...models.common.errors import InputError, suggestion
from ..relaxation.by_row import Multipliers
from ..relaxation.lagrangian import Relaxation


def first_multipliers(
    relaxation: Relaxation, given: Mapping[str, Any], place: str = "option start_multipliers"
) -> Multipliers:
    """Merit-order prices, but for those `given` in the shape of a result's `multipliers`."""
    kinds = [coupling.kind for coupling in relaxation.couplings]
    for kind in given.keys() - kinds:
        raise InputError(f"{place}: no kind '{kind}'{suggestion(kind, kinds)}")
    if not isinstance(given.get("line", {}), Mapping):
        raise InputError(f"{place}: give 'line' by name, as a result does")
    if given:
        relaxation.add_limits(
            {name for own in given.values() if isinstance(own, Mapping) for name in own}
        )
    periods = relaxation.problem.periods
    multipliers = relaxation.merit_order_prices()
    for kind, entry in given.items():
        rows = [(k, row.label) for k, row in enumerate(relaxation.rows) if row.label.kind == kind]
        names = {label.name for _, label in rows}
        by_name = entry if isinstance(entry, Mapping) else dict.fromkeys(names, entry)
        for name in by_name.keys() - names:
            raise InputError(f"{place}: no {kind} '{name}'{suggestion(name, names)}")
        series = {name: _series(by_name[name], periods, place) for name in by_name}
        for k, label in rows:
            if label.name in series:
                value = series[label.name][(label.period or 1) - 1]
                multipliers[k] = value / relaxation.to_natural[k]
    return relaxation.projected(multipliers)


def guessed_multipliers(
    relaxation: Relaxation, guess: Mapping[str, Mapping[str, Any]]
) -> Multipliers:
    """Those of a case like this one. Rows and periods that it lacks start as usual."""
    relaxation.add_limits({name for own in guess.values() for name in own})
    multipliers = relaxation.merit_order_prices()
    for k, row in enumerate(relaxation.rows):
        kind, name, period = row.label
        series = np.atleast_1d(guess.get(kind, {}).get(name, []))
        place = (period or 1) - 1
        if place < len(series):
            multipliers[k] = series[place] / relaxation.to_natural[k]
    return relaxation.projected(multipliers)


def _series(given: Any, periods: int, place: str) -> list[float]:
    try:
        return list(np.broadcast_to(np.asarray_chkfinite(given, float), periods))
    except (TypeError, ValueError):
        raise InputError(
            f"{place}: expected a number or {periods} of them, found {given!r}"
        ) from None
