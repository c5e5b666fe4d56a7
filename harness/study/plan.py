"""A study's description, and the runs that it asks for."""

import base64
import contextlib
import hashlib
import inspect
import json
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Annotated, Any

import cloudpickle
from pydantic import BeforeValidator, Field, ValidationError

from ...formats.load import load_case
from ...formats.pypsa.sources import is_network
from ...formats.results.load import opened
from ...formats.text import decode, read_bytes
from ...models.builtin import is_builtin, known
from ...models.builtin.generated import perturbed
from ...models.case.case import Case
from ...models.case.fields import Flag, Frozen, NonNegative, Number, Positive, Text, Whole
from ...models.common.errors import InputError, suggestion
from ...models.runs.options import ANY_RULE, Count, Options, described
from ...models.runs.result import Result
from ...models.split.split import Split, inside_of
from ...models.split.stored import split_to_dict
from ...solving.choices import start_multipliers
from ...solving.given.start import portable
from ...solving.splits.given import values_of
from ..outside.entries import Entry, entries_of, is_rule
from ..outside.model_file import names_a_model, splits_of
from ..outside.user_code import UserFile, digest_of_imports, pickled
from .sets import members

MOST_RUNS = 100_000
_DEFAULT_TIMEOUT = 3600.0


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple) else [value]


Several = BeforeValidator(_listed), Field(min_length=1)


class Variations(Frozen):
    demand_scale: Annotated[list[NonNegative], *Several] | None = None
    reserve_share: Annotated[list[NonNegative], *Several] | None = None
    line_limit_mw: dict[str, Annotated[list[NonNegative], *Several]] = Field(default_factory=dict)
    cap_max: dict[str, Annotated[list[Number], *Several]] = Field(default_factory=dict)
    tax: dict[str, Annotated[list[NonNegative], *Several]] = Field(default_factory=dict)
    network: Annotated[list[Flag], *Several] | None = None
    seed: Annotated[list[Whole], *Several] | None = None


class Plan(Frozen):
    name: Text = "study"
    cases: Annotated[list[Any], *Several]
    methods: Any
    options: dict[str, Annotated[list[Any], *Several]] = Field(default_factory=dict)
    variations: Variations = Variations()
    folder: Path | None = None
    workers: Count | None = None
    timeout: Positive | None = None
    target: Annotated[Positive, Field(lt=1)] = 5e-3  # how near the dual optimum a bound is to come

    @property
    def time_limits(self) -> list[float | None]:
        given = self.options.get("time_limit", [None])
        return [Options.of({"time_limit": limit}).time_limit for limit in given]


@dataclass(frozen=True)
class Job:
    """One run, complete in itself, so that a worker needs no shared files."""

    key: str
    case_hash: str
    case_json: str
    method: str
    options: dict[str, Any]
    timeout: float
    outside: str | None = None  # an entry from elsewhere, pickled and in base 64
    imports: str | None = None  # the digest of the local code that it stands on
    known_cost: float | None = None
    is_dual: bool = False  # it solves the case's dual for the study's target, and is no entrant


def read_plan(source: str | Path | Mapping[str, Any]) -> tuple[Plan, Path]:
    """The plan, and the folder that its relative paths start from."""
    data = source
    base = Path()
    label = "study"
    if not isinstance(source, Mapping):
        path = Path(source)
        label = str(source)
        try:
            data = {"name": path.stem} | tomllib.loads(decode(read_bytes(path), label))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{label}: not valid TOML: {error}") from None
        data = {"folder": f"{path.stem}-runs"} | data
        base = path.parent
    try:
        plan = Plan.model_validate(data)
        cases = [member for entry in plan.cases for member in members(entry, base)]
        plan = plan.model_copy(update={"methods": entries_of(plan.methods, base), "cases": cases})
        for name, values in plan.options.items():
            for value in values:
                Options.of({name: value})
                if _needs_a_function(name, value):
                    raise InputError(
                        f"option {name}: a function cannot be sent to a study's workers"
                    )
    except ValidationError as error:
        raise InputError(*(_fault(label, detail) for detail in error.errors())) from None
    except InputError as error:
        raise InputError(*(f"{label}, {fault}" for fault in error.faults)) from None
    return plan, base


def _needs_a_function(option: str, value: Any) -> bool:
    """In the worker. One that gives the start multipliers is called before the run is sent."""
    return option == "unit_constraints" or (callable(value) and option != "start_multipliers")


def _fault(label: str, detail: Mapping[str, Any]) -> str:
    place = detail["loc"]
    cause = detail["msg"].removeprefix("Value error, ")
    if detail["type"] == "extra_forbidden":
        cause = "unknown field" + suggestion(
            place[-1], (Variations if len(place) > 1 else Plan).model_fields
        )
    return f"{label}, {'.'.join(map(str, place))}: {cause}"


def _combinations(axes: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    count = 1
    for values in axes.values():
        if (count := count * len(values)) > MOST_RUNS:
            raise InputError(f"study: more than the limit of {MOST_RUNS:,} runs")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _varied(case: Case | Split, variation: Mapping[str, Any]) -> Case | Split:
    if isinstance(case, Split):
        if variation:
            raise InputError(f"study, variations: they change a case, and not a model: {case.name}")
        return case
    for axis, value in variation.items():
        kind, _, name = axis.partition(".")
        if kind == "demand_scale":
            case = case.with_demand_scaled(value)
        elif kind == "reserve_share":
            case = case.with_reserve_share(value)
        elif kind == "line_limit_mw":
            case = case.with_line(name, limit_mw=value)
        elif kind == "cap_max":
            if name not in (names := [cap.name for cap in case.caps]):
                raise InputError(f"{case.name}: caps has no '{name}'{suggestion(name, names)}")
            case = case.with_cap(name, max=value)
        elif kind == "tax":
            case = case.with_tax(name, value)
        elif kind == "seed":
            case = perturbed(case, value)
        elif not value:
            case = case.without_network()
    return case


def _split(entry: Mapping[str, Any], base: Path) -> Split:
    if entry.keys() - {"model", "relax"}:
        raise InputError("study, cases: a table with a model takes only model and relax")
    relax = [str(name) for name in _listed(entry.get("relax", []))]
    return splits_of(str(entry["model"]), [relax], base)[0]


def _case(entry: Any, base: Path) -> Case | Split:
    if isinstance(entry, Case | Split):
        return entry
    if names_a_model(entry):
        return _split({"model": entry}, base)
    if isinstance(entry, Mapping) and "model" in entry:
        return _split(entry, base)
    if isinstance(entry, Mapping):
        reading = dict(entry)
        if "path" not in reading or reading.keys() - {
            "path",
            "start",
            "days",
            "profile",
            "columns",
        }:
            raise InputError(
                "study, cases: a table takes path, and start, days, profile or columns"
            )
        return load_case(base / reading.pop("path"), **reading)
    if is_network(entry):
        return load_case(entry)
    is_name = is_builtin(str(entry)) or str(entry).startswith("pglib:")
    return load_case(str(entry) if is_name else base / str(entry))


def _fingerprint(outside: Any) -> str:
    """What changes when an entry from elsewhere does, so that its runs are then repeated."""
    if isinstance(outside, UserFile):
        return (
            outside.name + outside.source + (repr(outside.arguments) if outside.arguments else "")
        )
    if is_rule(outside):  # its code is in the digest of its imports
        kind = outside if isinstance(outside, type) else type(outside)
        return f"{kind.__qualname__}{cloudpickle.dumps(kind is outside or vars(outside)).hex()}"
    if inspect.isfunction(outside):
        with contextlib.suppress(OSError):
            held = [cell.cell_contents for cell in outside.__closure__ or ()]
            return str(
                inspect.getsource(outside) + cloudpickle.dumps([held, outside.__defaults__]).hex()
            )
    if callable(outside):
        return str(cloudpickle.dumps(outside).hex())
    source = opened(outside)
    return json.dumps(
        source.to_dict() if isinstance(source, Result) else [s.rows for s in source], default=str
    )


def _iterates(outside: Any) -> bool:
    """Whether an entry from elsewhere is a rule, and so has use for the options of one."""
    if isinstance(outside, UserFile) and not outside.defines_a_function:
        with contextlib.suppress(Exception, SystemExit), outside.opened() as named:
            return is_rule(named)
    return is_rule(outside)


def timeout_of(plan: Plan, time_limit: float | None) -> float:
    return plan.timeout or (2 * time_limit + 120 if time_limit else _DEFAULT_TIMEOUT)


def _as_data(
    given: Mapping[str, Any], case: Case | Split, base: Path, label: str
) -> dict[str, Any]:
    """The options with each start written out, so that a worker needs no file and no function."""
    if any(_needs_a_function(name, value) for name, value in given.items() if value is not None):
        raise InputError(f"study, {label}: a function cannot be an option in a study")
    data = dict(given)
    if callable(data.get("start_multipliers")):
        data["start_multipliers"] = start_multipliers(Options.of(given), case) or None
    if (start := data.pop("start_from", None)) is not None:
        source = base / start if isinstance(start, str | os.PathLike) else start
        place = f"study, {label}, option start_from"
        if isinstance(case, Split):
            values = values_of(case, source, place)
            data["start_from"] = dict(zip(inside_of(case).names.variables, values, strict=True))
        else:
            data["start_from"] = portable(case, source, place)
    return data


def _job(case_hash: str, text: str, entry: Entry, given: Mapping[str, Any], plan: Plan) -> Job:
    method = entry.method or entry.label
    options = Options.of({"threads": 1, **given})
    iterates = _iterates(entry.outside)
    # Options that a method ignores are no part of the key, so it runs only once.
    record = options.to_record(ANY_RULE if iterates else method)
    used = {k: v for k, v in record.items() if k in given or k == "threads"}
    if "start_from" in given:
        used["start_from"] = given["start_from"]
    sent = used
    outside = None
    imports = None
    if entry.method is None:
        outside = base64.b64encode(pickled(entry.outside)).decode()
        imports = digest_of_imports(entry.outside)
        if not iterates:
            used = {"threads": options.threads, "gap": options.gap}
            sent = used | {"time_limit": options.time_limit}
    identity = method if entry.method else _fingerprint(entry.outside)
    key = hashlib.sha256(json.dumps([case_hash, identity, used], sort_keys=True).encode())
    timeout = timeout_of(plan, options.time_limit)
    return Job(key.hexdigest()[:24], case_hash, text, method, sent, timeout, outside, imports)


def _label(option: str, value: Any, among: list[Any]) -> Any:
    """A schedule or a function is named in a few words, with a number if those are not enough."""
    if value is None or not (option == "start_from" or callable(value)):
        return value
    alike = [other for other in among if other is not None and described(other) == described(value)]
    number = next(number for number, other in enumerate(alike, 1) if other is value)
    return described(value) if number == 1 else f"{described(value)} ({number})"


def runs_of(plan: Plan, base: Path) -> Iterator[tuple[dict[str, Any], Job]]:
    """Each run's labels in the table, and its job. Every case is read before any is solved."""
    axes: dict[str, list[Any]] = {}
    for kind, values in plan.variations:
        named = (
            {f"{kind}.{k}": v for k, v in values.items()}
            if isinstance(values, dict)
            else {kind: values}
        )
        axes |= {axis: choices for axis, choices in named.items() if choices}
    variations = _combinations(axes)
    settings = _combinations(plan.options)
    if len(plan.cases) * len(variations) * len(plan.methods) * len(settings) > MOST_RUNS:
        raise InputError(f"study: more than the limit of {MOST_RUNS:,} runs")
    for source in plan.cases:
        original = _case(source, base)
        for variation in variations:
            case = _varied(original, variation)
            text = json.dumps(case.to_dict() if isinstance(case, Case) else split_to_dict(case))
            content = case.hash
            optimum = known(case) if isinstance(case, Case) else None
            for entry, swept in product(plan.methods, settings):
                labels = {
                    "case": case.name,
                    "units": len(case.units if isinstance(case, Case) else case.blocks),
                    **variation,
                    "method": entry.label,
                }
                for name, value in swept.items():
                    labels[f"option.{name}"] = _label(name, value, plan.options[name])
                given = _as_data({**swept, **entry.options}, case, base, entry.label)
                job = _job(content, text, entry, given, plan)
                yield labels, replace(job, known_cost=optimum and optimum[1])
