"""Start a helping process that Ctrl-C does not reach, and that ends when its parent does."""

import contextlib
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import IO, Any


def started(module: str, files: list[Path], output: IO[bytes] | int) -> subprocess.Popen[bytes]:
    """Run one of our modules on these files. It should first call `die_with_parent`."""
    command = [sys.executable, "-P", "-m", module, *map(str, files)]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=output, stderr=output, **apart_from_the_terminal()
    )


def apart_from_the_terminal() -> dict[str, Any]:
    """How a child is kept from the terminal's Ctrl-C, on Windows and elsewhere."""
    group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    return {"creationflags": group} if group else {"start_new_session": hasattr(os, "setsid")}


def die_with_parent() -> None:
    threading.Thread(target=_wait_and_die, daemon=True).start()


def _wait_and_die() -> None:
    """The parent holds this process's standard input open for as long as it lives."""
    # On Windows a read that waits blocks the loading of any DLL, so the pipe is polled there.
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        with contextlib.suppress(OSError):
            while _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0)):
                time.sleep(0.5)
    else:
        os.read(0, 1)
    os._exit(1)
