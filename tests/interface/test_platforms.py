"""What Windows and macOS do differently, with a stand-in for each behaviour."""

import errno
import io
import os
import shutil
import tempfile
import threading
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import ucgap
from support.cases import DATA, ROOT, small_path
from support.command import run_here
from ucgap.cli import streams
from ucgap.harness.study import execute
from ucgap.harness.tables import paper_runs
from ucgap.models.runs.options import Options

CASE = small_path("islands")


def held_open(monkeypatch, held):
    """Windows refuses to replace a file that Excel has open."""
    replace = os.replace

    def refusing(source, target):
        if Path(target).name == held.name:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)


def test_a_result_that_is_open_in_excel_is_printed_and_saved_beside(tmp_path, monkeypatch):
    (path := tmp_path / "result.xlsx").write_bytes(b"open")
    held_open(monkeypatch, path)
    ended = run_here("solve", CASE, "--out", path)
    assert "cost" in ended.stdout and "result (2).xlsx" in ended.stderr
    assert path.read_bytes() == b"open"
    assert ucgap.check(CASE, tmp_path / "result (2).xlsx").ok


@pytest.fixture
def endless_waits(monkeypatch):
    """The waits of this thread that have no time limit. On Windows, Ctrl-C ends none of them."""
    found = []
    wait = threading.Condition.wait
    ours = threading.current_thread()

    def watched(self, timeout=None):
        is_starting_a_thread = any(self is own._started._cond for own in threading.enumerate())
        if timeout is None and threading.current_thread() is ours and not is_starting_a_thread:
            found.append(self)
        return wait(self, timeout)

    monkeypatch.setattr(threading.Condition, "wait", watched)
    return found


def test_ctrl_c_can_end_every_wait_of_a_study_and_of_the_paper(endless_waits, monkeypatch):
    def slowly(*_):
        threading.Event().wait(0.02)

    monkeypatch.setattr(execute, "execute", slowly)
    assert len(list(execute.run_locally(["a", "b"], 1))) == 2
    monkeypatch.setattr(paper_runs, "solve", slowly)
    paper_runs.PaperRuns(Options(threads=2), lambda _: None, None)
    assert endless_waits == []


def test_output_is_staged_without_mkdtemp_and_with_the_usual_permissions(tmp_path, monkeypatch):
    """On Windows, mkdtemp loops in a folder that cannot be written, and keeps others out."""
    monkeypatch.setattr(tempfile, "mkdtemp", None)
    modes = []
    mkdir = os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: modes.append(mode) or mkdir(path, mode))
    ucgap.save(ucgap.load(CASE), tmp_path / "case")
    assert set(modes) == {0o777}


@pytest.mark.slow
def test_a_studys_tables_have_no_blank_lines_and_outlast_excel(tmp_path, monkeypatch, no_duals):
    monkeypatch.setattr(os, "linesep", "\r\n")  # which pandas writes, and text mode doubles
    held_open(monkeypatch, tmp_path / "table.csv")
    ucgap.study({"folder": str(tmp_path), "cases": [str(CASE)], "methods": ["priority"]})
    assert (tmp_path / "summary.csv").read_bytes().count(b"\r") <= 2 * (os.name == "nt")
    assert (tmp_path / "table (2).csv").exists()


def test_a_closed_pipe_is_no_fault_by_either_name(tmp_path):
    class ClosedPipe(io.FileIO):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    class Output(streams._Output, ClosedPipe):
        pass

    with Output(tmp_path / "pipe", "w") as output:
        assert output.write(b"text") == 4 and output.failure is None


def litter(folder):
    """As the Finder leaves it on a drive that is not its own."""
    for path in list(folder.rglob("*.*")):
        path.with_name(f"._{path.name}").write_bytes(b"\0\5\x16\7\0\2\0\0Mac OS X")
    (folder / ".DS_Store").write_bytes(b"\0\0\0\1Bud1")


@pytest.mark.parametrize(
    "name", ["samples/case-1", "first-try/pypsa-set-schedule", "first-try/rts-one-row"]
)
def test_the_finders_files_change_no_case(name, tmp_path, recwarn):
    folder = shutil.copytree(DATA / name, tmp_path / Path(name).name)
    litter(folder)
    assert ucgap.load(folder) == ucgap.load(DATA / name)
    assert not [own for own in recwarn if "._" in str(own.message)]


def test_the_finders_files_hinder_neither_a_save_nor_a_check(tmp_path):
    ucgap.save(case := ucgap.load(CASE), tmp_path / "case")
    litter(tmp_path / "case")
    ucgap.save(case, tmp_path / "case")
    (runs := tmp_path / "study" / "runs").mkdir(parents=True)
    (runs / "a.json").write_text('{"format": "ucgap-run/1", "failure": "crashed"}', "utf-8")
    litter(runs)
    assert run_here("check", tmp_path / "study").returncode == 0


@pytest.mark.parametrize(
    ("platform", "machine", "has_new_numba", "has_cbc"),
    [
        ("darwin", "x86_64", False, True),
        ("darwin", "arm64", True, True),
        ("win32", "ARM64", True, False),
        ("win32", "AMD64", True, True),
    ],
)
def test_no_platform_is_asked_for_a_wheel_that_it_lacks(platform, machine, has_new_numba, has_cbc):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    there = {"sys_platform": platform, "platform_machine": machine}
    every = map(Requirement, project["dependencies"] + project["optional-dependencies"]["test"])
    asked = [own for own in every if not own.marker or own.marker.evaluate(there)]
    assert all("0.63" in own.specifier for own in asked if own.name == "numba") == has_new_numba
    assert any(own.name == "cbcbox" for own in asked) == has_cbc
