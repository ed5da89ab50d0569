"""How far a condition pulls a normal variable. Both samplers steer by it."""

from .compiled.compiling import inlined
from .compiled.lanes import Lanes, absolute, if_above, maximum, minimum, sqrt

NO_PULL = 2.6  # a sign whose mean lies this many deviations inside hardly ever binds


@inlined
def pull(mean: Lanes, is_factor: bool) -> tuple[Lanes, Lanes]:
    """How far a unit normal with this mean moves when it is weighted by its positive part, or by its sign.

    Also gives the product of that and the new mean. The product is a fit to the exact one between its two limits: 2 or
    1 far outside, and its value at a mean of 0. It serves lanes and plain numbers alike.
    """
    lag = 1.0 / (1.0 - minimum(mean, 0.0))
    product = 2.0 - 0.425 * lag if is_factor else 1.0 - 0.36 * lag
    larger = (sqrt(mean * mean + 4.0 * product) + absolute(mean)) * 0.5
    fading = maximum(1.0 - mean * (1 / NO_PULL), 0.0)
    return if_above(mean, 0.0, product / larger if is_factor else 0.8 * fading * fading, larger), product
