"""The page, and the figures on it."""

import base64
import hashlib
import io
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from importlib import resources
from itertools import chain, islice
from typing import Any, NamedTuple

from jinja2 import Environment, StrictUndefined
from matplotlib import style
from matplotlib.figure import Figure

from ...formats.output import replacing
from ...formats.tables.sheet import Grid
from ...models.case.case import Case
from ...models.common.display import money
from ...models.common.errors import InputError
from ...models.runs.result import Result, data_of
from ...models.runs.result_conversion import versions
from ...models.runs.split_result import in_own_units
from ...models.split.split import Split
from ..plots import convergence, flexibility, network, schedules, studies
from ..plots.style import certain
from ..plots.tree import tree
from . import words
from .answers import report_tables
from .binding_constraints import binding_constraints
from .grids import blocks, cost_parts, output_table, stages

_MOST_BINDING = 40
_MOST_CELLS = 60_000
_FEWEST_RECORDS = 4  # with fewer, a figure of the course of a run shows less than the table
# Small, so that the lettering is still legible when a phone scales a figure down.
_FIGURE_INCHES = (5.6, 3.7)
Drawing = tuple[str | Callable[[], str], Callable[..., Any]]  # a caption, and its figure


class Section(NamedTuple):
    title: str
    figures: list[tuple[str, str]]
    binding: Grid | None
    tables: Sequence[tuple[str, Grid]] = ()
    players: Sequence[tuple[str, int, str]] = ()


def _figures(drawings: Iterator[Drawing]) -> list[tuple[str, str]]:
    """Each caption with its picture. A figure whose data the run lacks is left out."""
    figures = []
    for caption, draw in drawings:
        svg = io.BytesIO()
        with style.context("default"):
            figure = Figure(_FIGURE_INCHES, layout="constrained")
            try:
                draw(ax=figure.add_subplot())
            except InputError:
                continue
            figure.savefig(
                svg,
                format="svg",
                dpi=150,
                metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")),
            )
        figures.append(
            (
                caption if isinstance(caption, str) else caption(),
                "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode(),
            )
        )
    return figures


def _of_convergence(results: Sequence[Result]) -> Iterator[Drawing]:
    if any(len(result.history) >= _FEWEST_RECORDS for result in results):
        yield partial(words.on_time, results), partial(convergence.convergence, results, "seconds")
    looping = [result for result in results if "violation" in result.history]
    if any((result.iterations or 0) >= _FEWEST_RECORDS for result in looping):
        yield partial(words.on_iterations, looping), partial(convergence.convergence, looping)
        yield partial(words.on_violation, looping), partial(convergence.violation, looping)


def _drawings(case: Case, results: Sequence[Result], best: Result | None) -> Iterator[Drawing]:
    yield from _of_convergence(results)
    for result in [result for result in results if "energy_price" in result.history][:3]:
        yield partial(words.on_multipliers, result), partial(convergence.multipliers, result)
    for result in results:
        yield partial(words.on_tree, result), partial(tree, result)
    if best is None:
        return
    own_case, shown, _ = certain(case, best)
    yield partial(words.on_commitment, best), partial(schedules.commitment, case, best)
    for other in [r for r in results if r is not best and r.cost is not None][:1]:
        yield (
            partial(words.on_difference, best, other),
            partial(schedules.difference, case, best, other),
        )
    yield partial(words.on_dispatch, shown), partial(schedules.dispatch, case, best)
    yield partial(words.on_levels, shown), partial(flexibility.levels, case, best)
    yield partial(words.on_reserves, shown), partial(flexibility.reserves, case, best)
    yield partial(words.on_lines, own_case, shown), partial(network.line_loading, case, best)
    yield partial(words.on_prices, shown), partial(network.prices, best)


def _players(case: Case, results: Sequence[Result]) -> Iterator[tuple[str, int, str]]:
    """Each iterative method, its number of iterations, and those iterations for player.js."""
    for result in results:
        iterations = [
            {
                "price": [round(price, 2) for price in record["energy_price"]],
                "short": record["short_mw"],
                "on": record["on"],
                "horizon": case.periods,
                "said": [
                    f"Worst violation: {record['violation']:.2%}",
                    f"Bound at these prices: ${money(record['dual_value'])}",
                    f"Best bound so far: ${money(record['lower_bound'])}",
                ],
            }
            for record in data_of(result).history or ()
            if record.get("on")
        ]
        if len(iterations) > 1:
            shown = {"units": [unit.name for unit in case.units], "iterations": iterations}
            yield result.method, len(iterations), json.dumps(shown)


def section_of(title: str, case: Case, results: Sequence[Result], best: Result | None) -> Section:
    # Where the limits have prices, their table says more than this list would.
    is_unpriced = best is not None and best.shadow_prices.empty
    binding = binding_constraints(*certain(case, best)[:2]) if best and is_unpriced else None
    if binding and len(binding) > _MOST_BINDING:
        binding[_MOST_BINDING:] = [[f"and {len(binding) - _MOST_BINDING:,} more", "", ""]]
    tables = [
        ("The cost in its parts ($)", cost_parts(results)),
        ("What each stage earned and spent", stages(results)),
    ]
    if best:
        tables += report_tables(case, best)
        tables.append(
            (
                f"The output of {best.method} (MW{certain(case, best)[2]})",
                output_table(case, best, _MOST_CELLS),
            )
        )
    return Section(
        title,
        _figures(_drawings(case, results, best)),
        binding,
        [t for t in tables if t[1]],
        list(islice(_players(case, results), 3)),
    )


def split_section(title: str, split: Split, results: Sequence[Result]) -> Section:
    drawings = list(_of_convergence(results))
    for result in [result for result in results if "row_prices" in result.history][:3]:
        caption = f"The multipliers of {result.method}, with later iterations darker."
        drawings.append((caption, partial(convergence.multipliers, result)))
    tables = [("The blocks", blocks(split))]
    if spent := stages(results):
        spent[0] = [in_own_units(heading, split.maximises) for heading in spent[0]]
        tables.append(("What each stage earned and spent", spent))
    return Section(title, _figures(iter(drawings)), None, tables)


def study_section(table: Any) -> Section:
    drawings: list[Drawing] = [
        (
            "Problems at the target by sweeps: higher and further left is better.",
            partial(studies.sweep_profile, table),
        ),
        (
            "The own bound by sweeps, as median and quartiles: lower is better.",
            partial(studies.convergence_bands, table),
        ),
        (
            "Performance profile: higher and further left is better.",
            partial(studies.performance_profile, table),
        ),
        ("The proven gap against the size of the fleet.", partial(studies.gap_by_size, table)),
    ]
    return Section("Figures", _figures(iter(drawings)), None)


def save_study_figures(study: Any) -> None:
    """As vector figures in the study's folder, for a paper."""
    for draw in (studies.sweep_profile, studies.convergence_bands, studies.performance_profile):
        # Journals refuse the Type 3 fonts that matplotlib embeds by default.
        with style.context(["default", {"pdf.fonttype": 42}]):
            figure = Figure(_FIGURE_INCHES, layout="constrained")
            try:
                draw(study, figure.add_subplot())
            except InputError:  # the study lacks this figure's data
                continue
            # In memory first, because matplotlib hides a full disk behind an error of its own.
            pdf = io.BytesIO()
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
            with replacing(study.folder / f"{draw.__name__}.pdf") as staged:
                staged.write_bytes(pdf.getvalue())


def settings_of(case: Case | Split, results: Sequence[Result]) -> dict[str, str]:
    """What is needed to repeat the runs."""
    settings = {f"case {case.name}": f"SHA-256 {case.hash}"}
    for result in [result for result in results if result.options]:
        chosen = [
            f"{name} = {value}"
            for name, value in result.options.items()
            if value is not None and (value is not False or name == "polish")
        ]
        settings[result.method] = ", ".join(chosen)
    return settings


def page(
    title: str,
    contradictions: Sequence[str],
    verdict: str,
    notes: Sequence[str],
    grids: Sequence[Grid],
    sections: Sequence[Section],
    settings: Mapping[str, str],
) -> str:
    source, script = (
        (resources.files(__package__) / name).read_text(encoding="utf-8")
        for name in ("page.html", "player.js")
    )
    explained: set[str] = set()
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    used = ", ".join(f"{name} {version}" for name, version in versions().items())
    return environment.from_string(source).render(
        title=title,
        script=script if any(section.players for section in sections) else "",
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        terms_in=lambda rows: words.terms_in(chain(*rows), explained),
        contradictions=contradictions,
        verdict=verdict,
        notes=notes,
        grids=[grid for grid in grids if grid],
        sections=sections,
        settings=[*settings.items(), ("versions", used)],
    )
