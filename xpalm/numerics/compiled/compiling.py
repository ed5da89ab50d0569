"""The decorators that declare a kernel. The package's docstring says which to use."""

from collections.abc import Callable
from typing import Any

import numba
from numba import extending

from .dispatch import EntryPoint
from .failures import blamed_on_the_compiler

_OPTIONS: dict[str, Any] = {
    # LLVM may fuse a product with a sum, reorder sums, ignore the sign of zero, and multiply by a reciprocal.
    # It may not assume that numbers are finite, because the kernels use both NaN and inf.
    "fastmath": {"contract", "reassoc", "nsz", "arcp"},
    "error_model": "numpy",  # division by zero raises nothing
    "no_cfunc_wrapper": True,  # no kernel is passed as a value, so the wrapper for that would be compiled in vain
}

intrinsic: Callable[[Any], Any] = extending.intrinsic


def _declared(function: Any, decorator: Callable[..., Any], **options: Any) -> Any:
    function.compiler_options = _OPTIONS | options  # where the key of the cache finds them
    with blamed_on_the_compiler(f"the kernel {function.__name__} cannot be declared"):
        return decorator(**function.compiler_options)(function)


def allocating(function: Callable[..., Any]) -> Any:
    """For a function that compiled code calls, and that makes arrays."""
    return _declared(function, extending.register_jitable)


def helper(function: Callable[..., Any]) -> Any:
    """For one that makes no arrays. It needs no reference counting, which is much of the time to compile."""
    return _declared(function, extending.register_jitable, _nrt=False)


def inlined(function: Callable[..., Any]) -> Any:
    """For a `helper` that LLVM is to paste into every caller."""
    return _declared(function, extending.register_jitable, _nrt=False, forceinline=True)


def step(function: Callable[..., Any]) -> Any:
    """For a named part of a longer function, which Numba pastes in before it compiles that.

    As a `helper`, it would have all that it calls optimised once more.
    """
    return _declared(function, numba.njit, inline="always")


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


def entry_point(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a function that Python calls. It is compiled on first use, runs without the GIL, and is cached."""
    if not can_compile():
        return function
    return EntryPoint(function, _declared(function, numba.njit, nogil=True))
