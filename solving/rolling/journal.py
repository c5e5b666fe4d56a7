"""The finished windows of a run, on disk until it ends, so that the same command can go on."""

import contextlib
import hashlib
import json
import os
import shutil
import sys
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO, Self

from ...formats.output import write_text
from ...models.common.errors import InputError
from ...models.runs.options import METHODS, Options
from ...models.runs.result_conversion import versions
from ...models.runs.run import Run
from .lock import try_lock

_FORMAT = "ucgap-window/1"
_LOCK = "lock"
_MOST_AT_ONCE = 1000


def _cache() -> Path:
    given = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(given or os.path.expanduser("~/.cache")) / "ucgap" / "windows"


class Journal:
    """Within its `with` block it holds a folder, which no other run of the same command takes."""

    def __init__(self, method: str, options: Options, run: Run) -> None:
        shaping = {
            k: v
            for k, v in options.to_record(method).items()
            if k not in ("time_limit", "threads", "resume")
        }
        key = json.dumps(
            [_FORMAT, versions()["ucgap"], run.case.hash, method, shaping], sort_keys=True
        )
        self._parent = options.resume or _cache()
        self._name = hashlib.sha256(key.encode()).hexdigest()[:24]
        self._run = run
        self._folder = self._parent / self._name
        self._lock: BinaryIO | None = None
        # A function or a rule may have changed since, with nothing to show it.
        self._is_kept = options.multiplier_rule is None and method in METHODS

    def __enter__(self) -> Self:
        try:
            if self._is_kept:
                self._take_a_folder()
        except OSError:
            self._give_up()
        return self

    def __exit__(self, *_: object) -> None:
        if not _window_count(self._folder):
            self.discard()
        if self._lock:
            self._lock.close()

    def _take_a_folder(self) -> None:
        """Of those that no living run holds, the one that has got furthest; or else a new one."""
        self._parent.mkdir(parents=True, exist_ok=True)
        begun = sorted(self._parent.glob(f"{self._name}*"), key=_window_count, reverse=True)
        new = (self._parent / f"{self._name}-{number}" for number in range(1, _MOST_AT_ONCE))
        for folder in chain(begun, new):
            # Another run may delete the folder at any moment until it is locked.
            with contextlib.suppress(FileNotFoundError, FileExistsError):
                folder.mkdir(exist_ok=True)
                if lock := try_lock(folder / _LOCK):
                    self._folder = folder
                    self._lock = lock
                    return
        self._give_up()

    def _give_up(self) -> None:
        self._is_kept = False
        self._run.notes.append(
            "The windows could not be saved, so a stop would lose them; set resume to a folder."
        )

    def _path(self, number: int) -> Path:
        return self._folder / f"{number}.json"

    @property
    def has_windows(self) -> bool:
        return self._is_kept and _window_count(self._folder) > 0

    def read(self) -> list[dict[str, Any]]:
        entries: list[dict[str, Any]] = []
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            while self._is_kept:
                entry = json.loads(self._path(len(entries)).read_text(encoding="utf-8"))
                if entry["first"] != (entries[-1]["first"] + entries[-1]["kept"] if entries else 0):
                    break
                entries.append(entry)
        return entries

    def write(self, number: int, entry: dict[str, Any]) -> None:
        """It takes the place of any window from `number` on."""
        try:
            if self._is_kept:
                self._path(number + 1).unlink(missing_ok=True)
                write_text(self._path(number), json.dumps(entry))
        except (OSError, InputError):
            self._give_up()

    def discard(self) -> None:
        if self._lock is None:
            return
        # The lock goes last, since another run may move in as soon as it has gone.
        with contextlib.suppress(OSError):
            for member in self._folder.iterdir():
                if member.is_dir():  # what a killed run was writing
                    shutil.rmtree(member)
                elif member.name != _LOCK:
                    member.unlink()
            if sys.platform == "win32":  # which deletes no file that is open
                self._lock.close()
            (self._folder / _LOCK).unlink()
            self._folder.rmdir()
        self._lock.close()
        self._lock = None
        self._is_kept = False


def _window_count(folder: Path) -> int:
    try:
        return sum(name.endswith(".json") for name in os.listdir(folder))
    except OSError:
        return 0


class NoJournal:
    """For windows that are only a step of a heuristic, and are not worth resuming."""

    has_windows = False

    def read(self) -> list[dict[str, Any]]:
        return []

    def write(self, number: int, entry: dict[str, Any]) -> None:
        pass

    def discard(self) -> None:
        pass
