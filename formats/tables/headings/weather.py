"""The words by which a table speaks of wind and sun."""

import re
from collections.abc import Iterable

# Whole words only, so that a plant called Windsor is not taken for a wind farm.
_SOURCES = {
    "wind": re.compile(r"(?<![a-z])wind(farm|park|power|turbine)?s?(?![a-z])"),
    "sun": re.compile(r"(?<![a-z])(solar(farm|park|pv)?|pv|photovoltaic)s?(?![a-z])"),
}


def weather_in(texts: Iterable[str]) -> set[str]:
    text = " ".join(texts).lower()
    return {source for source, words in _SOURCES.items() if words.search(text)}
