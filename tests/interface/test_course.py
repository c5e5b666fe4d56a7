"""The lessons run, say what they compute, and check their exercises."""

import re

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

from support.attempts import RIGHT_IN_ANOTHER_FORM, WRONG
from support.cases import ROOT, run

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
SOLUTIONS = (ROOT / "notebooks" / "solutions.py").read_text(encoding="utf-8")
WORKED = dict(re.findall(r"# %% (\w+)\n(.*?)(?=\n# %%|\Z)", SOLUTIONS, re.DOTALL))
IN_CI = ("05",)


def shown(cell):
    return " ".join(
        output.get("text", "") + output.get("data", {}).get("text/plain", "")
        for output in cell.outputs
    )


def unsupported_figures(notebook):
    """The figures that the prose sets in bold, and that no output above it shows."""
    above = ""
    unsupported = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            above += f" {shown(cell)}"
            continue
        for figure in re.findall(r"\*\*(\d[\d,.]*%?)\*\*", cell.source):
            if not re.search(rf"(?<![\d,.]){re.escape(figure)}(?![\d]|[,.]\d)", above):
                unsupported.append(figure)
    return unsupported


def test_a_figure_that_no_cell_above_has_computed_is_found():
    notebook = nbformat.read(NOTEBOOKS[0], as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_markdown_cell("It costs **2,520**."))
    assert unsupported_figures(notebook) == ["2,520"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebooks_prose_agrees_with_its_stored_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    assert unsupported_figures(notebook) == []
    for cell in notebook.cells:
        outputs = cell.get("outputs", ())
        assert not any(own.get("name") == "stderr" or "ename" in own for own in outputs)
        if any("image/png" in own.get("data", {}) for own in outputs):
            assert cell.metadata["alt"]
        if "exercise" in cell.metadata:
            assert shown(cell).endswith("is not answered yet.\n")


def test_every_exercise_has_a_worked_answer_and_attempts():
    cells = [cell for path in NOTEBOOKS for cell in nbformat.read(path, 4).cells]
    names = [cell.metadata["exercise"] for cell in cells if "exercise" in cell.metadata]
    assert names == list(WORKED) == list(WRONG) == list(RIGHT_IN_ANOTHER_FORM)


def handed_in(starter, attempt, verdict):
    """A cell that gives `check` an attempt, or the worked answer if there is none."""
    name = starter.metadata["exercise"]
    source = WORKED[name]
    call = starter.source.splitlines()[-1]
    if isinstance(attempt, tuple):
        assert attempt[0] in source
        source = source.replace(*attempt)
    elif attempt:
        call = f"check({name!r}, {attempt})"
    metadata = {"verdict": verdict, "tags": ["raises-exception"]}
    return new_code_cell(f"{source}\n{call}", metadata=metadata)


def with_attempts(cells):
    for cell in cells:
        yield cell
        if name := cell.metadata.get("exercise"):
            cell.metadata["verdict"] = "is not answered yet"
            for attempt in WRONG[name]:
                yield handed_in(cell, attempt, "Not yet.")
            yield handed_in(cell, RIGHT_IN_ANOTHER_FORM[name], "Right.")
            yield handed_in(cell, None, "Right.")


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
def test_a_lesson_runs_and_judges_every_attempt_rightly(name, tmp_path):
    assert run("course", tmp_path).returncode == 0
    notebook = nbformat.read(tmp_path / name, as_version=4)
    notebook.cells = list(with_attempts(notebook.cells))
    NotebookClient(notebook, timeout=400, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in notebook.cells:
        if verdict := cell.metadata.get("verdict"):
            said = shown(cell) + "".join(own.get("evalue", "") for own in cell.outputs)
            assert verdict in said, cell.source
    assert unsupported_figures(notebook) == []
