"""Standard streams that never raise, so that a print cannot end a solve or lose its result."""

import errno
import io
import sys
from typing import Any

_reserved: list[Any] = []


class _Output(io.FileIO):
    """It goes on quietly once its reader has gone, or its disk is full."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            if self.failure is None:
                return super().write(data) or 0
        except OSError as error:
            # Once a pipe is closed, its reader has all that it wants. Windows calls that EINVAL.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                self.failure = error
        return len(data)


def forgiving(stream: Any) -> Any:
    if stream is None:
        return io.StringIO()
    if stream.isatty():
        stream.reconfigure(errors="backslashreplace")
        return stream
    raw = io.BufferedWriter(_Output(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(raw, stream.encoding, "backslashreplace", line_buffering=True)


def reserve_for_json() -> None:
    """From now on, whatever a solver or a user's code prints goes to standard error."""
    _reserved.append(sys.stdout)
    sys.stdout = sys.stderr


def standard_output() -> Any:
    return _reserved[0] if _reserved else sys.stdout


def fault_of_standard_output() -> str | None:
    """Why some of what was printed is lost, if it is."""
    try:
        standard_output().flush()
    except OSError as error:
        failure: OSError | None = error
    else:
        raw = getattr(getattr(standard_output(), "buffer", None), "raw", None)
        failure = raw.failure if isinstance(raw, _Output) else None
    return None if failure is None else f"standard output: cannot be written: {failure.strerror}"
