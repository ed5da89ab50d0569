"""The working arrays of the kernels, which are allocated without NumPy."""

import numpy as np
import pytest

from xpalm.numerics.compiled.compiling import entry_point
from xpalm.numerics.compiled.scratch import doubles, integers, singles


@entry_point
def arrays(rows, columns):
    return doubles(rows, columns), singles(rows, columns), integers(columns)


@pytest.mark.parametrize("shape", [(3, 5), (0, 4), (40, 16)])
def test_they_are_zeroed_and_start_on_a_cache_line(shape):
    expected = np.zeros(shape), np.zeros(shape, np.float32), np.zeros(shape[1], np.int64)
    for _ in range(3):
        for array, zeros in zip(arrays(*shape), expected, strict=True):
            np.testing.assert_array_equal(array, zeros, strict=True)
            assert array.flags.c_contiguous
            assert array.ctypes.data % 64 == 0
            array[...] = 1  # the next ones may get the same memory


@pytest.mark.parametrize(
    ("shape", "error"),
    [((-1, 4), ValueError), ((-2, -2), ValueError), ((2**40, 2**40), ValueError), ((2**29, 2**30), MemoryError)],
)
def test_impossible_sizes_are_refused(shape, error):
    with pytest.raises(error):
        arrays(*shape)
