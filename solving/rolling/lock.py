"""A lock on a file, which the system lifts when its holder ends, even by a kill."""

import errno
import os
import sys
from pathlib import Path
from typing import BinaryIO

_IS_HELD = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


def try_lock(path: Path) -> BinaryIO | None:
    """The open file, whose closing lifts the lock; or None if another run holds it."""
    file = path.open("ab")
    try:
        _lock(file)
    except OSError as error:
        # Some network drives have no locks. One run at a time can still use them.
        if error.errno in _IS_HELD:
            file.close()
            return None
    # The last holder may have deleted the file between our opening and our locking it.
    try:
        is_still_there = os.path.samestat(os.fstat(file.fileno()), path.stat())
    except OSError:
        is_still_there = False
    if is_still_there:
        return file
    file.close()
    return None


def _lock(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
