"""Multipliers as a proof that the verifier reads. docs/proofs.md has the layout."""

from typing import Any

import numpy as np

from ..relaxation.by_row import Multipliers
from ..relaxation.exports import KIND as EXPORT
from ..relaxation.lagrangian import Relaxation


def proof_at(relaxation: Relaxation, multipliers: Multipliers, digits: int = 17) -> dict[str, Any]:
    named = relaxation.named(multipliers)
    cuts = {}
    for row, price in zip(relaxation.rows, multipliers.on(relaxation), strict=True):
        if row.origin is not None and price:
            cuts[row.label.name] = dict(row.origin)
    if cuts:
        named["cut"] = {name: sum(series) for name, series in named["cut"].items()}
    profit = relaxation.continuous_profit(multipliers)[relaxation.tied.variables]
    for kind, duals in relaxation.tied.duals(profit).items():
        named[kind] = {title: series.tolist() for title, series in duals.items()}
    if len(relaxation.excess.units):
        named[EXPORT] = relaxation.excess.in_a_proof()
    short = {kind: {k: shortest(v, digits) for k, v in own.items()} for kind, own in named.items()}
    return {"multipliers": short} | ({"cuts": cuts} if cuts else {})


def shortest(series: float | list[float], digits: int = 17) -> Any:
    """A series that is mostly 0 is given by its other periods."""
    if not isinstance(series, list):
        return float(f"{series:.{digits}g}")
    series = [value and float(f"{value:.{digits}g}") for value in series]
    if 3 * np.count_nonzero(series) > len(series):
        return series
    return {str(period): value for period, value in enumerate(series, start=1) if value}
