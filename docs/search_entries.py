"""MkDocs hooks that make each term of the glossary, and each flag, a search result of its own.

The search knows only headings, and ranks a row of a long table below any passing mention in one.
"""

import json
import re
from pathlib import Path
from typing import Any

from markdown.extensions.toc import slugify, unique

PAGES = ("glossary.md", "command-line.md")
HEADING_OR_ROW = re.compile(r"<h2[^>]*>(.*?)<a class=|<tr>(\s*<td.*?)</tr>", re.DOTALL)
BOOST = 2  # a definition comes before a page whose title has just one of its words
ENTRIES: dict[str, list[dict[str, Any]]] = {}


def on_page_content(content: str, page: Any, **_: Any) -> str:
    """Give each row an anchor, and note its entry."""
    if page.file.src_uri not in PAGES:
        return content
    entries = []
    anchors = set(re.findall(r' id="([^"]+)"', content))
    heading = ""

    def anchored(found: re.Match[str]) -> str:
        nonlocal heading
        if found[1] is not None:
            heading = _text(found[1])
            return found[0]
        cells = re.findall(r"<td[^>]*>(.*?)</td>", found[2], flags=re.DOTALL)
        # A flag is followed by the form of its value, which is no part of its name.
        name = _text(re.sub(r"^(<code>.*?</code>).*", r"\1", cells[0]))
        anchor = unique(slugify(f"{heading} {name}", "-"), anchors)
        text = " · ".join(filter(None, [heading, *map(_text, cells[1:])]))
        entries.append(
            {"location": f"{page.url}#{anchor}", "title": name, "text": text, "boost": BOOST}
        )
        return f'<tr id="{anchor}">{found[2]}</tr>'

    content = HEADING_OR_ROW.sub(anchored, content)
    ENTRIES[page.url] = entries
    return content


def _text(markup: str) -> str:
    return re.sub(r"<[^>]+>", "", markup).strip()


def on_post_build(config: Any) -> None:
    path = Path(config.site_dir) / "search" / "search_index.json"
    index = json.loads(path.read_text(encoding="utf-8"))
    for entries in ENTRIES.values():
        index["docs"] += entries
    path.write_text(json.dumps(index), encoding="utf-8")
