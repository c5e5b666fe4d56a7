"""The paper's cost table, recomputed exactly and by the paper's method."""

from collections.abc import Callable, Sequence
from typing import Any

from ...formats.tables.sheet import Grid
from ...formats.text_tables import to_latex, to_markdown
from ...models.common.display import html_text
from ...models.runs.options import Options
from .comparison import Comparison
from .contradictions import Contradiction, in_words, went_wrong
from .paper_runs import AS_PRINTED, BOTH, METHODS, PRINTED, PUBLISHED, PaperRun, PaperRuns
from .paper_words import Part, findings, our_part, their_part, verdict
from .side_by_side import ProgressFor
from .tabular import Tabular, html_grid

# Called with the first table as soon as it is ready, and with any contradictions in its rows.
Early = Callable[[Part, list[Contradiction]], None]


def _contradictions_in(rows: Sequence[PaperRun]) -> list[Contradiction]:
    return [found for row in rows for found in row.comparison.contradictions]


class PaperTable(Tabular):
    title = "Wang, Shahidehpour, Kirschen, Mokhtari and Irisarri (1994), recomputed"

    def __init__(self, options: Options, progress: ProgressFor, early: Early | None = None) -> None:
        def show(rows: list[PaperRun]) -> None:
            if early:
                early(their_part(rows), _contradictions_in(rows))

        self._runs = PaperRuns(options, progress, show if early else None)
        self.interrupted = self._runs.interrupted

    def comparison(self, system: str = AS_PRINTED, run: str = BOTH) -> Comparison:
        """The results behind one row of the table."""
        return {(row.system, row.run): row.comparison for row in self._runs.rows}[system, run]

    def _records(self) -> list[dict[str, Any]]:
        records = []
        for row in self._runs.rows:
            printed = PRINTED[row.run] if row.system == AS_PRINTED else None
            record: dict[str, Any] = {"system": row.system, "run": row.run, "printed": printed}
            for method in METHODS:
                own = ("own_cost", "own_bound") if method in ("alr", PUBLISHED) else ()
                for field in (*own, "cost", "lower_bound", "gap", "seconds", "stopped_by"):
                    record[f"{method}_{field}"] = getattr(row.result(method), field, None)
                record[f"{method}_bound_is"] = row.bound_is(method)
            least, most = row.comparison.duality_gap or (None, None)
            record["duality_gap_at_least"] = least
            record["duality_gap_at_most"] = most
            records.append(record)
        return records

    def _parts(self) -> list[Part]:
        return [their_part(self._runs.rows), our_part(self._runs.rows)]

    def _shown(self) -> Grid:
        return self._parts()[0].grid

    @property
    def contradictions(self) -> list[Contradiction]:
        return _contradictions_in(self._runs.rows)

    @property
    def _has_gone_wrong(self) -> bool:
        beside_the_rows = filter(None, (self._runs.all_on, self._runs.printed_cap))
        in_a_row = any(row.comparison._has_gone_wrong for row in self._runs.rows)
        return in_a_row or any(map(went_wrong, beside_the_rows))

    @property
    def _verdict(self) -> str:
        return verdict(self._runs)

    @property
    def _findings(self) -> list[str]:
        return list(findings(self._runs))

    @property
    def notes(self) -> list[str]:
        legends = [line for part in self._parts() for line in part.legend]
        return [*dict.fromkeys(legends), *self._findings]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"notes": self.notes}

    def _as_text(self, written: Callable[[Grid, str], str]) -> str:
        theirs, ours = self._parts()
        first = written(theirs.grid, self._after_contradictions(f"{self.title}. {theirs.title}"))
        marks = [line for line in ours.legend if not line[0].isalpha()]
        return first + "\n" + written(ours.grid, " ".join([f"{ours.title}.", *marks]))

    def to_markdown(self) -> str:
        return self._as_text(to_markdown)

    def to_latex(self) -> str:
        return self._as_text(to_latex)

    def _repr_html_(self) -> str:
        html = f"<p>{html_text(self.verdict)}</p>"
        for part in self._parts():
            legend = "".join(f"<li>{html_text(line)}</li>" for line in part.legend)
            html += f"<p><b>{html_text(part.title)}</b></p>{html_grid(part.grid)}<ul>{legend}</ul>"
        return html

    def to_html(self) -> str:
        from ..report.page import page, section_of, settings_of

        sections = []
        settings: dict[str, str] = {}
        for shown in [row.comparison for row in self._runs.rows if row.run == BOTH]:
            title = f"Figures for {shown.case.name}"
            sections.append(section_of(title, shown.case, shown.results, shown.best))
            settings |= settings_of(shown.case, shown.results)
        first = in_words(self.contradictions)
        grids = [part.grid for part in self._parts()]
        return page(self.title, first, self._verdict, self.notes, grids, sections, settings)
