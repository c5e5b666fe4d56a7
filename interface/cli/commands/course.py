import json
import re
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer


def course(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the lessons are to go.")],
) -> None:
    """Write the lessons, as notebooks with exercises. A file that is there already is kept."""
    from ...models.common.display import counted

    written, kept = _write_course(folder)
    print(
        f"Wrote {counted(written, 'file')} to {folder}"
        + f", and kept the {kept} that it had" * bool(kept)
        + "."
    )
    print(f"To begin: pip install jupyterlab && jupyter lab {folder}")


def _write_course(folder: Path) -> tuple[int, int]:
    """Returns how many files were written, and how many were there already."""
    from ...formats.output import make_folder, write_text

    make_folder(folder)
    files = [
        f for f in resources.files("ucgap.lessons").iterdir() if f.name.endswith((".ipynb", ".py"))
    ]
    new = [f for f in files if not ((folder / f.name).exists() or (folder / f.name).is_symlink())]
    for file in new:
        text = file.read_text(encoding="utf-8")
        write_text(folder / file.name, _unrun(text) if file.name.endswith(".ipynb") else text)
    return len(new), len(files) - len(new)


def _unrun(text: str) -> str:
    """With no outputs, and no links into the manual, which is not beside it."""
    notebook = json.loads(text)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell |= {"outputs": [], "execution_count": None}
        else:
            cell["source"] = re.sub(r"\[([^]]+)\]\(\.\./[^)]+\)", r"\1", "".join(cell["source"]))
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
