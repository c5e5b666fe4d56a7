"""A table of figures that can be shown, saved, and turned into a DataFrame."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...formats.json_text import to_json
from ...formats.output import check_writable, replacing, write_text
from ...formats.tables.csv_folder import write_csv
from ...formats.tables.sheet import Grid
from ...formats.text_tables import to_latex, to_markdown
from ...models.common.display import html_text
from ...models.common.errors import InputError
from .contradictions import Contradiction, in_words

if TYPE_CHECKING:
    import pandas as pd

_SUFFIXES = (".json", ".csv", ".xlsx", ".md", ".tex", ".html")


def check_table_destination(path: Path, inputs: Iterable[str | Path | None] = ()) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}")
    check_writable(path, inputs)


class Tabular(ABC):
    """`_records` are the figures, and `_shown` the same as people read them."""

    title: str

    @abstractmethod
    def _records(self) -> list[dict[str, Any]]: ...

    @abstractmethod
    def _shown(self) -> Grid: ...

    @property
    @abstractmethod
    def _verdict(self) -> str: ...

    @property
    @abstractmethod
    def contradictions(self) -> list[Contradiction]:
        """Each bound, or claim of infeasibility, that a checked schedule here refutes."""

    @property
    @abstractmethod
    def _has_gone_wrong(self) -> bool:
        """Whether a run met a fault, or gave a bound that its proof does not bear out."""

    @property
    def verdict(self) -> str:
        """The table in words. Any contradiction comes first."""
        return self._after_contradictions(self._verdict)

    def _after_contradictions(self, text: str) -> str:
        return " ".join([*in_words(self.contradictions), text])

    @property
    def _opening(self) -> str:
        """Plain sentences that stand before the table. The verdict then follows it."""
        return ""

    @property
    def notes(self) -> list[str]:
        return []

    @property
    def table(self) -> "pd.DataFrame":
        import pandas as pd

        table = pd.DataFrame(self._records())
        unknown = table.columns[table.isna().all()]
        return table.astype(dict.fromkeys(unknown, float))

    def to_dict(self) -> dict[str, Any]:
        contradictions = [found._asdict() for found in self.contradictions]
        return {"contradictions": contradictions, "table": self._records()}

    def to_markdown(self) -> str:
        return to_markdown(self._shown(), self._after_contradictions(self.title))

    def to_latex(self) -> str:
        return to_latex(self._shown(), self._after_contradictions(self.title))

    @abstractmethod
    def to_html(self) -> str:
        """The report: one page that needs no other file and no network."""

    def _save(self, path: Path) -> None:
        check_table_destination(path)
        suffix = path.suffix.lower()
        records = self._records()
        texts = {".md": self.to_markdown, ".tex": self.to_latex, ".html": self.to_html}
        if suffix in texts or suffix == ".json":
            return write_text(path, texts[suffix]() if suffix in texts else to_json(self.to_dict()))
        grid = [list(records[0]), *(list(record.values()) for record in records)]
        with replacing(path) as staged:
            if suffix == ".csv":
                return write_csv(grid, staged)
            from ...formats.tables.workbook import write_workbook

            return write_workbook({"table": grid}, staged)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.verdict}>"

    def _repr_html_(self) -> str:
        said = html_text(self._after_contradictions(self._opening or self._verdict))
        return f"<p>{said}</p>{html_grid(self._shown())}"


def html_grid(grid: Grid) -> str:
    header, *rows = ([html_text(str(cell)) for cell in row] for row in grid)
    body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
    head = f"<thead><tr><th>{'</th><th>'.join(header)}</th></tr></thead>"
    return f"<table>{head}<tbody>{body}</tbody></table>"
