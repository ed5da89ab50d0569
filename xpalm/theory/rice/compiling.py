"""How the kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.extending import intrinsic, register_jitable

_OPTIONS = {"fastmath": {"contract", "reassoc", "nsz", "arcp"}, "error_model": "numpy"}

helper: Callable[[Any], Any] = register_jitable(**_OPTIONS)
inlined: Callable[[Any], Any] = register_jitable(forceinline=True, **_OPTIONS)
merged: Callable[[Any], Any] = numba.njit(inline="always", **_OPTIONS)  # into its caller before LLVM sees either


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
    try:
        return numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return numba.njit(nogil=True, **_OPTIONS)(function)


def digest(*modules: str) -> int:
    """Numba's cache watches only an entry point's own file. Closing over this makes it watch its helpers' too."""
    sources = (Path(__file__).with_name(f"{name}.py") for name in modules)
    return int(hashlib.sha256(b"".join(p.read_bytes() for p in sources if p.exists())).hexdigest()[:12], 16)
