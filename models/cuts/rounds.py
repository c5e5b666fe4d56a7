"""The loop of cuts, for the dual, the root of the tree and the MILP's own relaxation alike."""

from typing import Protocol

from ..runs.budget import Effort


class Tightening(Protocol):
    """A relaxation that has been solved, and that can take cuts."""

    def separate(self) -> bool:
        """Add cuts that the present solution breaks. False if there are none."""

    def solve_again(self) -> float | None:
        """Returns the relaxation's new value, or None if it could not be solved to the end."""

    def left_to_prove(self) -> float:
        """How much more the bound would have to rise, in $. It may be infinite."""


def add_cuts_in_rounds(relaxation: Tightening, first_value: float, effort: Effort) -> bool:
    """Returns whether the rounds ended because there was no cut left to add."""
    effort.note_progress(first_value)
    while not effort.is_spent and not effort.run.proven:
        if not relaxation.separate():
            return True
        effort.count_step()
        value = relaxation.solve_again()
        if value is None:
            break
        effort.note_progress(value)
        left = relaxation.left_to_prove()
        # Near the end, even a small gain is a good part of what is left.
        if left <= 0 or effort.has_stalled(at_stake=min(effort.gain, left)):
            break
    return False
