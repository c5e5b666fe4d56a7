"""Output that cannot be written gives a message, and loses nothing."""

import contextlib
import gc
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

import ucgap
from support.cases import COMMAND, small_path
from support.command import run_here
from ucgap.harness.plots import studies
from ucgap.harness.report.page import save_study_figures
from ucgap.harness.study.store import Store

resource = pytest.importorskip("resource")
CASE = small_path("maintenance")  # its optimum is 7,400
needs_dev_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


@contextlib.contextmanager
def room_for(size):
    """A write that would take any file past `size` bytes fails, as it does on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        # Python would not notice that a compiled module was cut short, and would keep it.
        with mock.patch.object(sys, "dont_write_bytecode", True):
            yield
            gc.collect(1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.fixture
def full_folder(tmp_path, monkeypatch):
    """Nothing can be put in it, while the system's temporary folder still has room."""
    (full := tmp_path / "full").mkdir()
    (spare := tmp_path / "spare").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(spare))
    replace = Path.replace

    def refusing(staged, target):
        if full in Path(target).parents:
            raise OSError(28, "No space left on device")
        return replace(staged, target)

    monkeypatch.setattr(Path, "replace", refusing)
    return full


@needs_dev_full
def test_a_result_that_standard_output_would_not_take_is_saved(tmp_path):
    with open("/dev/full", "w") as full:
        ended = subprocess.run(
            [*COMMAND, "solve", CASE, "--method", "milp", "--json"],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"TMPDIR": str(tmp_path)},
        )
    (copy,) = tmp_path.glob("*.json")
    assert (ended.returncode, ucgap.load_result(copy).cost) == (2, pytest.approx(7400))
    assert ended.stderr.splitlines() == [
        f"So that it is not lost, the result is saved as {copy}",
        "error: standard output: cannot be written: No space left on device",
    ]


@needs_dev_full
def test_any_command_says_that_its_output_is_lost():
    with open("/dev/full", "w") as full:
        ended = subprocess.run([*COMMAND, "--help"], stdout=full, stderr=subprocess.PIPE, text=True)
    said = "error: standard output: cannot be written: No space left on device\n"
    assert (ended.returncode, ended.stderr) == (2, said)


@pytest.mark.parametrize("name", ["x.json", "x.xlsx", "x.lp", "x.mps"])
def test_the_old_file_stays_and_nothing_else_is_said(name, tmp_path, monkeypatch):
    (out := tmp_path / name).write_text("old", encoding="utf-8")
    unraisable = []
    monkeypatch.setattr(sys, "unraisablehook", unraisable.append)
    with room_for(100):
        ended = run_here("convert", "kazarlis-10", out)
    assert ended == (2, "", f"error: {out}: cannot be written: File too large\n")
    assert (out.read_text(encoding="utf-8"), list(tmp_path.iterdir()), unraisable) == (
        "old",
        [out],
        [],
    )


@pytest.mark.parametrize("command", [["solve", "--method"], ["compare", "--methods"]])
def test_a_result_whose_file_fails_is_shown_and_saved_elsewhere(command, full_folder):
    ended = run_here(*command, "milp", CASE, "--out", full_folder / "x.json")
    (copy,) = Path(tempfile.gettempdir()).glob("*.json")
    assert (ended.returncode, "7,400.00" in ended.stdout) == (2, True)
    assert str(copy) in ended.stderr and "x.json: cannot be written: No space" in ended.stderr
    saved = json.loads(copy.read_text(encoding="utf-8"))
    assert saved.get("results", [saved])[0]["cost"] == pytest.approx(7400)


def test_with_no_room_anywhere_the_result_is_printed(tmp_path):
    with room_for(100):
        ended = run_here("solve", CASE, "--method", "milp", "--out", tmp_path / "x.json")
    printed = json.loads(ended.stdout[ended.stdout.index("{") :])
    assert (ended.returncode, printed["cost"]) == (2, pytest.approx(7400))


def test_a_study_saves_elsewhere_the_run_that_its_folder_would_not_take(full_folder):
    with pytest.raises(ucgap.InputError, match="to keep this one too, move"):
        Store(full_folder).put("key", {"wall_seconds": 3})
    (copy,) = Path(tempfile.gettempdir()).glob("*.json")
    assert json.loads(copy.read_text(encoding="utf-8")) == {
        "format": "ucgap-run/1",
        "wall_seconds": 3,
    }


def test_a_figure_that_cannot_be_written_is_named(tmp_path, monkeypatch):
    def sweep_profile(study, ax):
        ax.set_axis_off()

    monkeypatch.setattr(studies, "sweep_profile", sweep_profile)
    with pytest.raises(ucgap.InputError, match=r"sweep_profile\.pdf: cannot be written"):
        with room_for(100):
            save_study_figures(SimpleNamespace(folder=tmp_path))


@pytest.mark.parametrize("detail", ["", "Unable to allocate 7 TiB"])
def test_running_out_of_memory_is_said(detail, monkeypatch):
    def exhausted(*_):
        raise MemoryError(detail)

    monkeypatch.setattr("ucgap.solving.solve.solve", exhausted)
    assert run_here("solve", CASE) == (1, "", f"error: out of memory. {detail}".strip() + "\n")
