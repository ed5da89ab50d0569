"""How the kernels are compiled and cached."""

import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
from numba import extending
from numba.extending import register_jitable

_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "nsz", "arcp"}, "error_model": "numpy"}

intrinsic: Callable[[Any], Any] = extending.intrinsic
allocating: Callable[[Any], Any] = register_jitable(**_OPTIONS)
# Code that makes no arrays needs no reference counting, which is much of the time to compile.
helper: Callable[[Any], Any] = register_jitable(_nrt=False, **_OPTIONS)
inlined: Callable[[Any], Any] = register_jitable(_nrt=False, forceinline=True, **_OPTIONS)


@intrinsic
def keep_small(_: Any) -> Any:
    """Stops LLVM from unrolling and vectorising the calling function's loops.

    Those that count are vectorised by hand. The others are short, and blowing them up doubles the time to compile.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.function.attributes.add("optsize")

    return numba.types.void(), emit


def entry_point(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiled on first use, without the GIL, and cached if any cache directory can be written."""
    # The cache watches only the function's own file. Its name makes it watch the helpers' too.
    own_folder = Path(function.__code__.co_filename).parent
    sources = b"".join(
        path.read_bytes() for path in sorted({*Path(__file__).parent.glob("*.py"), *own_folder.glob("*.py")})
    )
    function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:12]}"
    try:
        return numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return numba.njit(nogil=True, **_OPTIONS)(function)


@contextmanager
def collector_paused_while_compiling(function: Any) -> Iterator[None]:
    """Compiling makes so many objects that Python's cycle collector would add a tenth to its time."""
    pause = gc.isenabled() and not function.signatures
    if pause:
        gc.disable()
    try:
        yield
    finally:
        if pause:
            gc.enable()
