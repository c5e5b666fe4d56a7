"""Reports: one HTML page each, with its figures inside."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib import resources
from typing import TYPE_CHECKING, Any, NamedTuple

from jinja2 import Environment, StrictUndefined
from matplotlib import style
from matplotlib.figure import Figure

from ..formats.tables.sheet import Grid
from ..models.errors import InputError
from ..models.recording import versions
from .binding import binding_constraints
from .plots import convergence, network, schedules, studies
from .tabular import Tabular

if TYPE_CHECKING:
    from .comparison import Comparison
    from .study.study import Study

_MOST_BINDING = 40
# Small, so that the lettering is still legible when a phone scales a figure down.
_FIGURE_INCHES = (5.6, 3.7)
Drawing = tuple[str, Callable[..., Any]]


class Section(NamedTuple):
    title: str
    figures: list[tuple[str, str]]
    binding: Grid | None


def _figures(drawings: Iterator[Drawing]) -> list[tuple[str, str]]:
    """Each caption with its picture. A figure whose data the run lacks is left out."""
    figures = []
    for caption, draw in drawings:
        svg = io.BytesIO()
        with style.context("default"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure(_FIGURE_INCHES, layout="constrained")
            try:
                draw(ax=figure.add_subplot())
            except InputError:
                continue
            figure.savefig(
                svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
            )
        figures.append(
            (caption, "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode())
        )
    return figures


def _drawings(comparison: "Comparison") -> Iterator[Drawing]:
    case, best, results = comparison.case, comparison.best, comparison.results
    iterating = [result for result in results if result.method != "milp"] or results
    yield "Bound and best cost over time.", partial(convergence.convergence, results, "seconds")
    yield (
        "Bound and best cost by iteration.",
        partial(convergence.convergence, iterating, "iteration"),
    )
    yield "The worst violation of a relaxed constraint.", partial(convergence.violation, results)
    for result in [result for result in results if result.method in ("alr", "lr")]:
        yield (
            f"The energy price across the iterations of {result.method}.",
            partial(convergence.multipliers, result),
        )
    if best is None:
        return
    yield f"The commitment of {best.method}.", partial(schedules.commitment, case, best)
    for other in [result for result in results if result is not best and result.has_schedule][:1]:
        yield (
            f"Where {best.method} and {other.method} differ.",
            partial(schedules.difference, case, best, other),
        )
    yield (
        f"The dispatch of {best.method}, by the units' full-load cost.",
        partial(schedules.dispatch, case, best),
    )
    yield f"Line loading under {best.method}.", partial(network.line_loading, case, best)
    yield f"Prices under {best.method}.", partial(network.prices, best)


def _section(comparison: "Comparison", title: str) -> Section:
    binding = binding_constraints(comparison.case, comparison.best) if comparison.best else None
    if binding and len(binding) > _MOST_BINDING:
        binding[_MOST_BINDING:] = [[f"and {len(binding) - _MOST_BINDING:,} more", "", ""]]
    return Section(title, _figures(_drawings(comparison)), binding)


def _settings(comparisons: Sequence["Comparison"]) -> list[tuple[str, str]]:
    rows = [(f"case {c.case.name}", f"SHA-256 {c.case.hash}") for c in comparisons]
    options = {r.method: r.options for c in comparisons for r in c.results if r.options}
    for method, chosen in options.items():
        rows.append(
            (
                method,
                ", ".join(
                    f"{k} = {v}" for k, v in chosen.items() if v not in (None, False) or k == "gap"
                ),
            )
        )
    return rows


def _page(
    table: Tabular, grids: list[Grid], sections: list[Section], settings: list[tuple[str, str]]
) -> str:
    source = (resources.files(__package__) / "templates" / "report.html").read_text(
        encoding="utf-8"
    )
    template = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True
    ).from_string(source)
    used = ", ".join(f"{name} {version}" for name, version in versions().items())
    grids = [grid for grid in grids if grid]
    return template.render(
        table=table, grids=grids, sections=sections, settings=[*settings, ("versions", used)]
    )


def comparison_page(comparison: "Comparison") -> str:
    grids = [comparison._shown(), comparison._shown_gap_parts()]
    return _page(comparison, grids, [_section(comparison, "Figures")], _settings([comparison]))


def paper_page(table: Tabular, comparisons: Sequence["Comparison"]) -> str:
    sections = [
        _section(comparison, f"Figures for {comparison.case.name}") for comparison in comparisons
    ]
    return _page(table, [table._shown()], sections, _settings(comparisons))


def study_page(study: "Study") -> str:
    drawings: list[Drawing] = [
        (
            "Performance profile: higher and further left is better.",
            partial(studies.performance_profile, study),
        ),
        ("The proven gap against the size of the fleet.", partial(studies.gap_by_size, study)),
    ]
    first = study._records()[0]
    fixed = [k for k in first if k.startswith("option.") and k not in study._shown()[0]]
    settings = [(key, str(first[key])) for key in fixed]
    return _page(
        study, [study._shown()], [Section("Figures", _figures(iter(drawings)), None)], settings
    )
