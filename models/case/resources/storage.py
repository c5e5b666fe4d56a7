"""Batteries, pumped hydro and reservoirs. Power is measured at the bus."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...common.errors import Fault
from ..fields import (
    Efficiency,
    Flag,
    FlagSeries,
    Name,
    NonNegative,
    NonNegativeSeries,
    Series,
    above,
    highest,
)
from .resource import Resource


class Store(Resource):
    table = singular = "storage"
    quantities, levels = ("charge_mw", "discharge_mw", "stored_mwh"), ("stored_mwh",)
    holds_reserve = True

    bus: Name | None = None
    energy_mwh: NonNegativeSeries
    min_energy_mwh: NonNegativeSeries = 0.0
    charge_mw: NonNegativeSeries
    discharge_mw: NonNegativeSeries
    min_charge_mw: NonNegativeSeries = 0.0
    min_discharge_mw: NonNegativeSeries = 0.0
    charge_efficiency: Efficiency = 1.0
    discharge_efficiency: Efficiency = 1.0
    loss_per_h: NonNegativeSeries = 0.0
    inflow_mw: NonNegativeSeries = 0.0
    initial_mwh: NonNegative = 0.0
    final_min_mwh: NonNegative | None = None
    final_max_mwh: NonNegative | None = None
    cyclic: Flag = False
    charge_cost_per_mwh: Series = 0.0
    discharge_cost_per_mwh: Series = 0.0
    holding_cost_per_mwh_h: Series = 0.0
    simultaneous: FlagSeries = False

    @classmethod
    def terms(cls) -> dict[str, str]:
        return dict(zip(("charge", "discharge", "stored"), cls.quantities, strict=True))

    @property
    def title(self) -> str:
        return f"store {self.name}"

    def faults(self, case: Any) -> Iterator[Fault]:
        yield from above(self, "min_energy_mwh", "energy_mwh")
        yield from above(self, "final_min_mwh", "final_max_mwh")
        for way in ("charge", "discharge"):
            # A least power above one period's limit only keeps the store idle in that period.
            if highest(getattr(self, f"min_{way}_mw")) > highest(getattr(self, f"{way}_mw")):
                yield from above(self, f"min_{way}_mw", f"{way}_mw")
        if highest(self.loss_per_h) >= 1:
            yield Fault(("loss_per_h",), f"must be below 1, found {highest(self.loss_per_h):g}")
        most, last = highest(self.energy_mwh), np.atleast_1d(self.energy_mwh)[-1]
        # A full store may start with as much more as period 1 loses.
        kept = max(1 - np.atleast_1d(self.loss_per_h)[0], 0) ** (case.period_minutes / 60)
        if kept * self.initial_mwh > most * (1 + 1e-12):
            yield Fault(("initial_mwh",), f"{self.initial_mwh:g} is above energy_mwh, {most:g}")
        if (self.final_min_mwh or 0) > last:
            yield Fault(("final_min_mwh",), f"{self.final_min_mwh:g} is above energy_mwh, {last:g}")
        floor = np.atleast_1d(self.min_energy_mwh)[-1]
        if self.final_max_mwh is not None and self.final_max_mwh < floor:
            cause = f"{self.final_max_mwh:g} is below min_energy_mwh, {floor:g}"
            yield Fault(("final_max_mwh",), cause)

    def oddities(self, case: Any) -> Iterator[str]:
        if self.cyclic and self.initial_mwh:
            yield "initial_mwh is ignored, because a cyclic store chooses its level"

    def in_window(
        self, before: Mapping[str, float] | None, end: int, periods: int
    ) -> dict[str, Any]:
        """A cyclic store starts and ends half full. The outlook sets the levels in between."""
        least, most = (
            np.broadcast_to(mwh, periods) for mwh in (self.min_energy_mwh, self.energy_mwh)
        )
        low = max(least[-1], self.final_min_mwh or 0)
        high = most[-1] if self.final_max_mwh is None else min(most[-1], self.final_max_mwh)
        start = (low + high) / 2 if self.cyclic else self.initial_mwh
        fields = {"initial_mwh": before["stored_mwh"] if before else start, "cyclic": False}
        if end < periods:
            return fields | {"final_min_mwh": None, "final_max_mwh": None}
        return fields | ({"final_min_mwh": start, "final_max_mwh": start} if self.cyclic else {})

    def ending_with(self, level: str, least: float) -> dict[str, Any]:
        return {"final_min_mwh": least}
