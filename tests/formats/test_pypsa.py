import logging

import numpy as np
import pytest

import ucgap
from support import peers
from support.cases import DATA, expected
from support.seeds import seeds

OPTIMA = expected("pypsa/expected.csv")


@pytest.mark.parametrize("name", [name for name, row in OPTIMA.items() if row["optimum"]])
def test_pypsas_own_optimum(name):
    result = ucgap.solve(DATA / "pypsa" / name, gap=1e-6)
    assert result.cost == pytest.approx(float(OPTIMA[name]["optimum"]), rel=2e-6)


def test_expansion_planning_is_refused_by_name():
    with pytest.raises(ucgap.InputError, match="'new turbine', p_nom_extendable: expansion"):
        ucgap.load(DATA / "pypsa" / "extendable")


def test_emissions_are_kept_without_a_limit_on_them(tmp_path):
    for name, text in {
        "network": "name,pypsa_version\nplain,1.4.0",
        "snapshots": ",snapshot\n0,now",
        "buses": "name\nb",
        "loads": "name,bus,p_set\nd,b,30",
        "carriers": "name,co2_emissions,nox_emissions\ngas,0.2,0.001",
        "generators": "name,bus,carrier,p_nom,marginal_cost,efficiency,p_min_pu\n"
        "turbine,b,gas,100,20,0.5,0\nboth ways,b,gas,10,20.5,0.5,-1",
    }.items():
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
    with pytest.warns(ucgap.CaseWarning, match="'both ways': its co2_emissions, nox_emissions"):
        result = ucgap.solve(tmp_path)
    # The turbine also feeds the 10 MW that the other draws, and burns twice what it makes.
    totals = {"co2_emissions": 80 * 0.2, "nox_emissions": 80 * 0.001}
    assert result.emissions.sum().to_dict() == pytest.approx(totals)


def random_network(seed):
    pypsa = pytest.importorskip("pypsa")
    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    rng, n = np.random.default_rng(seed), pypsa.Network()
    n.set_snapshots(range(6))
    n.snapshot_weightings *= float(rng.choice([1, 1, 0.5, 2]))

    def maybe(chance=0.4, **fields):
        return {key: value for key, value in fields.items() if rng.random() < chance}

    def either(low, high):
        return rng.uniform(low, high, 6) if rng.random() < 0.4 else rng.uniform(low, high)

    n.add("Carrier", "gas", co2_emissions=0.2)
    for k in range(3):
        bus, other = f"b{k}", f"b{(k + 1) % 3}"
        n.add("Bus", bus, v_nom=rng.choice([110, 220]))
        n.add("Load", bus, bus=bus, p_set=rng.uniform(20, 90, 6))
        n.add(
            "Generator",
            f"slack{k}",
            bus=bus,
            p_nom=300,
            p_min_pu=-1.0 * (k == 0),
            marginal_cost=-20 if k == 0 else 400,
            **({"p_max_pu": 0} if k == 0 else {}),
        )
        rating = {"s_nom": rng.uniform(30, 90), "s_max_pu": either(0.7, 1)}
        if k == 2:
            n.add(
                "Transformer",
                "0",
                bus0=bus,
                bus1=other,
                x=0.1,
                **rating,
                **maybe(tap_ratio=1.05, phase_shift=1.0),
            )
        else:
            n.add("Line", str(k), bus0=bus, bus1=other, x=rng.uniform(10, 40), **rating)
    for k in range(5):
        ramps = {
            f"ramp_limit_{way}": rng.uniform(0.3, 0.9)
            for way in ("up", "down", "start_up", "shut_down")
        }
        times = {
            f"{key}": int(rng.integers(4))
            for key in ("min_up_time", "min_down_time", "up_time_before", "down_time_before")
        }
        costs = {"start_up_cost": 300, "shut_down_cost": 80, "stand_by_cost": either(50, 200)}
        more = maybe(
            p_init=50,
            carrier="gas",
            efficiency=0.5,
            p_max_pu=either(0.7, 1),
            **ramps,
            **times,
            **costs,
        )
        more |= maybe(0.1, e_sum_max=250, active=False)
        n.add(
            "Generator",
            f"g{k}",
            bus=f"b{k % 3}",
            p_nom=rng.uniform(60, 120),
            committable=k < 4,
            p_min_pu=either(0.1, 0.3) * (k < 4),
            marginal_cost=either(10, 60),
            **more,
        )
    extras = maybe(
        0.5,
        efficiency_store=0.9,
        standing_loss=0.02,
        inflow=either(0, 5),
        cyclic_state_of_charge=True,
        state_of_charge_initial=20,
        marginal_cost=1,
    )
    n.add("StorageUnit", "s", bus="b1", p_nom=20, max_hours=2, **extras)
    n.add(
        "Store",
        "s",
        bus="b2",
        e_nom=30,
        **maybe(
            e_cyclic=True,
            e_initial=30,
            standing_loss=0.05,
            e_min_pu=0.1,
            marginal_cost=either(0, 3),
        ),
    )
    way = {"p_min_pu": -0.5} if rng.random() < 0.5 else {"efficiency": either(0.8, 1)}
    n.add("Link", "0", bus0="b0", bus1="b2", p_nom=20, **way, **maybe(marginal_cost=1))
    if rng.random() < 0.5:
        n.add("GlobalConstraint", "air", sense="<=", constant=rng.uniform(50, 150))
    return n


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", seeds((1,), 60))
def test_a_random_network_costs_what_pypsa_says(seed, tmp_path):
    network = random_network(seed)
    case = ucgap.load(network)
    network.export_to_csv_folder(tmp_path / "network")
    network.export_to_netcdf(tmp_path / "network.nc")
    for path in (tmp_path / "network", tmp_path / "network.nc"):
        assert ucgap.load(path).with_fields(name=case.name) == case
    result = ucgap.solve(case, gap=1e-7)
    try:
        _, ending = network.optimize(solver_name="highs", mip_rel_gap=0, output_flag=False)
    except KeyError:
        pytest.skip("PyPSA itself fails on this network")
    if ending != "optimal":
        assert result.status == "infeasible"
        return
    assert result.cost == pytest.approx(network.objective, rel=1e-6)
    written = ucgap.to_pypsa(result, network)
    assert written.statistics.opex().sum() == pytest.approx(result.cost, rel=1e-5)
    balance = written.statistics.energy_balance(groupby_time=False, groupby="bus")
    assert balance.groupby(level="bus").sum().abs().max().max() < 1e-3


def set_schedules(n):
    n.add("Store", "s", bus="a", e_nom=50, e_initial=20, p_set=[5, np.nan, -8])
    n.add("StorageUnit", "u", bus="b", p_nom=20, p_store_set=[6, np.nan, np.nan])


def holding_costs(n):
    n.add("Store", "s", bus="a", e_nom=50, e_initial=20, marginal_cost_storage=[3, -1, 0.5])


def idle_link(n):
    n.add("Link", "k", bus0="a", bus1="b", p_nom=30, efficiency=[0.9, 0, 0.8])


def ramping_link(n):
    ramps = {"ramp_limit_up": 0.2, "ramp_limit_shut_down": 1, "p_init": -10}
    n.add("Link", "k", bus0="a", bus1="b", p_nom=30, p_min_pu=-1, **ramps)


def trader(n):
    prices = {"marginal_cost": [90, 1, 90], "ramp_limit_shut_down": 0.5}
    n.add("Generator", "t", bus="a", p_nom=30, p_min_pu=-1, ramp_limit_start_up=1, **prices)


def typed_dc_lines(n):
    n.buses.loc["a", "carrier"] = "DC"  # the first bus, which decides for the other too
    for name, kind in (("l", "149-AL1/24-ST1A 110.0"), ("m", "490-AL1/64-ST1A 110.0")):
        n.add("Line", name, bus0="b", bus1="a", type=kind, length=10, s_nom=25)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "add", [set_schedules, holding_costs, idle_link, ramping_link, trader, typed_dc_lines]
)
def test_a_rare_field_costs_what_pypsa_says(add):
    pypsa = pytest.importorskip("pypsa")
    network = pypsa.Network(snapshots=range(3))
    for bus, price in (("a", 10), ("b", 50)):
        network.add("Bus", bus, v_nom=110)
        network.add("Generator", bus, bus=bus, p_nom=200, marginal_cost=price)
        network.add("Load", bus, bus=bus, p_set=[40, 70, 55])
    add(network)
    result = ucgap.solve(case := ucgap.load(network), "branch", gap=1e-7)
    assert result.cost == pytest.approx(peers.pypsa_optimum(network))
    assert ucgap.check(case, result).verified_bound == pytest.approx(result.cost, rel=1e-4)
