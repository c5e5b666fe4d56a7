"""What a method is, and how one is run."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..decomposition.stages.base import Step
from ..decomposition.stages.polish import Fallback
from ..decomposition.stages.state import Setup, State
from ..models.runs.account import Account
from ..models.runs.base_run import Stopped
from .choices import Choices
from .write_up import explain_open_gap, write_up


@dataclass(frozen=True)
class Method:
    setup: Setup
    steps: Sequence[Step]
    notes: Sequence[str] = ()  # what the user should know of these choices


Recipe = Callable[[Choices], Method]


def run_method(recipe: Recipe, chosen: Choices, account: Account) -> None:
    """A run that is stopped still gets a schedule if it can, and is written up all the same."""
    method = recipe(chosen)
    state = State(chosen.problem, account.run, method.setup)
    account.run.notes += method.notes
    try:
        for step in method.steps:
            step.perform(state)
    except Stopped:
        account.run.was_stopped = True
        for step in (*chosen.given, Fallback()):
            with contextlib.suppress(Stopped):
                step.perform(state)
        raise
    finally:
        write_up(state, method.steps, account)
    explain_open_gap(state, account)
