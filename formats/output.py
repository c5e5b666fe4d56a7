"""Output that is written whole or not at all, and never over an input."""

import contextlib
import itertools
import os
import secrets
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from ..models.common.errors import InputError
from .text import files_in


class SavedBeside(InputError):
    """The path is held by another program, so the output has been saved under another name."""


def check_writable(
    path: Path, inputs: Iterable[str | Path | None] = (), tables: Collection[str] | None = None
) -> None:
    """Refuse a path now that would fail later. A folder is to hold CSV files of `tables`."""
    for source in [Path(source) for source in inputs if source and os.path.exists(source)]:
        is_inside = (
            source.is_dir()
            and path.suffix.lower() == ".csv"
            and source.resolve() == path.resolve().parent
        )
        if is_inside or (os.path.exists(path) and path.samefile(source)):
            raise InputError(
                f"{path}: this is an input, which is never overwritten; choose another path"
            )
    if os.path.exists(path):
        if not (path.is_file() if tables is None else path.is_dir()):
            raise InputError(
                f"{path}: exists, and is not a {'file' if tables is None else 'folder'}"
            )
        if not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot be written: permission denied")
        for member in files_in(path) if tables is not None else ():
            if member.suffix != ".csv" or member.stem not in (tables or ()):
                raise InputError(
                    f"{path}: holds {member.name}, which would be lost; choose a new folder"
                )
    with _staging(path) as staged:
        staged.touch()


@contextlib.contextmanager
def _staging(path: Path) -> Iterator[Path]:
    """A path of the same name in a scratch folder beside `path`."""
    target = Path(os.path.realpath(path))
    # Not by mkdtemp. On Windows that tries without end in a folder that cannot be written, and
    # gives what is made inside to its owner alone.
    folder = target.with_name(f".ucgap-{secrets.token_hex(6)}")
    try:
        folder.mkdir()
        try:
            yield folder / target.name
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        is_missing = isinstance(error, FileNotFoundError) and not target.parent.exists()
        cause = (
            f"the folder {path.parent} does not exist" if is_missing else error.strerror or error
        )
        raise InputError(f"{path}: cannot be written: {cause}") from None


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write a file or folder at; it takes the place of `path` once it is whole."""
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not (target.is_file() or target.is_dir()):
        raise InputError(f"{path}: exists, and is not a file")
    with _staging(path) as staged:
        yield staged
        try:
            _put_in_place(staged, target)
        except PermissionError:
            # Windows lets nobody replace a file that Excel has open, or the folder that holds it.
            names = (f"{target.stem} ({number}){target.suffix}" for number in itertools.count(2))
            beside = next(own for own in map(target.with_name, names) if not os.path.lexists(own))
            staged.rename(beside)
            raise SavedBeside(
                f"{path}: cannot be replaced, perhaps because it is open in another program; the "
                f"output is saved as {beside}"
            ) from None


def _put_in_place(staged: Path, target: Path) -> None:
    if not target.is_dir():
        if target.exists():
            shutil.copymode(target, staged)
        staged.replace(target)
        return
    old = target.rename(staged.with_name(f"{staged.name}.old"))
    try:
        staged.rename(target)
    except BaseException:
        old.rename(target)
        raise


def write_text(path: Path, text: str) -> None:
    with replacing(path) as staged, staged.open("w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None


def spare_copy(json_text: str) -> Path | None:
    """A new file among the system's temporary ones, for work that its own path would not take."""
    try:
        handle, name = tempfile.mkstemp(prefix="ucgap-", suffix=".json")
    except OSError:
        return None
    os.close(handle)
    try:
        write_text(Path(name), json_text)
    except InputError:
        os.unlink(name)
        return None
    return Path(name)
