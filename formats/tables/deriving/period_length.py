"""Units of measure that depend on the length of a period, or leave something open."""

from collections.abc import Iterable
from functools import partial

from ...text import warn
from ..headings.dimensions import own_unit
from ..headings.measures import measure_of
from ..headings.overrides import overrule
from ..sheet import Share
from ..table import Table


def convert_by_period(table: Table, hours: float) -> None:
    """An amount for each period becomes one for each hour, and a count of periods becomes hours."""
    periods = f"periods last {60 * hours:g} minutes"
    for field, (_, unit, way, _) in table.meanings.items():
        if way.hours_exponent and hours != 1:
            table.change(field, partial(_times, hours**way.hours_exponent))
        if way.lacks == "an energy":
            stating = overrule(table.headings[field], f"{field} ({unit}/kWh)")
            table.say(field, f"it is read as {unit} for each MWh; if not, use such as {stating}")
        elif way.lacks == "an hour" and hours != 1:
            table.say(
                field, f"'{unit}' names no span of time. It is read per hour, though {periods}"
            )
        elif way.lacks == "a span" and hours != 1:
            per_hour = overrule(table.headings[field], f"{field} ({unit}/h)")
            cause = (
                f"{periods}, so a ramp in '{unit}' may be for a period or for an hour. The command "
                f"below takes it for a period; for an hour, it would need {per_hour}"
            )
            table.refuse_column(field, cause, f"{field} ({unit}/period)")


def _times(factor: float, value: float) -> float:
    product = f"{factor * value:.15g}"
    return Share(product) if isinstance(value, Share) else float(product)


def warn_of_several_currencies(tables: Iterable[Table]) -> None:
    columns: dict[str, str] = {}  # the first in each currency
    for table in tables:
        for field, meaning in table.meanings.items():
            measure = measure_of(meaning.unit)
            # A field's own name implies "$", which stands for any money.
            is_written = meaning.unit != own_unit(field) or "$" in table.headings[field]
            if measure and measure.currency and is_written:
                columns.setdefault(measure.currency, table.column(field))
    if len(columns) > 1:
        first, second, *_ = columns
        warn(
            f"{columns[second]}: it is in {second}, but {columns[first]} is in {first}. ucgap "
            "knows no rate of exchange and takes them as equal, so give all in one currency"
        )
