"""However a run ends, it keeps what it has found and says what ended it."""

import contextlib
from collections.abc import Iterator

from ..models.common.errors import InputError
from ..models.runs.account import Account
from ..models.runs.base_run import BaseRun, Stopped
from ..models.runs.faults import is_users
from ..models.runs.options import Options
from ..models.solvers.highs import SolverError


@contextlib.contextmanager
def outlasting_any_end(account: Account[BaseRun]) -> Iterator[None]:
    """Only bad input, and an error in the user's own code, pass through."""
    run = account.run
    try:
        yield
    except (Stopped, KeyboardInterrupt) as stop:
        run.interrupted |= isinstance(stop, KeyboardInterrupt)
        run.was_stopped = True
    except SolverError as error:
        run.notes.append(f"The run ended early, in the stage '{run.present_stage}': {error}.")
        account.has_solver_error = True
    except Exception as error:
        if isinstance(error, InputError) or is_users(error):
            raise
        account.record_fault(error, run.present_stage)


def note_what_stopped_it(
    account: Account[BaseRun], options: Options, within: BaseRun | None = None
) -> str | None:
    """Returns the result's `stopped_by`."""
    run = account.run
    if run.interrupted or (within and within.interrupted and run.was_stopped):
        run.notes.append("The run was interrupted; this is the best it had found.")
        return "interrupt"
    if run.was_stopped:
        seconds = options.time_limit
        limit = f"time limit of {seconds:g} s" if seconds else "solver's limit"
        run.notes.append(f"The run stopped at its {limit}.")
        return "time_limit"
    return "solver_error" if account.has_solver_error else None


def note_unused_options(run: BaseRun, method: str, unused: list[str]) -> None:
    if unused:
        run.notes.append(
            f"{method} has no use for these options, and ignored them: {', '.join(unused)}."
        )
