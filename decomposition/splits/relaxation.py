"""The relaxed rows of a split, with a multiplier each."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from ...models.common.arrays import Activity, Amounts, Array, Flags, RowValues
from ...models.common.errors import InputError, suggestion
from ..relaxation.activity import Label, Row
from ..relaxation.by_row import Multipliers
from ..relaxation.row_matrix import RowMatrix
from ..relaxation.rows import RelaxedRows
from .loose import LooseVariables
from .parts import Parts
from .responses import BlockResponses
from .scales import Scales

# Of more rows than this, an inequality that the LP relaxation does not price waits until it is
# broken. Most of a grid's line limits never are.
_ALWAYS_LISTED = 500
_OPTION = "option start_multipliers"
_ROUNDING = 1e-9  # as a share of a row's size


class SplitRelaxation(RelaxedRows):
    """A *side* is a row as ≥ or =. So a range has two, and an upper limit is turned round."""

    def __init__(self, parts: Parts, scales: Scales) -> None:
        self.parts = parts
        self.scales = scales
        self.loose = LooseVariables(parts, scales)
        matrix = RowMatrix(len(parts.block), np.zeros((0, 1), int), np.ones(1))
        super().__init__(matrix, self.loose.continuous, np.ones(1), least_size=0.0)
        # No price is ever high enough to call a slack in, so each is in the master from the start.
        self.in_master = self._has_room.copy()
        self.price_scale = scales.price
        self.natural_step = scales.natural_step
        self.cost_scale = scales.cost
        self.main_rows = scales.main_rows
        moves = (np.sqrt(scales.part_weight) * scales.part_range)[: parts.in_blocks]
        self.block_sizes = np.array([moves[span].max(initial=0.0) for span in parts.spans])
        self.block_sizes = self.block_sizes.clip(min=1e-6 * self.block_sizes.max() or 1.0)
        self.blocks_in_a_row = max(
            int(np.diff(parts.factors[:, : parts.in_blocks].indptr).max()), 1
        )

        lower = parts.milp.row_lower[parts.relaxed]
        upper = parts.milp.row_upper[parts.relaxed]
        has_side = np.column_stack([np.isfinite(lower), np.isfinite(upper) & (upper != lower)])
        self._row, is_upper = np.nonzero(has_side)
        self._sign = 1.0 - 2 * is_upper
        self._limit = np.where(is_upper, -upper[self._row], lower[self._row])
        self._is_equal = (lower == upper)[self._row]
        self._factors = sparse.csr_array(parts.factors[self._row].multiply(self._sign[:, None]))
        self._listed = np.zeros(0, int)  # the sides, in the order of the multipliers
        is_priced = self._sign * scales.duals[self._row] > 0
        is_wanted = self._is_equal | is_priced
        self._list(is_wanted | (len(lower) <= _ALWAYS_LISTED or not is_wanted.any()))

    def _list(self, is_wanted: Flags) -> bool:
        new = np.setdiff1d(np.flatnonzero(is_wanted), self._listed)
        if not len(new):
            return False
        self._listed = np.append(self._listed, new)
        self._lowest, self._highest = self.loose.multiplier_limits(self._factors, self._listed)
        return self.append(map(self._side, new.tolist()))

    def _side(self, side: int) -> Row:
        row = self._row[side]
        names = self.parts.names
        in_model = self.parts.relaxed[row]
        own = slice(*self._factors.indptr[side : side + 2])
        return Row(
            label=Label(names.components[in_model], names.rows[in_model], None),
            positions=self._factors.indices[own],
            factors=self._factors.data[own],
            bound=float(self._limit[side]),
            size=float(self.scales.size[row]),
            period=0,
            is_equality=bool(self._is_equal[side]),
            step_weight=float(self.scales.step_weight[row]),
            to_natural=float(self._sign[side]),
            allowance=_ROUNDING * float(self.scales.size[row]),
        )

    @property
    def has_unlisted_rows(self) -> bool:
        return len(self._listed) < len(self._row)

    @property
    def most_rows_held_back(self) -> int:
        return len(self._row) - len(self._listed)

    def add_violated_rows(self, activity: Activity) -> bool:
        if not self.has_unlisted_rows:
            return False
        missed = self._limit - self._factors @ activity
        return self._list(missed > _ROUNDING * self.scales.size[self._row])

    def add_limits(self) -> None:
        self._list(np.ones(len(self._row), bool))

    def typical_prices(self) -> RowValues:
        return np.asarray(self.price_scale * np.sqrt(self.step_weight))

    def projected(self, values: RowValues) -> Multipliers:
        """Nor may a price make a loose variable pay without end."""
        return super().projected(values.clip(self._lowest, self._highest))

    def signal(self, multipliers: Multipliers) -> Array:
        """A price for each of the blocks' parts."""
        return self.activity_prices(multipliers)[: self.parts.in_blocks]

    def activity(self, responses: BlockResponses, continuous: Amounts) -> Activity:
        activity = np.asarray(self.continuous.activity @ continuous)
        activity[: self.parts.in_blocks] += responses.output
        return activity

    def surplus(self, shortfall: RowValues) -> Array:
        return -self.signal(self.by_row(shortfall))

    @property
    def continuous_room(self) -> Amounts:
        return np.where(self.loose.is_endless, np.inf, super().continuous_room)

    def continuous_profit(self, multipliers: Multipliers) -> Amounts:
        """A profit that is only rounding is 0, or an endless amount would seem to pay."""
        profit = super().continuous_profit(multipliers)
        rounding = 1e-9 * (np.abs(self.continuous.cost) + self.price_scale)
        return np.where(self.loose.is_endless & (np.abs(profit) <= rounding), 0.0, profit)

    def pays_without_end(self, multipliers: Multipliers) -> bool:
        return bool((self.continuous_profit(multipliers)[self.loose.is_endless] > 0).any())

    def by_model_row(self, multipliers: Multipliers) -> Array:
        """For each relaxed row, the rise in cost for a unit rise in its limit."""
        signed = self._sign[self._listed] * multipliers.on(self)
        return np.bincount(self._row[self._listed], signed, len(self.parts.relaxed)) + 0.0

    def named(self, multipliers: Multipliers) -> dict[str, dict[str, float]]:
        named: dict[str, dict[str, float]] = {}
        for (kind, name), price in zip(self._labels(), self.by_model_row(multipliers), strict=True):
            named.setdefault(kind, {})[name] = float(price)
        return named

    def _labels(self) -> Iterator[tuple[str, str]]:
        names = self.parts.names
        return ((names.components[row], names.rows[row]) for row in self.parts.relaxed.tolist())

    def first_multipliers(self, given: Mapping[str, Any]) -> Multipliers:
        """Step 1: the LP relaxation's duals, but for those `given` as a result has them."""
        prices = self.scales.duals.copy()
        places: dict[str, dict[str, int]] = {}
        for place, (kind, name) in enumerate(self._labels()):
            places.setdefault(kind, {})[name] = place
        for kind, entry in given.items():
            if kind not in places:
                raise InputError(f"{_OPTION}: '{kind}' is not relaxed{suggestion(kind, places)}")
            own = places[kind]
            by_name = entry
            if not isinstance(entry, Mapping):
                by_name = dict(zip(own, _numbers(entry, len(own), kind), strict=True))
            for name, price in by_name.items():
                if name not in own:
                    raise InputError(f"{_OPTION}: no relaxed row '{name}'{suggestion(name, own)}")
                prices[own[name]] = _numbers(price, 1, name)[0]
        by_side = self._sign * prices[self._row]
        self._list(by_side > 0)
        return self.projected(by_side[self._listed])


def _numbers(given: Any, count: int, name: str) -> Array:
    try:
        return np.broadcast_to(np.asarray_chkfinite(given, float), count)
    except (TypeError, ValueError):
        several = f", or {count} of them" * (count > 1)
        raise InputError(f"{_OPTION}, {name}: expected a number{several}") from None
