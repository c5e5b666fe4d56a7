"""The memory that one thread's kernels work in, and the fleet as they read it."""

from typing import NamedTuple, Self

import numpy as np

from ....models.common.arrays import Array, Flags, Indices, Limits
from ....models.problem.problem import Problem
from .piecewise import PIECE

# `reserve_price` is 0 unless the unit's reserve depends on its ramp. `pieces` counts its stage's.
PERIOD = np.dtype(
    [
        *((name, "f8") for name in ("top", "startup_top", "shutdown_top", "reserve_price")),
        *((name, "f8") for name in ("startup_floor", "shutdown_floor")),
        ("pieces", "i8"),
    ]
)
# Runs that a long horizon follows at once, besides those within their minimum up time.
_SPARE_RUNS = 32


class Units(NamedTuple):
    """The arrays of `Fleet` and `Products`, as a tuple that numba can read."""

    limits: Limits
    by_period: Array
    status: Array
    restart_cost: Array
    first_start_cost: Array
    edge: Array
    base: Array
    curvature: Array
    slope: Array
    most_on: Array
    most_nested: Array
    counts: Flags
    is_down: Flags
    export_top: Array  # by unit and period: its export limit, in MW above its minimum

    @classmethod
    def of(cls, problem: Problem) -> Self:
        exports = problem.exports
        export_top = np.full(problem.fleet.by_period.shape, np.inf)
        export_top[exports.units] = exports.most_mw
        export_top -= problem.fleet.limits["p_min"][:, None]
        arrays = vars(problem.fleet) | problem.products._asdict() | {"export_top": export_top}
        return cls(*(np.ascontiguousarray(arrays[name]) for name in cls._fields))


class Functions(NamedTuple):
    """The functions of output that the ramp recursion of one unit works on."""

    stage: Array  # the priced cost of each period
    period: Array  # a record of PERIOD for each
    value: Array  # two value functions, which take turns
    ending: Array
    reward: Array
    rewarded: Array
    reached: Array
    best_before: Array  # by period: the output in the one before that is cheapest to come from


class Graph(NamedTuple):
    """One unit's schedules as paths. A stop is the first period off; T stands for the end."""

    run: Array  # [start, stop]: the cost of being on in between
    rest: Array  # [stop, start]: the cost of shutting down, staying off and starting again
    is_exact: Array  # by start: whether its runs' costs include the ramps
    alone: Array  # [period, is first, is last]: its cost with no ramp to heed
    to_start: Array
    to_stop: Array
    start_before: Array
    stop_before: Array


class OpenRuns(NamedTuple):
    """The runs that are under way, for a pass through a long horizon that keeps no table."""

    value: Array  # two value functions for each, which take turns
    run: Array  # a record for each: its start, the cost before that, and its function's pieces
    order: Indices  # the first few are in use, oldest first
    to_start: Array
    to_stop: Array
    start_before: Indices
    stop_before: Indices


def functions_for(problem: Problem) -> Functions:
    pieces = (
        problem.fleet.slope.shape[2] + len(problem.case.reserves) + bool(problem.exports.limits)
    )
    # Each period adds at most its own corners, one for the reserve and two for the ramp.
    most = (problem.horizon + 1) * (pieces + 3)
    return Functions(
        stage=np.zeros((problem.periods, pieces), PIECE),
        period=np.zeros(problem.periods, PERIOD),
        value=np.zeros((2, most), PIECE),
        ending=np.zeros(most, PIECE),
        reward=np.zeros(2, PIECE),
        rewarded=np.zeros(most, PIECE),
        reached=np.zeros(most, PIECE),
        best_before=np.zeros(problem.periods),
    )


def _distances(nodes: int) -> tuple[Array, Array, Indices, Indices]:
    return np.zeros(nodes), np.zeros(nodes), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)


def graph_for(problem: Problem) -> Graph:
    nodes = problem.horizon + 1
    run, rest = np.full((2, nodes, nodes), np.inf)
    return Graph(run, rest, np.zeros(nodes, bool), np.zeros((nodes - 1, 2, 2)), *_distances(nodes))


def open_runs_for(problem: Problem, work: Functions) -> OpenRuns:
    most = int(problem.fleet.limits["min_up"].max()) + _SPARE_RUNS
    return OpenRuns(
        np.zeros((most, *work.value.shape), PIECE),
        np.zeros(most, [("start", "i8"), ("before", "f8"), ("pieces", "i8"), ("least", "f8")]),
        np.arange(most),
        *_distances(problem.horizon + 1),
    )
