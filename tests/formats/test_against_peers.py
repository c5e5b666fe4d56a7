"""A random input gives the peer's own optimum, or is refused or warned of by name."""

import json
from collections import Counter

import pytest

from support import peers

IN_A_BATCH = 5
BATCHES = [pytest.param(k, marks=pytest.mark.long if k else pytest.mark.slow) for k in range(100)]
pytestmark = pytest.mark.filterwarnings("ignore")


def pypsa_outcome(seed, folder):
    try:
        network = peers.random_pypsa(seed)
    except (ValueError, TypeError):
        return "the peer fails"
    ways = {
        "": network.export_to_csv_folder,
        ".nc": network.export_to_netcdf,
        ".xlsx": network.export_to_excel,
    }
    source = network
    if seed % 4 < 3:
        suffix, export = list(ways.items())[seed % 4]
        export(source := folder / f"{seed}{suffix}")
    return peers.outcome(source, lambda: peers.pypsa_optimum(network))


def egret_outcome(seed, folder):
    (path := folder / f"{seed}.json").write_text(json.dumps(peers.random_egret(seed)))
    return peers.outcome(path, lambda: peers.egret_optimum(json.loads(path.read_text())))


@pytest.mark.parametrize("batch", BATCHES)
@pytest.mark.parametrize(
    ("peer", "outcome"),
    [("pypsa", pypsa_outcome), ("egret", egret_outcome)],
    ids=["pypsa", "egret"],
)
def test_no_silent_difference(peer, outcome, batch, tmp_path):
    pytest.importorskip(peer)
    found = {
        seed: outcome(seed, tmp_path)
        for seed in range(batch * IN_A_BATCH, (batch + 1) * IN_A_BATCH)
    }
    print(Counter(found.values()))
    assert {seed: said for seed, said in found.items() if said.startswith("differs")} == {}
    assert "agrees" in found.values()
