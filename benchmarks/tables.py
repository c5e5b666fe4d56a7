"""Tables in Markdown, and their places in a page of the manual."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

DOCS = Path(__file__).parents[1] / "docs"


def table(header: list[str], rows: Iterable[list[Any]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def with_block(text: str, name: str, block: str) -> str:
    """`text`, with `block` between the marks <!-- name --> and <!-- end -->."""
    marked = f"<!-- {name} -->\n{block}\n<!-- end -->"
    place = f"<!-- {name} -->.*?<!-- end -->"
    changed, count = re.subn(place, lambda _: marked, text, flags=re.DOTALL)
    if count != 1:
        raise ValueError(f"the page must have one place for '{name}', and has {count}")
    return changed
