"""Random keys that follow from what a job is, so that no state is carried from one to the next."""

import numpy as np

from .compiling import inlined

# The constants of the generator SplitMix64. The increment is 2⁶⁴ over the golden ratio.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)


@inlined
def mixed(key: np.uint64, number: int) -> np.uint64:
    """64 random bits, which can serve as a new key: output `number`, from 0, of SplitMix64 with the seed `key`."""
    # Every operand is unsigned, since NumPy's rules make a float of a signed with an unsigned integer.
    bits = key + (np.uint64(number) + np.uint64(1)) * _INCREMENT
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    return bits ^ (bits >> np.uint64(31))
