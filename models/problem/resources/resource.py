"""What a kind of resource writes its algebra with. Every variable has a value for each period."""

from collections.abc import Sequence
from functools import singledispatch

import numpy as np

from ...case.case import Case
from ...case.requirements import Product
from ...case.resources.resource import Resource
from ...common.arrays import Array, Flags, Indices

Values = float | Sequence[float] | Array  # one number for all periods, or one for each


class Algebra:
    """Gathers the variables and rows of one resource, in one scenario."""

    def __init__(
        self, case: Case, periods: int, first_variable: int, products: Sequence[Product] = ()
    ) -> None:
        """`products` are those that it may hold."""
        self._products = products
        self.hours, self.periods, self._first = case.period_minutes / 60, periods, first_variable
        self.variables: dict[str, Indices] = {}
        self.bounds: list[Array] = []  # for each variable: lower, upper, cost and least
        self.injections: list[tuple[str | None, Indices, Array]] = []
        self.rows: list[tuple[list[tuple[Array, Indices]], Array, Array]] = []
        self.row_names: dict[int, str] = {}  # of the rows that only limit its reserve
        self.held: dict[str, Indices] = {}  # by product
        self.reach: Array | None = None  # for a resource that may hold upward reserve
        self.exclusions: list[tuple[Indices, Indices]] = []

    def series(self, values: Values) -> Array:
        return np.full(self.periods, values, float)

    def variable(
        self, name: str, lower: Values, upper: Values, cost_per_h: Values = 0, least: Values = 0
    ) -> Indices:
        """With a `least` value, it is either 0 or at least that. The bounds must be finite."""
        first = self._first + len(self.variables) * self.periods
        self.variables[name] = first + np.arange(self.periods)
        cost = self.hours * self.series(cost_per_h)
        self.bounds.append(np.array([*map(self.series, (lower, upper, cost, least))]))
        return self.variables[name]

    def inject(self, bus: str | None, variable: Indices, factor: Values = 1) -> None:
        self.injections.append((bus, variable, self.series(factor)))

    def constrain(self, lower: Values, upper: Values, *terms: tuple[Values, Indices]) -> None:
        """In each period, the sum of the factors times their variables is within the bounds."""
        factors = [(self.series(factor), variable) for factor, variable in terms]
        self.rows.append((factors, self.series(lower), self.series(upper)))

    def hold_reserve(self, most: Values, reach: Values) -> None:
        """Its injection and all its upward reserve together come to `reach` at most."""
        for product in self._products:
            self.held[product.name] = self.variable(f"held as {product.name}", 0, most)
        if any(product.direction == "up" for product in self._products):
            self.reach = self.series(reach)

    def limit_reserve(
        self, name: str, per_mw: Values, limit: Values, *terms: tuple[Values, Indices]
    ) -> None:
        """`per_mw` times what is held, plus the terms, is at most `limit`.

        The `name` is the row's in a proof, and ends in its direction.
        """
        if held := [self.held[p.name] for p in self._products if name.endswith(p.direction)]:
            self.row_names[len(self.rows)] = name
            self.constrain(-np.inf, limit, *terms, *((per_mw, mw) for mw in held))

    def exclude(
        self, one: Indices, other: Indices, most: tuple[Values, Values], when: Flags
    ) -> None:
        """In the periods `when`, one is 0. The row is its convex hull, given their `most`."""
        self.exclusions.append((one[when], other[when]))
        first, second = map(self.series, most)
        scale = np.maximum(first, second).clip(min=1e-9)
        self.constrain(
            -np.inf,
            (2 - when) * first * second / scale,
            (second / scale, one),
            (first / scale, other),
        )


@singledispatch
def formulate(resource: Resource, algebra: Algebra) -> None:
    """Write a variable for each of the resource's `quantities`, and what ties them."""
    raise NotImplementedError(f"{resource.table} has no algebra")
