"""Refusing at once what would not fit in memory."""

import contextlib
import os
from pathlib import Path

from .errors import TooLargeError

_ASSUMED = 16e9  # where the system does not tell


def _installed() -> float:
    limits = []
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with contextlib.suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with contextlib.suppress(ImportError):
        import resource

        caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        limits += [cap for cap in caps if cap > 0]
    return min(limits, default=_ASSUMED)


def require_room(size: float, what: str, advice: str) -> None:
    """`size` is in bytes."""
    if size > 1e8 and size > _installed() / 2:
        raise TooLargeError(
            f"{what} would take {size / 1e9:,.1f} GB, and the limit is half of the memory at hand. {advice}"
        )
