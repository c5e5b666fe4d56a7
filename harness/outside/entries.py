"""The entries of a comparison or a study: methods of ours, rules, functions, results and tables."""

import ast
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...decomposition.dual.rule import Rule
from ...formats.results.load import opened
from ...models.common.errors import InputError, shown
from ...models.runs.options import METHODS, Options, described, method_named
from ...models.runs.result import Result
from .user_code import UserFile

_VARIANT = re.compile(r"(\w+)\s*\((.*)\)", re.DOTALL)
_LABELLED = re.compile(r"([^=(/\\]+)=(.+)", re.DOTALL)


class Entry(NamedTuple):
    label: str
    method: str | None  # one of ours, with its own `options`; else `outside` is the entry
    options: Mapping[str, Any]
    outside: Any = None


def split_entries(text: str) -> list[str]:
    """At commas, and at spaces between plain names, but not within brackets."""
    parts = [part.strip() for part in re.split(r",(?![^()]*\))", text)]
    return [
        word
        for part in parts
        for word in (part.split() if re.fullmatch(r"[\w ]*", part) else [part])
    ]


def entries_of(
    given: str | Sequence[Any] | Mapping[str, Any], folder: Path = Path()
) -> list[Entry]:
    if isinstance(given, Mapping):
        entries = [_entry(item, folder)._replace(label=str(label)) for label, item in given.items()]
    else:
        items = split_entries(given) if isinstance(given, str) else given
        entries = [
            _entry(item, folder) for item in (items if isinstance(items, Sequence) else [items])
        ]
    if not entries:
        raise InputError("methods: name at least one")
    distinct: dict[str, Entry] = {}
    for entry in entries:
        label = entry.label
        count = 1
        if label in distinct and _is_named_twice(entry, distinct[label]):
            continue
        while label in distinct:
            count += 1
            label = f"{entry.label} ({count})"
        distinct[label] = entry._replace(label=label)
    return list(distinct.values())


def _is_named_twice(entry: Entry, earlier: Entry) -> bool:
    if entry.method is None or entry.method != earlier.method:
        return False
    try:
        return entry.options == earlier.options
    except ValueError:  # tables and arrays cannot say whether they are equal
        return False


def is_rule(item: object) -> bool:
    return isinstance(item, Rule) or (isinstance(item, type) and issubclass(item, Rule))


def _entry(item: Any, folder: Path) -> Entry:
    if is_rule(item):
        return Entry(getattr(item, "__name__", type(item).__name__), None, {}, item)
    if isinstance(item, tuple) and len(item) == 2 and is_rule(item[0]):
        Options.of(item[1])
        return _entry(item[0], folder)._replace(options=item[1])
    if isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], str):
        if isinstance(item[1], Mapping) and item[0].lower() in METHODS:
            return _variant(item[0], item[1])
        return _entry(item[1], folder)._replace(label=item[0])
    if isinstance(item, str):
        return _from_text(item.strip(), folder)
    if isinstance(item, os.PathLike):
        return Entry(Path(item).name, None, {}, opened(folder / item))
    if isinstance(item, Result):
        return Entry(item.method, None, {}, item)
    name = getattr(item, "__name__", "function").strip("<>") if callable(item) else "table"
    return Entry(name, None, {}, item)


def _variant(method: str, options: Mapping[str, Any]) -> Entry:
    Options.of(options)
    said = ", ".join(f"{name}={_in_a_label(name, value)}" for name, value in options.items())
    return Entry(f"{method}({said})" if said else method, method_named(method), options)


def _in_a_label(name: str, value: Any) -> Any:
    return described(value) if name == "start_from" else getattr(value, "__name__", value)


def _from_text(text: str, folder: Path) -> Entry:
    is_file = text.lower() not in METHODS and os.path.exists(folder / text)
    if not is_file and (labelled := _LABELLED.fullmatch(text)):
        return _from_text(labelled[2].strip(), folder)._replace(label=labelled[1].strip())
    if not is_file and (variant := _VARIANT.fullmatch(text)):
        return _variant(variant[1], _options(variant[2]))
    if named := re.fullmatch(r"(.+\.py):(\w+)(?:\((.*)\))?", text):
        arguments = None if named[3] is None else _options(named[3])
        label = Path(named[1]).name + text.removeprefix(named[1])
        return Entry(label, None, {}, UserFile.read(folder / named[1], named[2], arguments))
    if text.endswith(".py"):
        raise InputError(f"{text}: name the function too, as in {text}:solve")
    if is_file or Path(text).suffix:
        return _entry(Path(text), folder)
    return Entry(method_named(text), method_named(text), {})


def _options(text: str) -> dict[str, Any]:
    return dict(map(_option, filter(str.strip, re.split(r",(?![^()[\]]*[)\]])", text))))


def _option(text: str) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(f"methods: expected an option such as gap=0.01, found {shown(text)}")
    try:
        return name.replace("-", "_"), ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return name.replace("-", "_"), value
