"""The benchmarks' scripts run, and the page says what the store of results says."""

import importlib
from pathlib import Path

import page
import pytest
import store
import suites
from timing import Job, measured

import ucgap

STORED = store.read()


def test_the_page_is_made_from_the_store():
    text = page.PAGE.read_text(encoding="utf-8")
    assert page.with_tables(text, STORED) == text
    slower = [run | {"seconds": 2 * run["seconds"]} for run in STORED]
    assert page.with_tables(text, slower) != text


def test_every_suite_is_stored_and_shown_and_all_are_of_one_commit():
    shown = {suite for _, own in page.TABLES.values() for suite in own}
    assert {run["suite"] for run in STORED} == set(suites.SUITES) == shown
    assert len({run["commit"] for run in STORED} - {None}) == 1


@pytest.mark.slow
def test_a_job_is_timed_checked_stored_and_shown(tmp_path):
    job = Job("three units", lambda: ucgap.load("wood-wollenberg"), "branch", gap=1e-6)
    [run] = measured([job], tmp_path)
    assert run["cost"] == pytest.approx(20162.75)
    assert (run["passed"], run["bound_is"], run["units"]) == (True, "verified", 3)
    assert run["seconds"] > 0

    path = tmp_path / "results.jsonl"
    for suite in ("first", "second", "first"):
        store.replace_suite(suite, [run | {"suite": suite}], path)
    assert [own["suite"] for own in store.read(path)] == ["second", "first"]
    assert "†" not in page.cell(run)
    assert "†" in page.cell(run | {"lower_bound": 20_000})


@pytest.mark.parametrize("name", sorted(set(suites.SUITES) - {"peers", "beside_peers"}))
def test_a_suite_lists_its_jobs(name, tmp_path):
    (tmp_path / "grids").mkdir()
    (tmp_path / "grids" / "one.json.gz").touch()
    jobs = list(suites.SUITES[name](suites.Given(tmp_path, "python", tmp_path)))
    assert jobs and all(f"--gap={job.gap}" in job.command("case") for job in jobs)


def test_every_script_imports():
    needs_a_peer = {"gcg_run"}
    for name in {path.stem for path in Path(page.__file__).parent.glob("*.py")} - needs_a_peer:
        assert importlib.import_module(name).__doc__
