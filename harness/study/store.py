"""A study's folder: a file for each run that has ended, for each case, and for each case's dual."""

import json
from pathlib import Path
from typing import Any

from ...formats.output import check_writable, make_folder, spare_copy, write_text
from ...models.common.errors import InputError
from ...models.runs.result import RUN_FORMAT

Outcome = dict[str, Any]
_DUAL_FORMAT = "ucgap-dual/1"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        make_folder(folder / "runs")
        check_writable(folder / "table.csv")

    def _path(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.json"

    def _dual_path(self, case_hash: str) -> Path:
        return self.folder / "duals" / f"{case_hash[:24]}.json"

    def get(self, key: str) -> Outcome | None:
        return _read(self._path(key), RUN_FORMAT)

    def put(self, key: str, outcome: Outcome) -> None:
        text = json.dumps({"format": RUN_FORMAT} | outcome)
        try:
            write_text(self._path(key), text)
        except InputError as error:
            advice = "make room and run the study again, which keeps every run that it has saved"
            if copy := spare_copy(text):
                advice += f"; to keep this one too, move {copy} to that path"
            raise InputError(*error.faults, advice) from None

    def get_dual(self, case_hash: str) -> Outcome | None:
        return _read(self._dual_path(case_hash), _DUAL_FORMAT)

    def put_dual(self, case_hash: str, outcome: Outcome) -> None:
        path = self._dual_path(case_hash)
        make_folder(path.parent)
        write_text(path, json.dumps({"format": _DUAL_FORMAT} | outcome))

    def put_case(self, case_hash: str, text: str) -> None:
        """So that the folder can be checked by itself."""
        if not (path := case_path(self.folder, case_hash)).exists():
            make_folder(path.parent)
            write_text(path, text)


def _read(path: Path, expected_format: str) -> Outcome | None:
    if not path.exists():
        return None
    try:
        outcome = dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, TypeError, ValueError):
        outcome = {}
    if outcome.get("format") != expected_format:
        raise InputError(f"{path}: not a {expected_format} file; delete it to repeat its run")
    return outcome


def case_path(folder: Path, case_hash: str) -> Path:
    return folder / "cases" / f"{case_hash[:24]}.json"
