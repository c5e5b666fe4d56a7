"""A table of text as Markdown or LaTeX, in which every cell stays text."""

import re

from .tables.sheet import Grid

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}
_LATEX |= {character: "\\" + character for character in "&%$#_{}"} | {"*": "{*}"}
_LATEX["†"] = r"\dag{}"


def _markdown_text(cell: object) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~#!])", r"\\\1", " ".join(str(cell).split()))


def _latex_text(cell: object) -> str:
    return "".join(_LATEX.get(character, character) for character in " ".join(str(cell).split()))


def to_markdown(grid: Grid, caption: str = "") -> str:
    lines = ["| " + " | ".join(map(_markdown_text, row)) + " |" for row in grid]
    lines.insert(1, "| --- |" + " ---: |" * (len(grid[0]) - 1))
    return (f"Table: {_markdown_text(caption)}\n\n" if caption else "") + "\n".join(lines) + "\n"


def to_latex(grid: Grid, caption: str = "") -> str:
    header, *rows = (" & ".join(map(_latex_text, row)) + r" \\" for row in grid)
    return "\n".join(
        [
            r"\begin{table}",
            r"\centering",
            *([rf"\caption{{{_latex_text(caption)}}}"] if caption else []),
            rf"\begin{{tabular}}{{l{'r' * (len(grid[0]) - 1)}}}",
            *(r"\hline", header, r"\hline", *rows, r"\hline"),
            r"\end{tabular}",
            "\\end{table}\n",
        ]
    )
