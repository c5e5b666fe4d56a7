"""Everything that a user can set about a solve."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError

from ..case.fields import Frozen, Keyword, NonNegative, Positive, Whole, number
from ..common.errors import InputError, suggestion

ITERATIVE = ("published", "alr", "lr", "polyak", "volume", "surrogate", "level", "admm")
METHODS = ("milp", *ITERATIVE, "priority", "bundle", "cuts", "branch", "hybrid")
ANY_RULE = "lr"  # a user's rule has use for the same options as this method
Count = Annotated[Whole, Field(ge=1)]

_WITH_MULTIPLIERS = (*ITERATIVE, "bundle", "cuts", "branch", "hybrid")
_USED_BY = {
    "subproblem": (*_WITH_MULTIPLIERS, "priority"),
    "dispatch": (*_WITH_MULTIPLIERS, "priority"),
    "start_multipliers": _WITH_MULTIPLIERS,
    "dual_tolerance": _WITH_MULTIPLIERS,
    "solver": ("milp", "hybrid"),
    "polish": (*ITERATIVE, "priority"),
    "tolerance": ITERATIVE,
    "max_iterations": ITERATIVE,
    "max_sweeps": ITERATIVE,
    "multiplier_rule": ITERATIVE,
    "penalty": ("published", "alr", "admm"),
    "penalty_growth": ("alr", "admm"),
    "epsilon": ("published", "alr"),
    "misprinted_sign": ("published", "alr"),
}


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, 8)


def _fraction(given: Any) -> float:
    """A gap, which may be written as 1%."""
    is_percent = isinstance(given, str) and given.strip().endswith("%")
    gap = number(given.strip()[:-1]) / 100 if is_percent else number(given)
    if gap >= 1:
        hint = (
            ""
            if is_percent or gap >= 100
            else f"; for {gap:g} percent write {gap:g}% or {gap / 100:g}"
        )
        raise ValueError(f"must be a fraction below 1{hint}")
    return gap


class Options(Frozen):
    """docs/api.md gives each option's meaning. None stands for a default that suits the case."""

    gap: Annotated[NonNegative, BeforeValidator(_fraction)] = 1e-3
    time_limit: Positive | None = None
    threads: Annotated[Count, Field(le=256)] = Field(default_factory=_cores)
    subproblem: Literal["dp", "pyomo"] = "dp"
    dispatch: Literal["arrays", "pyomo", "outer-loop"] = "arrays"
    solver: Annotated[str, Keyword] = "highs"
    polish: bool = True
    window_h: Positive | None = None
    step_h: Positive | None = None
    resume: Path | None = None
    penalty: Positive | None = None
    penalty_growth: Annotated[Positive, Field(ge=1, le=2)] | None = None
    epsilon: Positive | None = None
    misprinted_sign: bool = False
    tolerance: NonNegative = 5e-3
    dual_tolerance: Positive | None = None
    max_iterations: Count = 200
    max_sweeps: Count | None = None
    start_multipliers: Mapping[str, Any] | Callable[..., Any] | None = None
    start_from: Any = None  # whatever `evaluate` takes
    multiplier_rule: Callable[..., Any] | None = None
    unit_constraints: Mapping[str, Callable[..., Any]] | Callable[..., Any] | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        for name in given.keys() - cls.model_fields.keys():
            raise InputError(f"option {name}: unknown{suggestion(name, cls.model_fields)}")
        chosen = {name: value for name, value in given.items() if value is not None}
        try:
            options = cls(**chosen)
        except ValidationError as error:
            causes = {e["loc"][0]: e["msg"].removeprefix("Value error, ") for e in error.errors()}
            raise InputError(
                *(f"option {name}: {cause}" for name, cause in causes.items())
            ) from None
        if options.max_sweeps and "max_iterations" not in chosen:  # the budget alone then binds
            return options.model_copy(update={"max_iterations": max(options.max_sweeps, 200)})
        return options

    def overridden(self, own: Mapping[str, Any]) -> Self:
        given = {name: getattr(self, name) for name in self.model_fields_set}
        if self.max_sweeps and self.max_iterations == max(self.max_sweeps, 200):
            given.pop("max_iterations", None)
        return self.of(given | dict(own))

    def unused_by(self, method: str) -> list[str]:
        """The options that were set, but mean nothing to `method`."""
        return [
            name
            for name, users in _USED_BY.items()
            if method not in users and getattr(self, name) != type(self).model_fields[name].default
        ]

    def to_record(self, method: str) -> dict[str, Any]:
        """The options that shaped a run of `method`, as JSON can hold them."""
        record = {
            name: _plain(value)
            for name, value in self
            if method in _USED_BY.get(name, METHODS) and name != "start_from"
        }
        # It is there only if given, so that a stored run of an earlier release keeps its key.
        if self.start_from is not None:
            record["start_from"] = described(self.start_from)
        if self.is_as_published(method) and not self.limits_iterations:
            record["max_iterations"] = None  # its own limit depends on when it finds a schedule
        return record

    def is_as_published(self, method: str) -> bool:
        has_fixed_penalty = bool(self.penalty) and not self.penalty_growth
        return method == "published" or (method == "alr" and has_fixed_penalty)

    @property
    def limits_iterations(self) -> bool:
        return "max_iterations" in self.model_fields_set


def has_multipliers(method: str) -> bool:
    """Whether it is one of our own methods, and works with multipliers."""
    return method in _WITH_MULTIPLIERS


def method_named(method: str) -> str:
    if (name := str(method).strip().lower()) not in METHODS:
        raise InputError(f"method '{method}': unknown{suggestion(method, METHODS)}")
    return name


def described(value: Any) -> Any:
    """An option in a few words, where it is a whole schedule or a function."""
    if isinstance(value, str | os.PathLike):
        return str(value)
    if callable(value):
        return _plain(value)
    method = value.get("method") if isinstance(value, dict) else getattr(value, "method", None)
    return f"a result of {method}" if isinstance(method, str) else "a table"


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, Path):
        return str(value)
    if callable(value):
        return f"function {getattr(value, '__name__', type(value).__name__)}"
    return value.tolist() if hasattr(value, "tolist") else value
