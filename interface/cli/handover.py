"""Hand over what a command has computed, so that an output which fails loses none of it."""

from collections.abc import Callable
from typing import Any

from ..formats.json_text import to_json
from ..formats.output import spare_copy
from ..models.common.errors import InputError
from . import terminal
from .streams import fault_of_standard_output


class Handover:
    """An output that cannot be written is reported at the end, and the others go on."""

    def __init__(self, whole: Callable[[], dict[str, Any]], is_kept: bool = False) -> None:
        """`whole` gives the work as JSON. If it `is_kept` on disk already, it needs no rescue."""
        self._whole = whole
        self._is_kept = is_kept
        self._faults: list[str] = []

    def write(self, writing: Callable[[], object], is_the_work: bool = False) -> None:
        try:
            writing()
        except InputError as error:
            self._faults += error.faults
        else:
            self._is_kept |= is_the_work

    def finish(self, was_printed_whole: bool) -> None:
        """Raise for whatever failed, once the work is safe somewhere else."""
        printing_fault = fault_of_standard_output()
        if printing_fault:
            self._faults.append(printing_fault)
        if not self._faults:
            return
        is_safe = self._is_kept or (was_printed_whole and not printing_fault)
        if not is_safe:
            self._rescue(can_print=not printing_fault)
        raise InputError(*self._faults)

    def _rescue(self, can_print: bool) -> None:
        text = to_json(self._whole(), ascii_only=True)
        if copy := spare_copy(text):
            terminal.tell(f"So that it is not lost, the result is saved as {copy}")
        elif can_print:
            print(text, end="")
            terminal.tell("No file could be written, so the result is printed as JSON.")
        else:
            terminal.tell(f"Nothing else could be written, so here is the result as JSON:\n{text}")
