"""The states of one unit's dynamic program, and its best path through them."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .style import BLUE, VERMILION, axes, legend_above

if TYPE_CHECKING:
    from ...solving.one_unit import UnitResponse


def trellis(response: "UnitResponse", ax: Axes | None = None) -> Axes:
    """A state is how long the unit has been on or off, counted for as long as that matters."""
    unit = response.unit
    hours = response.hours
    table = response.table
    up, down = (max(math.ceil(h / hours - 1e-9), 1) for h in (unit.min_up_h, unit.down_h(hours)))
    cold = max(down, math.ceil(max(unit.startup_cost.off_h or [0]) / hours - 1e-9))

    def following(state: int) -> Iterator[int]:
        """Periods on count upward from 1, and periods off downward from −1."""
        yield min(state + 1, up) if state > 0 else max(state - 1, -cold)
        if state >= up or state <= -down:
            yield -1 if state > 0 else 1

    before = unit.hours_before / hours
    path = [math.ceil(min(before, up)) if before > 0 else math.floor(max(before, -cold)) or -1]
    reached = [{path[0]}]
    moves = []
    for period, on in enumerate(table["on"].tolist()):
        moves += [((period, a), (period + 1, b)) for a in reached[-1] for b in following(a)]
        reached.append({b for a in reached[-1] for b in following(a)})
        path.append(next((b for b in following(path[-1]) if (b > 0) == bool(on)), 1 if on else -1))

    ax = axes(ax, "period", "periods on or off so far")
    ax.add_collection(LineCollection(moves, colors="#BBBBBB", linewidths=0.6, label="allowed move"))
    nodes = [(period, state) for period, states in enumerate(reached) for state in states]
    x, y = zip(*nodes, strict=True)
    ax.scatter(x, y, s=7, c=["#777777" if s < 0 else BLUE for s in y], zorder=2)
    ax.plot(
        path,
        "o-",
        c=VERMILION,
        ms=4,
        lw=2,
        zorder=3,
        label=f"best path, worth {response.value:,.0f} \\$",
    )
    states = [state for state in range(-cold, up + 1) if state]
    names = [f"{'on' if s > 0 else 'off'} {abs(s)}{'+' * (s in (up, -cold))}" for s in states]
    step = len(states) // 25 + 1
    ax.set_yticks(states[::step], names[::step], fontsize="small")
    legend_above(ax)
    return ax
