"""Turn raw data into a case, or into one error that lists every fault and where it is."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ..common import size_limits
from ..common.errors import Fault, InputError, Path, shown, suggestion
from ..common.garbage_collection import garbage_collection_paused
from ..common.wishes import way_to_state
from .consistency import inconsistencies
from .curves import Curve, StartupCost

Model = TypeVar("Model", bound=BaseModel)
Locator = Callable[[Path], str]

# Stand-ins for required fields that are faulty, so that the rest of a row can still be checked.
_STAND_INS: dict[str, Any] = {
    "cost": {},
    "reactance_pu": 1,
    "requirement_mw": 0,
}
_CAUSES = {
    "missing": "this field is required",
    "model_type": "expected an object with named fields, found {}",
    "dict_type": "expected an object with named fields, found {}",
    "tuple_type": "expected a list, found {}",
}


@garbage_collection_paused()
def validate(model: type[Model], data: Mapping[str, Any], locate: Locator) -> Model:
    data = _without_nulls(data)
    if isinstance(data.get("units"), list) and len(data["units"]) > size_limits.UNITS:
        raise InputError(
            f"{locate(('units',))}: more than the limit of {size_limits.UNITS:,} units"
        )
    try:
        case = model.model_validate(data, context={"checked_later": True})
    except ValidationError as error:
        faults = [_fault(model, detail) for detail in error.errors()]
        faults += _further_faults(model, data, faults)
    else:
        faults = list(inconsistencies(case))
        if not faults:
            return case
    raise InputError(*describe(faults, locate))


def describe(faults: Iterable[Fault], locate: Locator) -> list[str]:
    return list(dict.fromkeys(f"{locate(fault.path)}: {fault.cause}" for fault in faults))


def locate_in_json(source: str, data: Mapping[str, Any]) -> Locator:
    def locate(path: Path) -> str:
        parts = [str(part) for part in path]
        if len(path) > 1 and isinstance(path[1], int) and isinstance(data.get(parts[0]), list):
            row = data[parts[0]][path[1]]
            named = f" ({shown(row['name'])})" if isinstance(row, dict) and "name" in row else ""
            place = f"{path[0]}[{path[1]}]{named}"
            return ", ".join(filter(None, [source, place, ".".join(parts[2:])]))
        return ", ".join(filter(None, [source, ".".join(parts)]))

    return locate


def _without_nulls(value: Any) -> Any:
    """A field that is null counts as left out."""
    if isinstance(value, Mapping):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
        return [_without_nulls(item) for item in value]
    return value


def _fault(model: type[BaseModel], detail: Mapping[str, Any]) -> Fault:
    path = tuple(detail["loc"])
    if detail["type"] == "extra_forbidden":
        if way := way_to_state(path[-1]):
            return Fault(path, f"there is no such field, but {way}")
        return Fault(path, f"unknown field{suggestion(path[-1], _fields_beside(model, path))}")
    if detail["type"] in _CAUSES:
        cause = _CAUSES[detail["type"]].format(shown(detail["input"]))
        return Fault(
            path,
            cause + (', such as {"linear": 20}' if "found" in cause and "cost" in path else ""),
        )
    return Fault(path, detail["msg"].removeprefix("Value error, ").replace("Input should", "must"))


def _kind(model: Any, path: Path) -> Any:
    return next(kind for kind in model.components() if kind.table == path[0])


def _fields_beside(model: type[BaseModel], path: Path) -> Iterable[str]:
    if len(path) > 3:
        return (StartupCost if path[2] == "startup_cost" else Curve).model_fields
    return list((_kind(model, path) if len(path) == 3 else model).model_fields)


def _further_faults(model: type[Model], data: dict[str, Any], faults: list[Fault]) -> list[Fault]:
    """Check what is left once the faulty fields are set aside, and keep what is news."""
    for path, _ in faults:
        if len(path) < 3:
            data.pop(str(path[0]), None)
        elif path[0] in data:
            if not isinstance(data[str(path[0])], list):
                return []
            row, field = data[str(path[0])][path[1]], str(path[2])
            row.pop(field, None)
            known = _kind(model, path).model_fields.get(field)
            if known is not None and known.is_required():
                neutral = f"?{path[1]}{field}" if known.annotation is str else size_limits.MAGNITUDE
                row[field] = _STAND_INS.get(field, neutral)
    try:
        rest = model.model_validate(data, context={"checked_later": True})
    except ValidationError:
        return []
    faulty = {fault.path[:3] for fault in faults}
    return [fault for fault in inconsistencies(rest) if not _follows_from(fault, faulty)]


def _follows_from(fault: Fault, faulty: set[Path]) -> bool:
    """Whether a fault may be only the echo of a field that was set aside."""
    fields = {path[-1] for path in faulty}
    tables = {path[0] for path in faulty if len(path) < 3 or path[2] == "name"}
    in_row = {path[2] for path in faulty if len(path) == 3 and path[:2] == fault.path[:2]}
    field = fault.path[min(len(fault.path), 3) - 1] if fault.path else ""
    if field in ("bus", "from_bus", "to_bus"):
        return field in in_row or "buses" in tables
    if len(fault.path) < 3 or fault.path[0] in ("caps", "reserves", "constraints", "scenarios"):
        return bool(in_row or tables - {"name"} or fields & {"demand_mw", "load_share", "rates"})
    return (
        bool(in_row)
        and field != "name"
        and not (field == "p_min_mw" and not in_row & {"p_min_mw", "p_max_mw"})
    )
