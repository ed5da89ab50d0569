"""What is done about the wait for the compiler."""

import gc
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_log = logging.getLogger("xpalm")
_announced = threading.Lock()  # taken by the first thread to compile, and never released


def announce_compiling(will_be_cached: bool) -> None:
    """Tells the user what the wait is for, once in a process.

    WARNING is the lowest level that `logging` prints unasked. A Python warning would stop a program that runs with
    warnings as errors.
    """
    if not _announced.acquire(blocking=False):
        return
    if will_be_cached:
        _log.warning(
            "xpalm is compiling its kernels, which can take half a minute. This happens once for whole waves, and "
            "once for the paper's integrals: they are cached."
        )
    else:
        _log.warning(
            "xpalm is compiling its kernels, which can take half a minute. This happens in every run, since no cache "
            "can be written. NUMBA_CACHE_DIR can name a folder for one."
        )


@contextmanager
def collector_paused() -> Iterator[None]:
    """Compiling makes so many objects that Python's cycle collector would add a tenth to its time."""
    was_enabled = gc.isenabled()
    if was_enabled:  # or this thread could switch it off just after another has switched it on again
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
