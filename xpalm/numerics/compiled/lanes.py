"""Sixteen single-precision numbers as one value, which LLVM keeps in the processor's vector registers.

Each of the sixteen is a *lane*, and every operation acts on all lanes at once. Numba's own vectoriser does not keep
sums in registers across loops as short as the kernels'. All of this exists in compiled code only.

`+`, `-`, `*` and `/` take lanes on either side, and repeat a plain number over all lanes. There is no unary minus, no
comparison and no `+=`: write `0.0 - x`, `if_above` and `x = x + y`.

Kernels import from here. The definitions are in `lane_type`, `lane_memory` and `lane_math`.
"""

from .lane_math import absolute, exp, if_above, log, maximum, minimum, splat, sqrt, total
from .lane_memory import load, load_from, shifted_uniform, store
from .lane_type import WIDTH, Lanes

__all__ = [
    "WIDTH",
    "Lanes",
    "absolute",
    "exp",
    "if_above",
    "load",
    "load_from",
    "log",
    "maximum",
    "minimum",
    "shifted_uniform",
    "splat",
    "sqrt",
    "store",
    "total",
]
