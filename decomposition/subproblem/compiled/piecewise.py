"""Convex, piecewise quadratic functions of output: the value functions of the ramp recursion.

A function is an array of PIECE records from left to right, with a count of those in use.
A count of 0 is the function that is nowhere feasible.
"""

import numpy as np

from ....models.common.arrays import Array
from ....models.common.tolerances import TOUCHING_MW
from .kernels import Row, helper

PIECE = np.dtype([(name, "f8") for name in ("left", "right", "quadratic", "linear", "constant")])


@helper
def set_piece(piece: Row, left: float, right: float, a: float, b: float, c: float) -> None:
    piece["left"] = left
    piece["right"] = right
    piece["quadratic"] = a
    piece["linear"] = b
    piece["constant"] = c


@helper
def minimum(function: Array, count: int, low: float, high: float) -> tuple[float, float]:
    """Where on [low, high] the function is least, and its value there."""
    if count == 0:
        return 0.0, np.inf
    low = max(low, function[0]["left"])
    high = min(high, function[count - 1]["right"])
    if low > high + TOUCHING_MW:
        return 0.0, np.inf
    k = 0
    while k < count - 1 and function[k]["right"] < high:
        slope_at_right = 2 * function[k]["quadratic"] * function[k]["right"] + function[k]["linear"]
        if function[k]["right"] > low and slope_at_right >= 0:
            break
        k += 1
    a = function[k]["quadratic"]
    b = function[k]["linear"]
    x = -b / (2 * a) if a > 0 else (-np.inf if b >= 0 else np.inf)
    x = min(max(x, function[k]["left"], low), function[k]["right"], high)
    return x, (a * x + b) * x + function[k]["constant"]


@helper
def add(f: Array, f_count: int, g: Array, g_count: int, high: float, total: Array) -> int:
    """Write f + g, where both are defined and up to `high`, into `total`. Returns its count."""
    if f_count == 0:
        return 0
    x = max(f[0]["left"], g[0]["left"])
    high = min(high, f[f_count - 1]["right"], g[g_count - 1]["right"])
    if x > high + TOUCHING_MW:
        return 0
    x = min(x, high)
    i = j = count = 0
    while count == 0 or x < high:
        while i < f_count - 1 and f[i]["right"] <= x + TOUCHING_MW:
            i += 1
        while j < g_count - 1 and g[j]["right"] <= x + TOUCHING_MW:
            j += 1
        right = min(f[i]["right"], g[j]["right"], high)
        a = f[i]["quadratic"] + g[j]["quadratic"]
        b = f[i]["linear"] + g[j]["linear"]
        set_piece(total[count], x, right, a, b, f[i]["constant"] + g[j]["constant"])
        x = right
        count += 1
    return count


@helper
def _move(piece: Row, left: float, right: float, by: float, moved: Row) -> None:
    a = piece["quadratic"]
    b = piece["linear"]
    c = piece["constant"]
    set_piece(moved, left + by, right + by, a, b - 2 * a * by, (a * by - b) * by + c)


@helper
def ramp(f: Array, count: int, down: float, up: float, reached: Array) -> tuple[int, float]:
    """The least cost of reaching each output in one ramp. Returns its count and f's minimiser.

    The part of f left of its minimum moves down by `down`, the part right of it up by `up`, and
    the minimum stretches between them.
    """
    if count == 0:
        return 0, 0.0
    best, least = minimum(f, count, -np.inf, np.inf)
    used = 0
    for k in range(count):
        if f[k]["left"] < best:
            _move(f[k], f[k]["left"], min(f[k]["right"], best), -down, reached[used])
            used += 1
    set_piece(reached[used], best - down, best + up, 0.0, 0.0, least)
    used += 1
    for k in range(count):
        if f[k]["right"] > best:
            _move(f[k], max(f[k]["left"], best), f[k]["right"], up, reached[used])
            used += 1
    return used, best


@helper
def is_never_below(f: Array, f_count: int, g: Array, g_count: int, margin: float) -> bool:
    """Whether g is defined wherever f is, and f + `margin` is nowhere below it."""
    x = f[0]["left"]
    high = f[f_count - 1]["right"]
    if x < g[0]["left"] - TOUCHING_MW or high > g[g_count - 1]["right"] + TOUCHING_MW:
        return False
    i = j = 0
    while True:
        while i < f_count - 1 and f[i]["right"] <= x + TOUCHING_MW:
            i += 1
        while j < g_count - 1 and g[j]["right"] <= x + TOUCHING_MW:
            j += 1
        right = min(f[i]["right"], g[j]["right"] if j < g_count - 1 else high)
        a = f[i]["quadratic"] - g[j]["quadratic"]
        b = f[i]["linear"] - g[j]["linear"]
        vertex = min(max(-b / (2 * a), x), right) if a > 0 else x
        for at in (x, vertex, right):
            if (a * at + b) * at + f[i]["constant"] - g[j]["constant"] + margin < 0:
                return False
        if right >= high:
            return True
        x = right
