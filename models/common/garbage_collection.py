"""Python's garbage collector, which only wastes time while libraries load and models are built."""

import contextlib
import gc
from collections.abc import Iterator

_MANY_OBJECTS = 1_000_000


@contextlib.contextmanager
def garbage_collection_paused() -> Iterator[None]:
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > _MANY_OBJECTS:
            _put_off_collection()
        if was_collecting:
            gc.enable()


def _put_off_collection() -> None:
    """Going through a large model takes seconds, which a run at its time limit lacks.

    These two calls move every object to the oldest generation, which is seldom collected.
    """
    if not gc.get_freeze_count():  # else the user's program has frozen some of its own
        gc.freeze()
        gc.unfreeze()
