import gc
import os

import pytest
from hypothesis import HealthCheck, settings

# The workers already fill the cores, and idle BLAS threads would spin beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """What is loaded by now stays, so the garbage collector need not go through it again."""
    gc.freeze()


@pytest.fixture
def no_duals(monkeypatch):
    """Spares a study the process that solves each case's dual, where no target is read."""
    monkeypatch.setattr("ucgap.harness.study.study.dual_jobs", lambda plan, runs: [])


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """A rolling horizon keeps its finished windows in the user's cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))
