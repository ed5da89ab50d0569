"""Whether the fast path can be used. Numba is not imported until that is asked."""

import warnings
from functools import cache

from ..errors import PalmWarning


@cache
def compiles() -> bool:
    """If not, that is said once."""
    from .compiled.compiling import can_compile

    if not can_compile():
        message = (
            "Numba's compiler is switched off (NUMBA_DISABLE_JIT), so the plain integrals are used. They are slow."
        )
        warnings.warn(message, PalmWarning, stacklevel=2)
    return can_compile()
