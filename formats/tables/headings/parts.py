"""A heading taken apart into the words that name a field, and the unit of measure."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from .measures import is_doubtful, measure_of

_MOST_WORDS = 12
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+(?:\.\d+)?|[^\W\d_]+|[$€£¥₹%/]")


class Parts(NamedTuple):
    stem: str
    unit: str  # as it is written; "" if there is none


def words_of(text: str) -> list[str]:
    """In lower case. A capital begins a word too, as in MinUpTime."""
    return [word.lower() for word in _WORD.findall(unicodedata.normalize("NFKC", text))]


def on_one_line(heading: object) -> str:
    """As it is printed and typed: a line break, or any run of white space, is one space."""
    return " ".join(str(heading).split())


def set_apart(heading: str) -> Parts:
    """With the unit that brackets, a comma or "in" set apart, be it a known one or not."""
    text = heading.strip()
    found = re.fullmatch(r"(.*?)\s*(?:[(\[（](.*)[)\]）]|(?:,| in )([^,;\t]*))", text, re.DOTALL)
    if not found or not (unit := (found[2] or found[3] or "").strip()):
        return Parts(text, "")
    # As in "Start cost per MW (EUR)".
    divided = re.fullmatch(r"(.+?)(?:[ _]per[ _]|/)(.+)", found[1], re.IGNORECASE)
    if divided and not re.search("/| per ", unit) and measure_of(whole := f"{unit}/{divided[2]}"):
        return Parts(divided[1], whole)
    return Parts(found[1], unit)


def joined_on(heading: str) -> Iterator[Parts]:
    """Each way to find a unit in the heading, as in cost_EUR_per_MWh. The longest is first."""
    yield from _among_the_words(heading)
    # With nothing at all between the two, as in pminmw.
    *others, last = words_of(heading) or [""]
    for cut in range(1, min(len(last), 40) - 1):
        if measure_of(last[cut:]) and not is_doubtful(last[cut:]):
            yield Parts(" ".join([*others, last[:cut]]), _as_usual(last[cut:]))


def _as_usual(unit: str) -> str:
    """Put kW and MWh together again, which their capitals took apart."""
    prefixes = {"k": "k", "m": "M", "g": "G"}
    return re.sub(r"\b([kmg]) ?w(?=h?\b)", lambda found: f"{prefixes[found[1]]}W", unit)


def _among_the_words(heading: str) -> Iterator[Parts]:
    words = words_of(heading)
    if len(words) > _MOST_WORDS:
        return
    for length in range(len(words) - 1, 0, -1):
        for first in range(len(words) - length, -1, -1):
            unit = " ".join(words[first : first + length])
            is_last = first + length == len(words)
            if measure_of(unit) and (is_last or not is_doubtful(unit)):
                yield Parts(" ".join(words[:first] + words[first + length :]), _as_usual(unit))


def may_be_part_of_the_name(unit: str, heading: str) -> bool:
    """As the S of InitS and the hr of hr_marg may. Nobody means anything else by kW or GJ."""
    is_short = re.fullmatch(r"(?![kmg][wj]|wh|kg|lb|pu)[a-z]{1,2}", unit.lower())
    return bool(is_short) and not set_apart(heading).unit


def stated_unit(heading: str) -> str:
    """The unit that a heading states beyond doubt, whatever its other words mean."""
    if unit := set_apart(heading).unit:
        return unit
    joined = (parts.unit for parts in _among_the_words(heading))
    return next((unit for unit in joined if not is_doubtful(unit)), "")
