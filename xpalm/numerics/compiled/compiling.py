"""The decorators that declare a kernel. The package's docstring says which to use."""

import gc
import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba import extending
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

_OPTIONS: dict[str, Any] = {
    # LLVM may fuse a product with a sum, reorder sums, ignore the sign of zero, and multiply by a reciprocal.
    # It may not assume that numbers are finite, because the kernels use both NaN and inf.
    "fastmath": {"contract", "reassoc", "nsz", "arcp"},
    "error_model": "numpy",  # division by zero raises nothing
}

intrinsic: Callable[[Any], Any] = extending.intrinsic


def allocating(function: Callable[..., Any]) -> Any:
    """For a function that compiled code calls, and that makes arrays."""
    return register_jitable(**_OPTIONS)(function)


def helper(function: Callable[..., Any]) -> Any:
    """For one that makes no arrays. It needs no reference counting, which is much of the time to compile."""
    return register_jitable(_nrt=False, **_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """For a `helper` that LLVM is to paste into every caller."""
    return register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function)


def step(function: Callable[..., Any]) -> Any:
    """For a named part of a longer function, which Numba pastes in before it compiles that.

    As a `helper`, it would have all that it calls optimised once more.
    """
    return numba.njit(inline="always", **_OPTIONS)(function)


@intrinsic
def keep_small(typing_context: Any) -> Any:
    """Stops LLVM from unrolling and vectorising the calling function's loops.

    Those that count are vectorised by hand. The others are short, and blowing them up doubles the time to compile.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.function.attributes.add("optsize")

    return numba.types.void(), emit


def can_compile() -> bool:
    """False under NUMBA_DISABLE_JIT, where the vector types of this package do not exist."""
    return not numba.config.DISABLE_JIT  # type: ignore[attr-defined]


class _MendingCache(FunctionCache):
    """A cache that a full disk or a killed process has damaged is compiled anew, and one that is full is let be."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling raises whatever the damage leads it to
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, data)


def entry_point(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiled on first use, without the GIL, and cached if any cache directory can be written."""
    # The cache watches only the function's own file. Its name makes it watch the helpers' too.
    here = Path(__file__).parent
    folders = {here, here.parent, Path(function.__code__.co_filename).parent}
    sources = b"".join(path.read_bytes() for folder in sorted(folders) for path in sorted(folder.glob("*.py")))
    function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:12]}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if can_compile():
        with suppress(RuntimeError):
            compiled._cache = _MendingCache(function)
    return compiled


@contextmanager
def collector_paused_while_compiling(function: Any) -> Iterator[None]:
    """Compiling makes so many objects that Python's cycle collector would add a tenth to its time."""
    pause = gc.isenabled() and not function.overloads
    if pause:
        gc.disable()
    try:
        yield
    finally:
        if pause:
            gc.enable()
