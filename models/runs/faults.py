"""An exception in one of our stages is a fault of ours, and must not cost the user a schedule.

An exception in the user's own function is theirs to see, and reaches them as it is.
"""

import contextlib
import traceback
import warnings
from collections.abc import Iterator

_MARK = "_raised_in_users_code"


class FaultWarning(RuntimeWarning):
    """A stage raised an exception. Our tests turn this warning into an error."""


@contextlib.contextmanager
def users_code() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        setattr(error, _MARK, True)
        raise


def is_users(error: Exception) -> bool:
    return hasattr(error, _MARK)


def reported(error: Exception, stage: str) -> tuple[str, str]:
    """Warn of the fault. Returns a note for the result, and the traceback."""
    raised = traceback.format_exception_only(error)[0].strip()
    note = (
        f"FAILED: the stage '{stage}' raised {raised}. This is a fault in ucgap. The result keeps "
        "what had been found until then. Please report it to the maintainers, with the case and "
        "the result saved as JSON, whose details hold the traceback."
    )
    if isinstance(error, MemoryError):
        note = (
            f"FAILED: the stage '{stage}' ran out of memory. The result keeps what had been found "
            "until then."
        )
    warnings.warn(note, FaultWarning, stacklevel=2)
    return note, "".join(traceback.format_exception(error))
