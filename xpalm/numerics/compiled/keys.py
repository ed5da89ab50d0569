"""Random keys that follow from what a job is, so that no state is carried from one to the next."""

import numpy as np

from .compiling import inlined


@inlined
def mixed(key: np.uint64, number: int) -> np.uint64:
    """A new key from a key and a number, by the SplitMix64 finaliser."""
    x = key + (np.uint64(number) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))
