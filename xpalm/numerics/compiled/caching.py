"""Keeps compiled kernels on disk, in Numba's own files but under the key of `fingerprint`.

The key is part of the files' names. So code that was compiled from anything else is never opened, and neither are the
classes that it pickled.

Numba offers no public way to do this. Whatever goes wrong here costs the cache and nothing else, and is logged at the
level DEBUG.
"""

import copy
import logging
import re
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

from .fingerprint import cache_key
from .waiting import announce_compiling

# Versions of one kernel that are kept. Room for a few signatures, branches and environments at about a megabyte each.
_MOST_VERSIONS = 8
# In seconds. A file unused for so long is removed, since its kernel may be gone. If not, that is compiled anew.
_LONGEST_UNUSED = 90 * 86400

# Numba's index and data files, such as `kernel.run_jobs_<key>-<line>.py311.1.nbc`.
_FILE_NAME = re.compile(r"(?P<kernel>.+)_(?P<version>[0-9a-f]{12,}-\d+\.py\d+[a-z]*)\.(nbi|\d+\.nbc)(\.tmp\.\w+)?")

_log = logging.getLogger("xpalm")


@contextmanager
def _at_the_cost_of_the_cache() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception:
        _log.debug("A kernel cannot be cached.", exc_info=True)


class KernelCache:
    """The cache of one kernel. Numba calls `load` before it compiles and `save` after, both under its own lock."""

    def __init__(self, function: Any) -> None:
        self._function = function
        self._key = ""
        self._files: Any = None  # Numba's cache for the signature that was last asked for, if there can be one

    def attach_to(self, dispatcher: Any) -> bool:
        """Takes the place of the dispatcher's cache, and says whether that worked."""
        with _at_the_cost_of_the_cache():
            # A copy of Numba's cache that does nothing will still answer whatever else Numba asks of it.
            stand_in = copy.copy(dispatcher._cache)
            if callable(stand_in.load_overload) and callable(stand_in.save_overload):
                stand_in.load_overload = self.load
                stand_in.save_overload = self.save
                dispatcher._cache = stand_in
                return True
        return False

    def load(self, *arguments: Any, **keywords: Any) -> Any:
        """The compiled kernel, or None if Numba must compile. The arguments are Numba's, with the signature first."""
        self._files = compiled = None
        with _at_the_cost_of_the_cache():
            files = self._open(signature=arguments[0])
            try:
                compiled = files.load_overload(*arguments, **keywords)
            except Exception:  # a full disk or a killed process has damaged it, and unpickling raises anything then
                files.flush()
                compiled = files.load_overload(*arguments, **keywords)
            folder = Path(files.cache_path)
            if compiled is None:
                _check_that_it_can_be_written(folder)
            else:
                _mark_as_used(folder, self._key)
            self._files = files
        if compiled is None:
            announce_compiling(will_be_cached=self._files is not None)
        return compiled

    def save(self, *arguments: Any, **keywords: Any) -> None:
        """Stores what was compiled after `load` found nothing."""
        if self._files is not None:
            with _at_the_cost_of_the_cache():
                self._files.save_overload(*arguments, **keywords)
                _remove_stale_files(Path(self._files.cache_path))

    def _open(self, signature: Any) -> Any:
        from numba.core.caching import FunctionCache

        function = self._function
        self._key = cache_key(function, signature)
        # Numba names the files after the function that it is given.
        renamed = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
        renamed.__qualname__ = f"{function.__qualname__}_{self._key}"
        return FunctionCache(renamed)


def _check_that_it_can_be_written(folder: Path) -> None:
    """Numba does so in choosing the folder, except for a package in a zip file."""
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()


def _mark_as_used(folder: Path, key: str) -> None:
    """By the time of modification, since many file systems keep no time of access."""
    with suppress(OSError):
        for path in folder.glob(f"*_{key}-*.nbi"):
            path.touch()


def _remove_stale_files(folder: Path) -> None:
    """Numba has a folder for each folder of sources, so all kernels in this one are xpalm's."""
    files: dict[str, dict[str, list[Path]]] = defaultdict(lambda: defaultdict(list))
    for path in folder.iterdir():
        if name := _FILE_NAME.fullmatch(path.name):
            files[name["kernel"]][name["version"]].append(path)

    for versions in files.values():
        latest_first = sorted(versions.values(), key=_last_use, reverse=True)
        for rank, paths in enumerate(latest_first):
            if rank >= _MOST_VERSIONS or time.time() - _last_use(paths) > _LONGEST_UNUSED:
                for path in paths:
                    path.unlink(missing_ok=True)


def _last_use(paths: list[Path]) -> float:
    return max(path.stat().st_mtime for path in paths)
