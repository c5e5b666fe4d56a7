"""A file's network, under its own generators or under another case's units."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...models.case.case import Case
from ...models.common.errors import InputError
from ..text import warn
from .extensions import account_for_the_rest, generator_tables, network_tables
from .generators import Entry, generators
from .matrices import Matrices

_ISOLATED, _ANGLE_LIMITS = 4, slice(11, 13)


def _add(fields: dict[str, Any], entries: Iterable[Entry]) -> None:
    for table, row in entries:
        fields.setdefault(table, []).append(row)


class MatpowerFile:
    def __init__(self, content: bytes, source: str) -> None:
        self.source = source
        self._file = Matrices(content, source)
        self._base = self._file.records("baseMVA")
        buses = [record for _, record in self._file.records("bus")]
        self._isolated = {bus["BUS_I"] for bus in buses if bus["BUS_TYPE"] == _ISOLATED}
        self._buses = [bus for bus in buses if bus["BUS_TYPE"] != _ISOLATED]
        if self._isolated:
            warn(
                f"{source}: {len(self._isolated)} isolated buses are left out, with all that "
                f"is on them"
            )

    def _lines(self) -> dict[int, dict[str, Any]]:
        """By their row in the file, from 1."""
        lines, circuits, has_angle_limits = {}, Counter[str](), False
        for number, (row, branch) in enumerate(self._file.records("branch"), start=1):
            ends = branch["F_BUS"], branch["T_BUS"]
            name = f"{ends[0]:.15g}-{ends[1]:.15g}"
            circuits[name] += 1
            if branch["BR_STATUS"] <= 0 or self._isolated & set(ends):
                continue
            has_angle_limits |= any(0 < abs(angle) < 360 for angle in row.values[_ANGLE_LIMITS])
            normal, emergency = (
                None if branch[r] in (0, math.inf) else branch[r] for r in ("RATE_A", "RATE_C")
            )
            lines[number] = {
                "name": name if circuits[name] == 1 else f"{name}#{circuits[name]}",
                "from_bus": ends[0],
                "to_bus": ends[1],
                "reactance_pu": branch["BR_X"] * (branch["TAP"] or 1),
                "shift_deg": branch["SHIFT"],
                "limit_mw": normal,
                "emergency_limit_mw": None if emergency == normal else emergency,
                "limited_in_outages": emergency is not None or normal is None,
            }
        if has_angle_limits:
            warn(f"{self.source}: the branches' angle limits (ANGMIN, ANGMAX) are ignored")
        return lines

    def _case(self, fields: dict[str, Any], has_generators: bool) -> Case:
        lines = self._lines()
        fields |= {
            "base_mva": self._base[0][1]["baseMVA"] if self._base else None,
            "lines": list(lines.values()),
        }
        _add(
            fields,
            network_tables(
                self._file, self._isolated, {k: line["name"] for k, line in lines.items()}
            ),
        )
        account_for_the_rest(self._file, has_generators)
        if self._file.faults:
            raise InputError(*dict.fromkeys(self._file.faults))
        return Case.from_dict(fields, self.source)

    def _shares(self) -> list[dict[str, Any]]:
        return [{"name": bus["BUS_I"], "load_share": bus["PD"]} for bus in self._buses]

    def joined_to(self, case: Case) -> Case:
        """`case` on this network, with its demand spread over the buses as the file's is."""
        if case.buses:
            raise InputError(
                f"{self.source}: the case '{case.name}' has a network of its own already"
            )
        if any(bus["GS"] for bus in self._buses):
            warn(
                f"{self.source}: the buses' shunt conductances (GS) are ignored; the demand is "
                f"the case's"
            )
        return self._case(case.to_dict() | {"buses": self._shares()}, has_generators=False)

    def with_own_generators(self, name: str, profile: Sequence[float]) -> Case:
        """The file's own case, with its demand times each of `profile` in turn."""
        total, factors = sum(bus["PD"] for bus in self._buses), np.array(profile, float)
        fields: dict[str, Any] = {"name": name, "units": []}
        _add(fields, generators(self._file, self._isolated, factors))
        _add(fields, list(generator_tables(self._file, fields)))
        if hours := self._file.flat("time_elapsed"):
            fields["period_minutes"] = 60 * hours[0]
        if total > 0 and not any(bus["GS"] for bus in self._buses):
            fields |= {"buses": self._shares(), "demand_mw": total * factors}
        else:
            # At 1 per unit of voltage a shunt draws its conductance, whatever the hour.
            fields["buses"] = [
                {"name": b["BUS_I"], "demand_mw": b["PD"] * factors + b["GS"]} for b in self._buses
            ]
        return self._case(fields, has_generators=True)
