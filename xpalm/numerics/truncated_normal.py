"""How far a condition moves a normal variable. Both samplers aim by it.

These are rough fits, which need no error function. They only say where samples are drawn, and the samples are weighted
back exactly. So an error here costs time, and does not bias a result.
"""

from .compiled.compiling import inlined
from .compiled.lanes import Lanes, absolute, if_above, maximum, minimum, sqrt

# In standard deviations. A variable whose mean is this far above 0 is negative once in 200 times, and is taken not to
# move. Empirical.
NO_PULL = 2.6

# By how much the product of `pull` at a mean of 0 lies below its limit far below 0.
_DROP_FOR_FACTOR = 0.425  # about 2 − π/2
_DROP_FOR_SIGN = 0.36  # about 1 − 2/π
_SHIFT_AT_ZERO = 0.8  # for a sign: about √(2/π), the mean of a half-normal variable


@inlined
def pull(mean: Lanes, is_factor: bool) -> tuple[Lanes, Lanes]:
    """How far the mean m of a normal variable X with variance 1 moves, when its density is weighted.

    With φ and Φ for the standard normal density and distribution, the exact shift d is

        φ(m) / Φ(m)                for a *sign*, which is the weight 1{X > 0},
        Φ(m) / (m Φ(m) + φ(m))     for a *factor*, which is the weight max(X, 0).

    The product p = d (m + d) changes little below m = 0. For a sign it goes from 2/π there to 1 as m → −∞, and for a
    factor from π/2 to 2. So p is interpolated in 1 / (1 − m), and d is the positive root of d² + m d = p. Above m = 0,
    p is held, and a sign's shift is a parabola that reaches 0 at `NO_PULL`.

    Parameters
    ----------
    mean
        m, as lanes or as a plain number. The results are of the same kind.
    is_factor
        Whether the weight is a factor, or else a sign.

    Returns
    -------
    shift, product
        d and p.
    """
    nearness = 1.0 / (1.0 - minimum(mean, 0.0))
    product = 2.0 - _DROP_FOR_FACTOR * nearness if is_factor else 1.0 - _DROP_FOR_SIGN * nearness

    # The sizes of the two roots multiply to p. The smaller is found from the larger, where nothing cancels.
    larger_root = (sqrt(mean * mean + 4.0 * product) + absolute(mean)) * 0.5
    fading = maximum(1.0 - mean * (1 / NO_PULL), 0.0)
    shift_above_zero = product / larger_root if is_factor else _SHIFT_AT_ZERO * fading * fading
    return if_above(mean, 0.0, shift_above_zero, larger_root), product
