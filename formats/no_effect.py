"""What each format may hold that cannot change its optimum, and why. The manual lists these."""

from .ledger import TABLES, NoEffect

_DESCRIBES, _SOLUTION = "It names, places or describes", "It records a solution or a state"
_AC = "It belongs to the AC power flow, which the DC model leaves out"
_REFUSED = "It counts only together with something that is refused"

PYPSA: NoEffect = {
    _DESCRIBES: {
        TABLES: "network, meta, crs, shapes, sub_networks, transformer_types",
        "*": "type, unit, location, color, nice_name, length, terrain_factor, references",
        "buses": "x, y",
        "links": "carrier",
        "loads": "carrier",
        "line_types": "*",
    },
    _SOLUTION: {
        "*": "*_opt, mu, mu_*, p, p[0-9], e, status, start_up, shut_down, maintenance, "
        "maintenance_start, spill, p_dispatch, p_store, state_of_charge, marginal_price, v_ang, "
        "sub_network, generator, [xrgb]_pu, [xr]_pu_eff",
    },
    _AC: {
        TABLES: "shunt_impedances",
        "*": "control, q, q[0-9], q_set, v_mag_pu*, g, b, v_nom, model, tap_side, tap_position, "
        "num_parallel, weight",
    },
    "PyPSA's optimisation does not use it": {"*": "v_ang_min"},
    "It counts only for a generator that commits or emits, or a store with an inflow or a start": {
        "generators": "start_up_cost, shut_down_cost, stand_by_cost, min_up_time, min_down_time, "
        "up_time_before, down_time_before, efficiency, p_nom_mod",
        "carriers": "co2_emissions",
        "storage_units": (
            "spill_cost, state_of_charge_initial, efficiency_store, efficiency_dispatch"
        ),
        "stores": "e_initial",
    },
    "It counts only beside a ramp limit, or a global constraint": {
        "generators": "p_init",
        "links": "p_init",
        "storage_units": "carrier",
        "stores": "carrier",
    },
    _REFUSED: {
        "*": "?_nom_min, ?_nom_max, ?_nom_mod, ?_nom_set, capital_cost, overnight_cost, "
        "discount_rate, fom_cost, build_year, lifetime, max_growth, max_relative_growth, "
        "*_per_period, maintenance_*",
        "links": "start_up_cost, shut_down_cost, stand_by_cost, min_*_time, *_time_before, "
        "cyclic_delay*, efficiency[0-9], delay[0-9]",
        "global_constraints": "investment_period, bus",
    },
}

EGRET: NoEffect = {
    _DESCRIBES: {
        "*": "name, id, description, area, zone, fuel, unit_type, unit_group, category, owner, "
        "latitude, longitude, lazy, matpower_bustype",
        "system": "reference_bus, reference_bus_angle",
    },
    _SOLUTION: {
        "*": "pg, qg, pf, pt, qf, qt, pl, ql, va, vm, lmp, p_balance_violation, *_violation, "
        "*_shortfall, *_supplied, commitment, commitment_cost, production_cost, total_cost, "
        "reserve_price, headroom, state_of_charge, operational_cost, p_charge, p_discharge, rg",
    },
    _AC: {
        "*": "base_kv, v_min, v_max, vg, mbase, q_*, initial_q_output, ramp_q, power_factor, "
        "resistance, charging_susceptance, angle_diff_*, bs, bs_*, step_count",
    },
    "Egret's unit commitment does not use it": {
        "branch": "rating_short_term, transformer_tap_ratio, transformer_phase_shift",
        "dc_branch": "rating_short_term, rating_emergency",
        "generator": "must_run, failure_rate, quickstart_capable",
        "shunt": "gs, gs_*, bus",
    },
    "Another field of the same element takes its place, or it is off at the start": {
        "generator": "p_cost, startup_fuel, fuel_cost, initial_p_output",
    },
    "It counts only for a reserve that is asked for, and that the unit may hold": {
        "generator": "agc_*, p_m??_agc, ramp_agc, fixed_regulation, fast_start, non_spinning_*, "
        "supplemental_*, spinning_*",
        "system": "reserve_ramping_constraints, *_penalty_price",
    },
    _REFUSED: {
        "generator": "aux_fuel_*",
        "storage": "initial_charge_rate, initial_discharge_rate, initial_status",
    },
}

RTS: NoEffect = {
    _DESCRIBES: {
        "gen.csv": "Gen ID, Unit Group, Category, Fuel",
        "bus.csv": "Bus Name, Bus Type, Sub Area, Zone, lat, lng",
        "branch.csv": "Length",
        "dc_branch.csv": "Control Mode, Metered end",
        "reserves.csv": "Eligible Device Categories",
        "simulation_objects.csv": "Description, REAL_TIME",
    },
    _AC: {
        "gen.csv": "MW Inj, MVAR Inj, V Setpoint p.u., QM?? MVAR, Damping Ratio, Inertia MJ/MW, "
        "Base MVA, Transformer X p.u., Unit X p.u.",
        "bus.csv": "BaseKV, MVAR Load, V Mag, V Angle, MVAR Shunt B",
        "branch.csv": "R, B",
        "dc_branch.csv": "R *, V Mag kV, Margin, From [bFMRSTX]*, To [bFMRSTX]*",
    },
    "It concerns failures and emergencies, which a day-ahead schedule leaves out": {
        "gen.csv": "FOR, MTT? Hr, Scheduled Maint Weeks",
        "branch.csv": "LTE Rating, * OutRate, Duration",
        "dc_branch.csv": "Line *, MTTR *",
    },
    "Only the rates of plants that burn fuel are read": {
        "gen.csv": "Emissions * Lbs/MMBTU, Fuel Sulfur Content %"
    },
    "The series are in MW already": {"timeseries_pointers.csv": "Scaling Factor"},
    "Another column gives the same, or no plant of the kind that needs it is there": {
        "gen.csv": "Pump Load MW, Storage Roundtrip Efficiency, HR_incr_*",
        "storage.csv": "Start Energy, Inflow Limit GWh, Rating MVA",
    },
}

MATPOWER: NoEffect = {
    _DESCRIBES: {TABLES: "mpc.version, mpc.areas, mpc.bus_geo"},
    _SOLUTION: {TABLES: "mpc.f, mpc.success, mpc.et, mpc.iterations, mpc.order.*"},
}

UCJL: NoEffect = {
    _DESCRIBES: {"file": "LICENSE", "Parameters": "Scenario name"},
    "It counts only among several scenarios": {"Parameters": "Scenario weight"},
    "The flows follow from the susceptance": {"Transmission lines": "Reactance (ohms)"},
    _REFUSED: {
        "Parameters": "Flexiramp penalty ($/MW)",
        "Generators": "Provides flexible capacity?, Provides non-spinning reserves?",
    },
}

PGLIB_UC: NoEffect = {_DESCRIBES: {"thermal_generators": "name", "renewable_generators": "name"}}

OR_LIBRARY: NoEffect = {_DESCRIBES: {TABLES: "ProblemNum, LoadCurve, M??*Capacity"}}
