import matplotlib
import pytest
from hypothesis import HealthCheck, settings

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def no_duals(monkeypatch):
    """Spares a study the process that solves each case's dual, where no target is read."""
    monkeypatch.setattr("ucgap.harness.study.study.dual_jobs", lambda plan, runs: [])


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """A rolling horizon keeps its finished windows in the user's cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))
