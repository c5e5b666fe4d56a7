"""Which methods run on which systems, and for how long.

Every method on every system takes hours. So the usual sweep draws a sample of each large family,
runs the default method on all that it has drawn, and deals the other methods out among them. The
numbers in `FAMILIES` are chosen so that the time limits of all its runs add up to under 40 minutes,
which is 20 with two runs at a time.
"""

import inspect
import random
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import sweep_systems as systems
from sweep_systems import System

import ucgap
from ucgap.models.runs.options import METHODS

DEFAULT_METHOD: str = inspect.signature(ucgap.solve).parameters["method"].default
OTHER_METHODS = [method for method in METHODS if method != DEFAULT_METHOD]
Pair = tuple[System, str]


class Family(NamedTuple):
    """Systems from one source, and their share of the usual sweep.

    Attributes:
        find: Gives the systems, from the folder of other people's cases.
        time_limit: Seconds for each run.
        sample: How many systems are drawn. None takes them all.
        turns: On how many of those each other method runs. None is on all.
    """

    find: Callable[[Path], list[System]]
    time_limit: float
    sample: int | None = None
    turns: int | None = None


def _files(family: str, *patterns: str) -> Callable[[Path], list[System]]:
    return partial(systems.files, family, list(patterns))


FAMILIES = {
    "built-in": Family(systems.built_in, time_limit=5, turns=1),
    "combined": Family(systems.combined, time_limit=5, turns=2),
    "pglib-uc": Family(systems.pglib_uc, time_limit=15, sample=6, turns=1),
    "rts-gmlc": Family(systems.rts_gmlc, time_limit=15, sample=6, turns=1),
    "prescient": Family(systems.prescient, time_limit=5, turns=1),
    "egret": Family(_files("egret", "*.json.gz"), time_limit=5, turns=2),
    "pypsa": Family(_files("pypsa", "*/", "*.nc"), time_limit=5, turns=4),
    "ucjl": Family(systems.ucjl, time_limit=5, turns=2),
    "grids": Family(_files("grids", "*.json.gz"), time_limit=20, sample=4, turns=1),
    "sets": Family(_files("sets", "*/*.json.gz", "*/*.mod"), time_limit=10, sample=8, turns=1),
    "matpower": Family(_files("matpower", "*.m"), time_limit=5, turns=2),
}


def drawn(found: list[System], count: int | None, seed: int) -> list[System]:
    """A sample is the start of one random order, so a larger sample holds every smaller one."""
    return random.Random(seed).sample(found, len(found))[:count]


def every_pair(chosen: list[System], methods: list[str]) -> list[Pair]:
    return [(system, method) for system in chosen for method in methods]


def dealt(chosen: list[System], turns: int | None) -> list[Pair]:
    """The default method runs on every system, and each other method on `turns` of them.

    The others are dealt out like cards, so that they meet as many systems as they can.
    """
    if turns is None or turns >= len(chosen):
        return every_pair(chosen, [DEFAULT_METHOD, *OTHER_METHODS])
    pairs = every_pair(chosen, [DEFAULT_METHOD])
    cards = [method for method in OTHER_METHODS for _ in range(turns)]
    for position, method in enumerate(cards):
        pairs.append((chosen[position % len(chosen)], method))
    return pairs
