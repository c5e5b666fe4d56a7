"""Planted cases whose limits the planted schedule meets only within the checker's tolerance."""

import numpy as np

from support.planted import planted_schedule
from ucgap import Case, InputError
from ucgap.models.checker import check_schedule

# By kind of limit: the table, and its fields with the way in which each is tightened.
KINDS = {
    "ramps": [
        ("units", dict.fromkeys(("ramp_up_mw_per_h", "ramp_down_mw_per_h"), -1)),
        ("units", {"startup_mw": -1, "shutdown_mw": -1, "startup_min_mw": 1, "shutdown_min_mw": 1}),
    ],
    "outputs": [
        ("units", {"p_max_mw": -1, "p_min_mw": 1}),
        ("renewables", {"max_mw": -1, "min_mw": 1}),
    ],
    "demand": [("buses", {"demand_mw": 0})],
    "reserve": [("", {"reserve_mw": 1}), ("reserves", {"requirement_mw": 1})],
    "stores": [
        ("storage", dict.fromkeys(("energy_mwh", "charge_mw", "discharge_mw"), -1)),
        ("storage", {"final_min_mwh": 1, "min_charge_mw": 1, "initial_mwh": -1}),
    ],
    "lines": [("lines", {"limit_mw": -1, "emergency_limit_mw": -1}), ("links", {"max_mw": -1})],
    "caps": [("caps", {"max": -1, "min": 1}), ("constraints", {"max": -1, "min": 1})],
}


def met_by_a_hair(seed, kinds):
    """The case, and the checked cost of its schedule. Each limit moves if the checker lets it."""
    case, schedule = planted_schedule(seed, richness=(0, 0.5)[seed % 2], is_tight=True)
    rng = np.random.default_rng([seed, 32])
    data = case.to_dict()
    for table, fields in (entry for kind in kinds for entry in KINDS[kind]):
        for row in data.get(table, ()) if table else [data]:
            for field in [field for field in fields if row.get(field) is not None]:
                before = row[field]
                way = fields[field] or rng.choice([-1, 1])
                row[field] = (np.array(before) + way * rng.uniform(1e-6, 9e-6)).tolist()
                if not _passes(data, schedule):
                    row[field] = before
    case = Case.from_dict(data)
    return case, check_schedule(case, schedule).cost


def _passes(data, schedule):
    try:
        return check_schedule(Case.from_dict(data), schedule).ok
    except InputError:
        return False
