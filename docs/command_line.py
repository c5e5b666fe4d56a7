"""A MkDocs hook that writes the reference of the command line from the parser itself."""

import html
import re
from typing import Any

import typer
from mkdocs.structure.files import File

from ucgap.cli.main import app


def on_files(files: Any, config: Any) -> None:
    program: Any = typer.main.get_command(app)
    parts = ["# Command-line reference", _section("ucgap", program)]
    parts += [_section(f"ucgap {name}", command) for name, command in program.commands.items()]
    files.append(File.generated(config, "command-line.md", content="\n\n".join(parts)))


def _section(name: str, command: Any) -> str:
    context = typer.Context(command, info_name=name)
    # Typer puts a required argument in braces, which a reader might type.
    usage = " ".join(piece.strip("{}") for piece in command.collect_usage_pieces(context))
    rows = ["| Argument or flag | Meaning |", "| --- | --- |"]
    for parameter in command.get_params(context):
        if record := parameter.get_help_record(context):
            flag, _, value = record[0].partition(" ")
            rows.append(f"| `{flag}` {_literal(value)} | {_literal(record[1])} |")
    parts = [
        f"## {name}",
        _literal(command.help or ""),
        f"```sh\n{name} {usage}\n```",
        "\n".join(rows),
    ]
    return "\n\n".join(parts)


def _literal(text: str) -> str:
    """Help is plain text, in which `<path>` is no tag and `|` ends no cell."""
    return re.sub(r"[\\`*_\[\]|]", r"\\\g<0>", html.escape(text, quote=False))
