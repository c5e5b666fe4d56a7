"""A part of a problem: the same units, left only some of their decisions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array, ByUnit, Commitment
from .network import Limit
from .problem import Problem


class Decisions(NamedTuple):
    """A value for being on, being off, starting and stopping, each by unit and period."""

    on: Array
    off: Array
    start: Array
    stop: Array

    @property
    def undecided(self) -> int:
        """Where the values say what is allowed: the unit-periods that may be either on or off."""
        return int((self.on & self.off).sum())

    def admitting(self, on: Commitment) -> "Decisions":
        """These allowed decisions, and those of the commitment `on`."""
        was_on = np.roll(on, 1, axis=1)
        made = on, ~on, on & ~was_on, was_on & ~on
        return Decisions(*(old | new for old, new in zip(self, made, strict=True)))


class Shortfalls(NamedTuple):
    """A weighted sum of one period's priced shortfalls, which is never negative."""

    unserved: float = 0.0  # the factor on the demand that is not served, at all buses
    unreserved: float = 0.0  # and on the shortfall of reserve
    products: tuple[tuple[int, float], ...] = ()  # each product that may fall short, and its factor
    lines: tuple[tuple[int, float], ...] = ()  # each line that may overflow, and its factor


class Cut(NamedTuple):
    """An inequality that every schedule keeps, with factors by unit on one period's decisions.

    `on` · on(t) + `start` · start(t) + `stop` · stop(t + 1) + `shortfalls` + `injection` ≥ `bound`.
    """

    period: int
    on: ByUnit
    start: ByUnit
    stop: ByUnit
    bound: float
    shortfalls: Shortfalls
    origin: Mapping[str, Any]  # its row and rounding, as a proof gives them
    injection: tuple[tuple[int, float], ...] = ()  # buses, each with the factor on its supply


class ReducedCostFixing(NamedTuple):
    """Decisions to keep to, given that every schedule outside them costs at least `elsewhere`."""

    allowed: Decisions
    elsewhere: float
    limits: list[Limit]
    cuts: list[Cut]


def with_fixed_status(problem: Problem, allowed: Decisions) -> Problem:
    status = np.where(allowed.on & allowed.off, problem.fleet.status, allowed.on).astype(np.int8)
    return replace(problem, fleet=replace(problem.fleet, status=status))
