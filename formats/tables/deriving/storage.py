"""A store's fields from its power and its duration, by which a battery is usually described."""

import math

from ..table import Row, Table

# The required fields that each of these columns stands for.
STANDS_FOR = {"power_mw": ("charge_mw", "discharge_mw"), "duration_h": ("energy_mwh",)}
_ROUNDING = 0.01  # as a share of the energy


def derive_storage_fields(table: Table) -> None:
    for row in table.rows:
        if (power := row.values.pop("power_mw", None)) is not None:
            row.values.setdefault("charge_mw", power)
            row.values.setdefault("discharge_mw", power)
        if (hours := row.values.pop("duration_h", None)) is not None and table.has_header:
            _add_energy(table, row, hours)
    if "power_mw" in table.headings:
        said = "it is read as the limit on both charging and discharging"
        if table.headings.keys() & set(STANDS_FOR["power_mw"]):
            said += ", except where another column gives that limit"
        table.say("power_mw", said)
    if "duration_h" in table.headings:
        table.say(
            "duration_h",
            "a store's energy_mwh is taken as these hours times its discharging power, with no "
            "allowance for losses",
        )


def _add_energy(table: Table, row: Row, hours: float) -> None:
    place = table.where(row.label, "duration_h")
    power = row.values.get("discharge_mw")
    given = row.values.get("energy_mwh")
    if hours < 0:
        table.fault(place, f"must be at least 0, found {hours:g}")
    elif not isinstance(power, int | float):
        if given is None:
            cause = "a duration needs one number for power_mw or discharge_mw in the same row"
            table.fault(place, f"{cause}; give that, or give energy_mwh instead")
    elif given is None:
        row.values["energy_mwh"] = float(f"{hours * power:.15g}")
    elif isinstance(given, list) or not math.isclose(given, hours * power, rel_tol=_ROUNDING):
        cause = f"{hours:g} hours at {power:g} MW are {hours * power:g} MWh"
        table.fault(place, f"{cause}, but this row gives another energy; empty one of the two")
