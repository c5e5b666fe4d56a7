"""A stage that raises costs the user neither the schedule nor the proof."""

import json
import subprocess
import sys

import pytest

import ucgap
from support.cases import LITERATURE, case_of, unit
from ucgap.decomposition.branching.tree import Tree
from ucgap.decomposition.dual import case_dual
from ucgap.models.runs.faults import FaultWarning

WITH_A_FAULT = """
from ucgap.cli.main import main
from ucgap.decomposition.branching.tree import Tree
Tree.search = lambda *_: 1 / 0
main()
"""
SMALL = case_of([unit("a", 10), unit("b", 20)], [150])


def broken(*_):
    raise ZeroDivisionError("planted")


def test_the_command_saves_what_it_had_and_does_not_exit_with_0(tmp_path):
    out = tmp_path / "result.json"
    arguments = ["solve", "kazarlis-10", "--gap", "1e-6", "--out", out]
    command = [sys.executable, "-P", "-c", WITH_A_FAULT, *arguments]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 1
    assert "Traceback" not in ended.stderr + ended.stdout
    result = json.loads(out.read_text(encoding="utf-8"))
    assert (result["status"], result["stopped_by"]) == ("failed", "fault")
    assert "the stage 'branching' raised ZeroDivisionError" in result["notes"][0]
    assert "<lambda>" in result["details"]["traceback"]
    verdict = ucgap.check("kazarlis-10", out)
    assert (verdict.ok, verdict.bound) == (True, "verified")
    assert verdict.verified_bound >= float(LITERATURE["kazarlis-10"]["dual_optimum"])


def test_our_tests_still_see_the_exception(monkeypatch):
    monkeypatch.setattr(Tree, "__init__", broken)
    with pytest.raises(FaultWarning) as caught:
        ucgap.solve("kazarlis-10", "branch", gap=1e-6)
    assert isinstance(caught.value.__context__, ZeroDivisionError)


def test_a_proof_that_cannot_be_written_leaves_the_schedule(monkeypatch):
    monkeypatch.setattr(case_dual, "proof_at", broken)
    with pytest.warns(FaultWarning, match="writing the proof"):
        result = ucgap.solve(SMALL, "bundle")
    assert (result.status, result.cost, result.proof) == ("failed", 2000, None)


class Broken(ucgap.Rule):
    step = broken


@pytest.mark.parametrize(
    ("method", "options"),
    [(Broken(), {}), ("lr", {"multiplier_rule": broken}), ("milp", {"unit_constraints": broken})],
)
def test_an_exception_in_the_users_own_code_reaches_them(method, options):
    with pytest.raises(ZeroDivisionError):
        ucgap.solve(SMALL, method, **options)
