"""The layout of a proof. docs/proofs.md gives each field's meaning."""

from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, ValidationError

from ..common import size_limits
from ..common.arrays import ByPeriod
from ..common.tolerances import CUT_MARGIN_MW

Number = Annotated[
    float, Field(allow_inf_nan=False, ge=-size_limits.MAGNITUDE, le=size_limits.MAGNITUDE)
]
Period = Annotated[int, Field(ge=1, le=size_limits.TABLE_CELLS)]
# One number for all periods, one for each, or one for each of a few: {"9": 1.5}.
Series = Number | list[Number] | dict[Period, Number]
Multipliers = dict[str, dict[str, Series]]  # by kind of row, and by name


class Unverifiable(ValueError):
    """No bound can be derived from this proof for this case. The message says why."""


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class Cut(_Part):
    """The row that a cut comes from, and how it was rounded. Its factors are never given."""

    row: Literal["capacity", "headroom", "balance", "line", "constraint"]
    period: Period
    name: str = ""
    island: str = "system"
    balance: Number = 0.0  # how many times the island's balance is added to the row
    # Further line limits that are added to a line's row, each so many times.
    plus: dict[str, Annotated[Number, Field(ge=0)]] = Field(default_factory=dict)
    # The buses whose supply stays in a line's row, as a slack above the least that it can add.
    slack_at: list[str] = Field(default_factory=list)
    # Whether a line's row has the shortage on its left, and a reserve row the priced products.
    keeps_shortfalls: bool = False
    # Whether a capacity row takes the reserve that a resource holds out of that resource's output.
    shares_room: bool = False
    divisor: Annotated[Number, Field(ge=1e-6)]
    reference: Annotated[str, Field(pattern="^[0-3]*$")] = ""
    margin: Annotated[Number, Field(ge=0)] = CUT_MARGIN_MW  # by which the row is loosened first


class Branch(_Part):
    """The two subtrees that follow have a count of `at_most` or less, and of more."""

    count: Literal["on", "start", "stop"] = "on"
    group: str
    period: Period
    last_period: Period | None = None
    at_most: Annotated[int, Field(ge=-1, le=size_limits.TABLE_CELLS)]
    bound: float | None = None  # as the search found it: for a plot, and never used here


class Leaf(_Part):
    """With `fixed`, it bounds only the schedules that differ; one subtree follows for the rest."""

    multipliers: Multipliers = Field(default_factory=dict)
    branches: list[Number] = Field(default_factory=list)  # from the root down
    fixed: dict[str, Annotated[str, Field(pattern="^[-01]*$")]] | None = None
    bound: float | None = None


def _kind_of_node(node: Any) -> str:
    return "branch" if isinstance(node, dict) and "group" in node else "leaf"


Node = Annotated[
    Annotated[Branch, Tag("branch")] | Annotated[Leaf, Tag("leaf")], Discriminator(_kind_of_node)
]


class Proof(_Part):
    multipliers: Multipliers = Field(default_factory=dict)
    cuts: dict[str, Cut] = Field(default_factory=dict)
    groups: dict[str, list[str]] = Field(default_factory=dict)
    tree: list[Node] | None = None
    dual: Any = None  # a `DualProof`, read apart so that a fault in it leaves the bound standing


class Column(_Part):
    """One schedule of one unit or resource, and its weight among those of its owner."""

    weight: Annotated[Number, Field(ge=0)]
    on: Annotated[str, Field(pattern="^[01]*$")] = ""
    tables: dict[str, Series] = Field(default_factory=dict)  # as a result calls them
    held_mw: dict[str, Series] = Field(default_factory=dict)  # by product


class DualProof(_Part):
    """The plain dual's optimum is between its value at `multipliers` and the cost of the mix."""

    multipliers: Multipliers = Field(default_factory=dict)
    units: dict[str, list[Column]]
    resources: dict[str, list[Column]] = Field(default_factory=dict)
    shortage_mw: dict[str, Series] = Field(default_factory=dict)  # by bus


SomePart = TypeVar("SomePart", bound=_Part)


def read_part(kind: type[SomePart], data: Any, place: str) -> SomePart:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(str(part) for part in (place, *fault["loc"][:4]))
        raise Unverifiable(f"{place}: {fault['msg']}") from None


def by_period(series: Series, first: int, periods: int) -> ByPeriod:
    """So many values, from the index `first` on. Those that the series lacks are 0."""
    if isinstance(series, dict):
        return np.array([series.get(first + t + 1, 0.0) for t in range(periods)])
    if isinstance(series, list):
        given = series[first : first + periods]
        return np.array(given + [0.0] * (periods - len(given)))
    return np.full(periods, series)
