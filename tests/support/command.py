"""The command line within the test's own process, where a fault can be planted."""

import contextlib
import io
import signal
import sys
from typing import NamedTuple
from unittest import mock

from ucgap.cli import main


class Ended(NamedTuple):
    returncode: int
    stdout: str
    stderr: str


def run_here(*arguments):
    out = io.StringIO()
    err = io.StringIO()
    handler = signal.getsignal(signal.SIGINT)
    try:
        with mock.patch.object(sys, "argv", ["ucgap", *map(str, arguments)]):
            with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
                status = main._run()
    finally:
        signal.signal(signal.SIGINT, handler)
    return Ended(status, out.getvalue(), err.getvalue())
