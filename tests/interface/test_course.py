"""The lessons run, say what they compute, and check their exercises."""

import re
import runpy

import nbformat
import pytest
from nbclient import NotebookClient

from support.cases import ROOT, run

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
EXERCISES = runpy.run_path(ROOT / "notebooks" / "exercises.py")
IN_CI = ("02", "03", "04", "10")


def unsupported_figures(notebook):
    """The figures that the prose sets in bold and no output shows."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = " ".join(o.get("text", "") + o.get("data", {}).get("text/plain", "") for o in outputs)
    prose = " ".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    figures = re.findall(r"\*\*(\d[\d,.]*%?)\*\*", prose)
    assert figures
    return [
        f for f in figures if not re.search(rf"(?<![\d,.]){re.escape(f)}(?![\d]|[,.]\d)", shown)
    ]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebooks_prose_agrees_with_its_stored_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    assert unsupported_figures(notebook) == []
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output for output in outputs if output.get("name") == "stderr"] == []


def test_every_exercise_is_in_a_lesson_and_refuses_a_wrong_answer():
    by_lesson = [
        [
            cell.metadata["exercise"]
            for cell in nbformat.read(path, 4).cells
            if "exercise" in cell.metadata
        ]
        for path in NOTEBOOKS
    ]
    assert all(by_lesson) and [name for names in by_lesson for name in names] == list(
        EXERCISES["EXERCISES"]
    )
    for name in EXERCISES["EXERCISES"]:
        for wrong in (-7.5, True, "no idea") if name != "6b" else ():
            with pytest.raises(AssertionError, match="Hint"):
                EXERCISES["check"](name, wrong)


def test_the_course_never_overwrites_a_students_work(tmp_path):
    (mine := tmp_path / NOTEBOOKS[0].name).write_text("my work", encoding="utf-8")
    assert "kept the 1" in run("course", tmp_path).stdout
    assert mine.read_text(encoding="utf-8") == "my work" and len(
        list(tmp_path.glob("*.ipynb"))
    ) == len(NOTEBOOKS)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            p.name, marks=pytest.mark.slow if p.name.startswith(IN_CI) else pytest.mark.long
        )
        for p in NOTEBOOKS
    ],
)
def test_a_lesson_runs_and_its_solutions_pass(name, tmp_path):
    assert run("course", tmp_path).returncode == 0
    text = (tmp_path / "solutions.py").read_text(encoding="utf-8")
    solutions = dict(re.findall(r"# %% (\w+)\n(.*?)(?=\n# %%|\Z)", text, re.DOTALL))
    notebook = nbformat.read(tmp_path / name, as_version=4)
    answered = [
        nbformat.v4.new_code_cell(
            solutions[cell.metadata["exercise"]] + cell.source.partition("\n")[2]
        )
        for cell in notebook.cells
        if "exercise" in cell.metadata
    ]
    notebook.cells += answered
    NotebookClient(notebook, timeout=400, resources={"metadata": {"path": tmp_path}}).execute()
    assert {cell.outputs[-1]["text"] for cell in answered} == {"Right.\n"}
    assert unsupported_figures(notebook) == []
