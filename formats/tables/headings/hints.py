"""Why a heading is not understood. No hint is better than a wrong one."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ....models.common.wishes import way_to_state
from .dimensions import conversion, own_unit, units_of
from .measures import is_doubtful, measure_of
from .parts import joined_on, set_apart, stated_unit, words_of
from .phrases import vocabulary
from .schema import squeezed
from .spellings import REMARK, field_of, fields_by_stem, fields_of, stems_of

_SHORTEST_WORD_TO_MEND = 4
# What a DC unit commitment has no use for, by reason.
_NO_EFFECT = {
    "belongs to the AC power flow": r"q(g|d)?(min|max)?|(min|max)q|reactive.*|v(g|m|set|min|max)|"
    r"voltage.*|mbase|powerfactor",
    "only says where it stands": r"lat|latitude|lon|lng|longitude",
    "belongs to investment, not to operation": r"capex|(capital|investment|inv|overnight)costs?|"
    r"investment|fom|fixedom(costs?)?|lifetime|(build|commissioning)year|wacc|discountrate",
}


class Hint(NamedTuple):
    cause: str
    field: str | None = None  # what --column would have to say, where that is plain


def reason_to_ignore(heading: object) -> str | None:
    text = str(heading)
    stems = {squeezed(parts.stem) for parts in (set_apart(text), *joined_on(text))}
    stems.add(squeezed(re.split(r"(?i)[ _]per[ _]", text)[0]))
    for reason, pattern in _NO_EFFECT.items():
        if any(re.fullmatch(pattern, stem) for stem in stems):
            return reason
    return None


def hint(table: str, heading: object, taken: Collection[str] = ()) -> Hint:
    """`taken` are the fields that other columns of the table have."""
    text = str(heading).strip()
    if unfit := _unit_that_does_not_fit(table, text):
        return unfit
    if wish := way_to_state(text):
        return Hint(f"no field holds this, but {wish}")
    mended = {field_of(table, own) for own in _mended_spellings(table, text)}
    if len(fields := mended - {None, REMARK, *taken}) == 1:
        field = fields.pop()
        return Hint(f"unknown field; did you mean '{field}'?", field)
    unit = stated_unit(text)
    if fitting := fitting_fields(table, text, taken) if measure_of(unit) else ():
        return Hint(f"unknown field; by its unit, it may be {' or '.join(fitting[:8])}")
    return Hint("unknown field")


def fitting_fields(table: str, heading: str, taken: Collection[str]) -> list[str]:
    """The free fields whose dimension is just that of the heading's unit."""
    unit = stated_unit(heading)
    ways = {field: conversion(field, unit) for field in fields_of(table) if field not in taken}
    has_money = "money" in dict(measure.dimension) if (measure := measure_of(unit)) else False
    return [
        field
        for field, way in ways.items()
        if way and not (way.lacks or way.is_share) and has_money == own_unit(field).startswith("$")
    ]


def unit_fault(field: str, unit: str) -> str:
    takes = list(units_of(field))
    if not takes:
        return f"{field} takes no unit, but '{unit}' is stated"
    return f"{field} cannot be given in '{unit}'; it takes such as {', '.join(takes)}"


def _unit_that_does_not_fit(table: str, heading: str) -> Hint | None:
    for stem, unit in (set_apart(heading), *joined_on(heading)):
        is_stated = bool(unit) and (unit == set_apart(heading).unit or not is_doubtful(unit))
        fields = fields_by_stem(table, stem) or list(filter(None, [field_of(table, stem)]))
        if is_stated and fields and units_of(fields[0]):
            if conversion(fields[0], unit):
                return Hint(f"it states two units for {fields[0]}", f"{fields[0]} (UNIT)")
            return Hint(unit_fault(fields[0], unit), f"{fields[0]} (UNIT)")
    return None


def _mended_spellings(table: str, heading: str) -> Iterator[str]:
    """The heading with one slip of the keyboard undone, in a word that means nothing as it is."""
    stem, unit = set_apart(heading)
    ending = f" ({unit})" if unit else ""
    known = vocabulary(table) | set(stems_of(table))
    whole = known | set(map(squeezed, fields_of(table)))
    words = words_of(stem)
    for k, word in enumerate(words):
        for near in _near(word, known) if word not in known else ():
            yield " ".join([*words[:k], near, *words[k + 1 :]]) + ending
    if not set(words) <= known:
        yield from (near + ending for near in _near(squeezed(stem), whole))


def _near(word: str, known: Collection[str]) -> list[str]:
    """Those that differ by one letter more, less, changed or swapped; but not in the first."""
    if len(word) < _SHORTEST_WORD_TO_MEND or not word.isalpha():
        return []
    near = []
    for other in known:
        same = next((k for k, (a, b) in enumerate(zip(word, other, strict=False)) if a != b), None)
        at = min(len(word), len(other)) if same is None else same
        ours = word[at:]
        theirs = other[at:]
        is_swap = ours[:2] == theirs[:2][::-1] and ours[2:] == theirs[2:]
        is_slip = ours[1:] in (theirs, theirs[1:]) or ours == theirs[1:]
        if at and len(other) >= _SHORTEST_WORD_TO_MEND and (is_swap or is_slip):
            near.append(other)
    return near
