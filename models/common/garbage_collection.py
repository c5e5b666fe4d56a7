"""Python's garbage collector, which only wastes time while libraries load and models are built."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def garbage_collection_paused() -> Iterator[None]:
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    except Exception:
        _put_off_collection()
        raise
    finally:
        if was_collecting:
            gc.enable()


def _put_off_collection() -> None:
    """Going through a half-built model takes seconds, which a run at its time limit lacks.

    These two calls move every object to the oldest generation, which is seldom collected.
    """
    if not gc.get_freeze_count():  # else the user's program has frozen some of its own
        gc.freeze()
        gc.unfreeze()
