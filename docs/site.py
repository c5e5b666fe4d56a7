"""MkDocs hooks that add the README, the lessons and the docstrings to the plain Markdown pages."""

import html
import json
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File

import ucgap

ROOT = Path(__file__).parents[1]
LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))
MOVED = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}
RETURNED = (
    "keywords.Keywords",
    "decomposition.dual.iterate.Iterate",
    "solving.one_unit.UnitResponse",
    "solving.answers.why.Why",
    "harness.tables.comparison.Comparison",
    "harness.study.study.Study",
    "models.checker.report.Check",
)


def on_config(config: Any) -> None:
    config.nav[1]["Tutorial"][1]["Lessons"] = [f"{lesson.stem}.md" for lesson in LESSONS]


def on_files(files: Any, config: Any) -> None:
    names = [*(n for n in ucgap.__all__ if n != "plot"), *(f"plot.{n}" for n in ucgap.plot.__all__)]
    reference = (
        f"::: ucgap.{name}\n    options: {{heading: {_heading(name)}}}"
        for name in (*names, *RETURNED)
    )
    pages = {page: (ROOT / name).read_text(encoding="utf-8") for name, page in MOVED.items()}
    pages |= {f"{lesson.stem}.md": _lesson(lesson) for lesson in LESSONS}
    pages["python.md"] = "\n\n".join(["# Python reference", *reference])
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))


def _heading(name: str) -> str:
    return name.rpartition(".")[2] if name in RETURNED else f"ucgap.{name}"


def on_page_markdown(markdown: str, page: Any, files: Any, **_: Any) -> str:
    """Every page stands in one folder. A link to source code becomes its text, if that exists."""
    homes = [ROOT] if page.file.src_uri in MOVED.values() else [ROOT / "docs", ROOT / "notebooks"]

    def relinked(link: re.Match[str]) -> str:
        text, target, anchor = link.groups("")
        name = LESSONS[0].name if Path(target).name == "notebooks" else Path(target).name
        name = MOVED.get(name, name).replace(".ipynb", ".md")
        if files.get_file_from_path(name):
            return f"[{text}]({name}{anchor})"
        return text if any((home / target).exists() for home in homes) else link[0]

    markdown = re.sub(r"^```(\w+) (\S+)$", r'```\1 title="\2"', markdown, flags=re.MULTILINE)
    # The text of a link may run over the end of a line.
    return re.sub(r"\[([^][]+)\]\((?!http|data:)([^)#\s]+)(#[^)]+)?\)", relinked, markdown)


def _lesson(path: Path) -> str:
    parts = []
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            parts.append(_with_mathml(source))
            continue
        parts.append(f"```python\n{source}\n```")
        if "exercise" not in cell["metadata"]:
            alt = cell["metadata"].get("alt") or "The figure that this code draws"
            parts += [_output(output, alt) for output in cell["outputs"]]
    return "\n\n".join(parts)


def _with_mathml(text: str) -> str:
    """Browsers draw MathML themselves, so the site needs no script from a network."""

    def mathml(found: re.Match[str]) -> str:
        drawn = convert(found[2], display="block" if found[1] == "$$" else "inline")
        if found[1] == "$$":
            drawn = f'<span class="equation">{drawn}</span>'
        return drawn.replace("*", "&#42;").replace("_", "&#95;")

    return re.sub(r"(?<!\\)(\$\$?)(.+?)(?<!\\)\1", mathml, text).replace("\\$", "$")


def _output(output: dict[str, Any], alt: str) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        picture = "".join(data["image/png"]).strip()
        # Within a div, Markdown leaves the asterisks and backticks of the text alone.
        return f'<div><img alt="{html.escape(alt)}" src="data:image/png;base64,{picture}"></div>'
    if "text/html" in data:
        return re.sub(
            r'<style.*?</style>| border="1" class="dataframe"',
            "",
            "".join(data["text/html"]),
            flags=re.DOTALL,
        )
    return f"```text\n{''.join(output.get('text') or data['text/plain']).rstrip()}\n```"
