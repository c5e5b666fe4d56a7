"""The public interface, as a type checker and an editor see it."""

import doctest
import inspect
import subprocess
import sys

import pytest

import ucgap
from ucgap import api
from ucgap.keywords import Keywords
from ucgap.models.runs.options import Options

USER = """import ucgap
cost: float | None = ucgap.solve("paper", gap=0.1, threads=2).cost
ucgap.solve("paper", gapp=0.1)
ucgap.solve("paper", threads="two")
"""


def test_every_option_is_a_keyword():
    assert Keywords.__annotations__.keys() == Options.model_fields.keys()


def test_every_public_function_documents_its_parameters():
    for function in filter(inspect.isfunction, (getattr(ucgap, name) for name in ucgap.__all__)):
        for parameter in inspect.signature(function).parameters:
            assert f"{parameter}:" in function.__doc__, (function.__name__, parameter)


def test_the_examples_in_the_docstrings():
    assert doctest.testmod(api) == (0, 9)


@pytest.mark.slow
def test_mypy_rejects_a_wrong_name_or_type(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "user.py").write_text(USER, encoding="utf-8")
    said = subprocess.run(
        [sys.executable, "-m", "mypy", "user.py"], cwd=tmp_path, capture_output=True, text=True
    ).stdout
    assert {line.split(":")[1] for line in said.splitlines() if ": error:" in line} == {"3", "4"}
