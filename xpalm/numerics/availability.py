"""Chooses between a compiled method and its plain version. Numba is not imported until one of them is called.

xpalm uses internals of Numba and llvmlite, which a later release may change. Whenever that shows, be it at an import or
midway through a call, the call is made again with the plain version. So are all later ones, and one warning says why.
"""

import os
import threading
import warnings
from collections.abc import Callable
from importlib import import_module, metadata
from typing import Any, TypeVar, cast

from ..errors import PalmWarning
from .compiled.failures import CompilerError, blamed_on_the_compiler

Method = TypeVar("Method", bound=Callable[..., Any])

# If this environment variable is 1, a failure of the compiler is raised. The tests set it, or a broken kernel would
# pass them on the slow path.
_REQUIRE_COMPILER = "XPALM_REQUIRE_COMPILER"
_TESTED_NUMBA = "numba>=0.62,<0.69"


def is_compiler_required() -> bool:
    return os.environ.get(_REQUIRE_COMPILER) == "1"


class _Compiler:
    """What this process knows of the compiler. Dask's threads share it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._is_loaded = False
        self._warning: str | None = None  # set once the compiler is given up
        self._has_warned = False

    def imported(self, import_fast: Callable[[], Method]) -> Method | None:
        """The compiled method, or None if the compiler cannot be used."""
        # One thread at a time, since Python hands a half-made module to a thread that waited for a failing import.
        with self._lock:
            try:
                if self._warning is None and not self._is_loaded:
                    self._load()
                if self._warning is None:
                    return import_fast()
            except CompilerError as failure:
                self.give_up(failure)
            return None

    def give_up(self, failure: CompilerError) -> None:
        if is_compiler_required():
            raise failure
        with self._lock:
            self._warning = self._warning or (
                f"xpalm cannot use its compiler, so the plain versions are used. They are right, but slow. With "
                f"{_version('numba')} and {_version('llvmlite')}, {failure}. Upgrade xpalm, or install a Numba that it "
                f'was tested with: pip install "{_TESTED_NUMBA}". {_REQUIRE_COMPILER}=1 shows the whole error.'
            )

    def warn_once(self) -> None:
        with self._lock:
            if not self._has_warned:
                warnings.warn(str(self._warning), PalmWarning, stacklevel=3)
                self._has_warned = True  # not reached where warnings are errors, so every call is refused alike

    def _load(self) -> None:
        """Imports all that touches Numba. An error in a later import is then known to be xpalm's own."""
        with blamed_on_the_compiler("the compiler cannot be loaded"):
            from .compiled.compiling import can_compile
            from .compiled.fingerprint import modules_of_this_package

            if not can_compile():
                self._warning = (
                    f"The compiler of {_version('numba')} is switched off, so the plain versions are used. They are "
                    "right, but slow. Unset NUMBA_DISABLE_JIT to switch it on."
                )
                return
            for name in modules_of_this_package():
                import_module(name)
        self._is_loaded = True


_compiler = _Compiler()


def _version(package: str) -> str:
    """From its record of installation, since it may be the import that fails."""
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return f"{package} (not installed)"


def fast_or_plain(import_fast: Callable[[], Method], plain: Method) -> Method:
    """A function that calls the compiled method if it can, and else the plain one.

    Parameters
    ----------
    import_fast
        Imports the compiled method, and returns it. A call of that may be abandoned midway, so it must leave its
        arguments as they are. It must not be a generator, whose kernels would run after the call.
    plain
        Takes and gives the same, without Numba.
    """

    def method(*arguments: Any, **keywords: Any) -> Any:
        fast = _compiler.imported(import_fast)
        if fast is not None:
            try:
                return fast(*arguments, **keywords)
            except CompilerError as failure:
                _compiler.give_up(failure)
        _compiler.warn_once()
        return plain(*arguments, **keywords)

    return cast(Method, method)
