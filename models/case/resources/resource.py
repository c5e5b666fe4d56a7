"""What every kind of resource declares."""

from collections.abc import Mapping
from typing import Any, ClassVar

from ..fields import Component


class Resource(Component):
    bus_fields: ClassVar[tuple[str, ...]] = ("bus",)
    # The result's tables that hold its decisions. A constraint's `term` counts the first.
    quantities: ClassVar[tuple[str, ...]]
    # Those that carry a state from period to period, which plots show over time.
    levels: ClassVar[tuple[str, ...]] = ()
    holds_reserve: ClassVar[bool] = False  # whether a product may name it

    @classmethod
    def terms(cls) -> dict[str, str]:
        """The quantity that each term of a constraint counts."""
        return {cls.term: cls.quantities[0]} if cls.term else {}

    def in_window(
        self, before: Mapping[str, float] | None, end: int, periods: int
    ) -> dict[str, Any]:
        """The fields that differ in a window that ends after `end` of the horizon's `periods`.

        `before` are its `levels` as the window opens; None at the horizon's start.
        """
        return {}

    def ending_with(self, level: str, least: float) -> dict[str, Any]:
        """The fields that make one of its `levels` end the horizon at `least` or above."""
        return {}
