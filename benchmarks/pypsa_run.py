"""Write a network of 610 committable units, or solve it by PyPSA and print the figures as JSON."""

import argparse
import json

SNAPSHOTS = 24


def write(folder: str) -> None:
    """The fleet of pglib-uc's ca on one bus, each curve as its chord, and with no reserve."""
    import pypsa

    import ucgap

    case = ucgap.load("pglib:ca/2014-09-01_reserves_3")
    network = pypsa.Network(name="610 units in PyPSA")
    network.set_snapshots(range(SNAPSHOTS))
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=list(case.demand_mw[:SNAPSHOTS]))
    for unit in case.units:
        mw, value, size = unit.cost.mw, unit.cost.value, unit.p_max_mw
        slope = (value[-1] - value[0]) / (mw[-1] - mw[0]) if mw[-1] > mw[0] else 0.0
        network.add(
            "Generator",
            unit.name,
            bus="bus",
            committable=True,
            p_nom=size,
            p_min_pu=unit.p_min_mw / size,
            marginal_cost=slope,
            stand_by_cost=value[0] - slope * mw[0],
            start_up_cost=unit.startup_cost.value[0],
            min_up_time=int(unit.min_up_h),
            min_down_time=int(unit.min_down_h),
            up_time_before=int(max(unit.initial_h, 0)),
            down_time_before=int(max(-unit.initial_h, 0)),
        )
    network.export_to_csv_folder(folder)


def solve(folder: str, gap: float, threads: int, time_limit: float) -> None:
    import pypsa

    network = pypsa.Network(folder)
    limits = {"mip_rel_gap": gap, "threads": threads, "time_limit": time_limit}
    network.optimize(solver_name="highs", io_api="direct", output_flag=False, **limits)
    info = network.model.solver_model.getInfo()
    figures = {
        "cost": info.objective_function_value if info.primal_solution_status == 2 else None,
        "lower_bound": info.mip_dual_bound,
    }
    print(json.dumps(figures))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--gap", type=float, default=1e-3)
    parser.add_argument("--time-limit", type=float, default=600.0)
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    if options.write:
        write(options.folder)
    else:
        solve(options.folder, options.gap, options.threads, options.time_limit)


if __name__ == "__main__":
    main()
