"""A unit with a `count` stands for so many identical ones, which the case then holds one by one."""

from collections.abc import Mapping
from typing import Any

from .constraints import NESTED_TERMS, SWITCH_TERMS


def names_of_copies(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}#{number}" for number in range(1, count + 1)]


def with_copies(data: dict[str, Any]) -> dict[str, Any]:
    """`data` is a case as JSON has it. Whatever names such a unit names each of its copies."""
    copies = {
        unit["name"]: names_of_copies(unit["name"], unit.pop("count", 1)) for unit in data["units"]
    }
    data["units"] = [
        unit | {"name": name} for unit in data["units"] for name in copies[unit["name"]]
    ]
    for row in (*data.get("caps", ()), *data.get("reserves", ())):
        if "units" in row:
            row["units"] = [own for name in row["units"] for own in copies.get(name, [name])]
    for constraint in data.get("constraints", ()):
        for terms in (constraint, *constraint.get("earlier", {}).values()):
            for term in terms.keys() & {*SWITCH_TERMS, "output"}:
                terms[term] = _for_each_copy(terms[term], copies)
            for term in terms.keys() & set(NESTED_TERMS):
                terms[term] = {of: _for_each_copy(own, copies) for of, own in terms[term].items()}
    return data


def _for_each_copy(factors: Mapping[str, Any], copies: Mapping[str, list[str]]) -> dict[str, Any]:
    return {own: factor for name, factor in factors.items() for own in copies.get(name, [name])}
