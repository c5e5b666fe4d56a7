"""Named sets of cases: `set:literature`, `set:pglib/ca`, or `set:` and a folder of files."""

from pathlib import Path

from ...formats.libraries.pglib_uc import pglib_files
from ...formats.text import files_in
from ...models.builtin import KAZARLIS
from ...models.common.errors import InputError, suggestion

SETS = {
    "literature": ("paper-single-node", "paper", "paper-congested", "paper-co2", *KAZARLIS[:2]),
    "kazarlis": tuple(f"kazarlis-{units}" for units in (10, 20, 40, 60, 80, 100)),
    "generated": tuple(
        f"generated:{units}:{seed}" for units in (10, 20, 40) for seed in (1, 2, 3, 4)
    ),
}
_CASE_FILES = (".json", ".gz", ".xlsx", ".m", ".mat", ".mod", ".nc")


def members(entry: object, base: Path) -> list[object]:
    """Anything but a set stands for itself."""
    if not (isinstance(entry, str) and entry.startswith("set:")):
        return [entry]
    name = entry.removeprefix("set:")
    found: list[object] = list(SETS.get(name, ()))
    if name.split("/")[0] == "pglib":
        found = [
            f"pglib:{case}"
            for case in pglib_files(entry)
            if f"pglib/{case}/".startswith(f"{name}/")
        ]
    elif not found and (base / name).is_dir():
        found = [
            Path(name) / f.name for f in files_in(base / name) if f.suffix.lower() in _CASE_FILES
        ]
    if not found:
        hint = suggestion(name, [*SETS, "pglib"])
        raise InputError(f"study, cases: {entry} is neither a set nor a folder of case files{hint}")
    return found
