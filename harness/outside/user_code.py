"""A user's code, with the local modules that it imports, so that it can travel and be dated."""

import ast
import contextlib
import hashlib
import importlib.abc
import importlib.util
import inspect
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import Any, NamedTuple, Self

import cloudpickle

from ...formats.text import decode, read_bytes

Modules = dict[str, tuple[str, str]]  # each one's path and source, by its name


class UserFile(NamedTuple):
    """`idea.py:solve` or `idea.py:HeavyBall(beta=0.3)`, with all of its source."""

    path: str
    name: str
    source: str
    modules: Modules
    arguments: Mapping[str, Any] | None

    @classmethod
    def read(cls, path: Path, name: str, arguments: Mapping[str, Any] | None) -> Self:
        source = decode(read_bytes(path), str(path))
        path = path.resolve()
        return cls(str(path), name, source, local_modules(source, path.parent), arguments)

    @property
    def defines_a_function(self) -> bool:
        """Told without running the file."""
        return any(
            isinstance(n, ast.FunctionDef) and n.name == self.name for n in _tree(self.source).body
        )

    @contextlib.contextmanager
    def opened(self) -> Iterator[Any]:
        """What the name stands for. Its modules are those of this file, and only for so long."""
        module = types.ModuleType(f"_ucgap_entry_{Path(self.path).stem}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module
        others = {name: sys.modules.pop(name) for name in self.modules.keys() & sys.modules.keys()}
        sys.path.insert(0, folder := str(Path(self.path).parent))
        sys.meta_path.insert(0, finder := _Carried(self.modules))
        try:
            exec(compile(self.source, self.path, "exec"), vars(module))
            yield getattr(module, self.name)
        finally:
            sys.path.remove(folder)
            sys.meta_path.remove(finder)
            for name in self.modules:
                sys.modules.pop(name, None)
            sys.modules.update(others)


class _Carried(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def __init__(self, modules: Modules) -> None:
        self._modules = modules

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if fullname not in self._modules:
            return None
        file = Path(self._modules[fullname][0])
        inside = [str(file.parent)] if file.name == "__init__.py" else None
        return importlib.util.spec_from_file_location(
            fullname, file, loader=self, submodule_search_locations=inside
        )

    def exec_module(self, module: types.ModuleType) -> None:
        path, source = self._modules[module.__name__]
        exec(compile(source, path, "exec"), vars(module))


def _tree(source: str) -> ast.Module:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):  # running it will say so, in its row
        return ast.Module([], [])


def _imported(source: str, package: str) -> Iterator[str]:
    for node in ast.walk(_tree(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            yield from (".".join(filter(None, (*above, node.module, a.name))) for a in node.names)


def local_modules(source: str, folder: Path) -> Modules:
    """Those in `folder` that `source` imports, directly or through one another."""
    found: Modules = {}
    waiting = list(_imported(source, ""))
    while waiting:
        name = waiting.pop()
        place = folder.joinpath(*name.split("."))
        package = name.rpartition(".")[0]
        waiting += [package] * bool(package)
        if name in found or name in sys.stdlib_module_names or name.split(".")[0] == "ucgap":
            continue
        for file, home in ((place / "__init__.py", name), (place.with_suffix(".py"), package)):
            if file.is_file():
                found[name] = str(file), decode(read_bytes(file), str(file))
                waiting += _imported(found[name][1], home)
                break
            if place.is_dir() and not place.with_suffix(".py").is_file():
                found[name] = str(file), ""  # a package needs no file of its own
                break
    return found


def _is_local(module: types.ModuleType | None) -> bool:
    file = getattr(module, "__file__", None)
    name = getattr(module, "__name__", "")
    installed = (sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
    if not file or name.split(".")[0] in ("__main__", "ucgap") or "site-packages" in file:
        return False
    return file.endswith(".py") and not any(map(Path(file).is_relative_to, installed))


def _reached(thing: Any, seen: dict[int, Any]) -> Iterator[types.ModuleType | str]:
    """The local modules behind `thing`, and the text of what it uses in a script or notebook."""
    if id(thing) in seen:
        return
    seen[id(thing)] = thing
    inside = list[Any]()
    if isinstance(thing, bool | int | float | str | tuple):
        yield repr(thing) if " at 0x" not in repr(thing) else ""
    elif inspect.ismodule(thing):
        if _is_local(thing):
            yield thing
            inside = [
                inspect.getmodule(v)
                for v in vars(thing).values()
                if inspect.ismodule(v) or callable(v)
            ]
    elif not (inspect.isfunction(thing) or inspect.isclass(thing)):
        inside = [type(thing), getattr(thing, "func", None)]
    elif thing.__module__ != "__main__":
        inside = [sys.modules.get(thing.__module__)]
    elif inspect.isclass(thing):
        inside = [*thing.__bases__, *(v for k, v in vars(thing).items() if k != "__firstlineno__")]
    else:
        code = thing.__code__
        yield code.co_code.hex()
        inside = [*code.co_consts, thing.__defaults__, *map(thing.__globals__.get, code.co_names)]
    for part in inside:
        yield from _reached(part, seen)


def pickled(thing: Any) -> bytes:
    """Local modules go along, since a worker cannot import them."""
    known = cloudpickle.list_registry_pickle_by_value()
    modules = [m for m in _reached(thing, {}) if inspect.ismodule(m) and m.__name__ not in known]
    with contextlib.ExitStack() as stack:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(thing))


def digest_of_imports(thing: Any) -> str:
    """Changes with the local code that `thing` stands on."""
    if isinstance(thing, UserFile):
        texts = [source for _, (_, source) in sorted(thing.modules.items())]
    else:
        texts = [
            part if isinstance(part, str) else _with_imports(part) for part in _reached(thing, {})
        ]
    return hashlib.sha256("\0".join(texts).encode(errors="replace")).hexdigest()[:24]


def _with_imports(module: types.ModuleType) -> str:
    path = Path(str(module.__file__))
    source = decode(read_bytes(path), str(path))
    return "\0".join(
        [source, *(text for _, (_, text) in sorted(local_modules(source, path.parent).items()))]
    )
