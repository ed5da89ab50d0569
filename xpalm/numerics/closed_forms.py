"""The two costly steps of the closed forms over a hindcast, each in one pass over the memory. Numba is not loaded."""

import logging
from collections.abc import Callable
from math import prod

import numpy as np

from ..theory import harmonic_sums as plain
from ..theory.arrays import Array
from ..theory.rates import Overtaking
from ..theory.screening import is_plainly_a_density
from ..theory.sea import Sea
from .availability import is_compiler_required
from .compiled.failures import CompilerError, blamed_on_the_compiler

# Smaller blocks take milliseconds anyway, and do not repay loading a kernel.
_MANY_DENSITIES = 2**20
_MANY_RATES = 2**18
_MANY_SEAS = 64  # with fewer, however many speeds there are, a vector over the seas gains little
_MOST_SECTORS = 144  # 2.5° each. The time to compile grows with them

_log = logging.getLogger("xpalm")
_has_failed = False


def _compiled_or_plain(compiled: Callable[[], Array], fallback: Callable[[], Array]) -> Array:
    """The plain version takes over for good if LLVM fails. That is not so much slower as to need a warning."""
    global _has_failed
    if not _has_failed:
        try:
            return compiled()
        except CompilerError:
            if is_compiler_required():
                raise
            _has_failed = True
            _log.debug("The closed forms do without their kernels.", exc_info=True)
    return fallback()


def _compiled_sums(density: Array, radial: Array, harmonics: plain.Harmonics) -> Array:
    with blamed_on_the_compiler("LLVM cannot be loaded"):
        from .compiled.without_numba.bilinear import bilinear_forms
    sums, largest = bilinear_forms(density, radial, harmonics.weights, harmonics.families)

    # The plain version screens the records that may be faulty, and does them again.
    doubtful = np.flatnonzero(~is_plainly_a_density(largest))
    own_radial = radial[doubtful] if len(radial) > 1 else radial
    sums[:, doubtful] = plain.harmonic_sums(density[doubtful], own_radial, harmonics)
    return sums


def harmonic_sums(density: Array, radial: Array, harmonics: plain.Harmonics) -> Array:
    """As `theory.harmonic_sums.harmonic_sums`.

    The kernel sums spectra in single precision over their bands in that precision, which will do for positive terms.
    But it then rounds otherwise than the plain version. So such spectra take the kernel at any size, or a result would
    depend on how the records are chunked.
    """
    arguments = density, radial, harmonics
    is_worth_it = density.dtype == np.float32 or density.size >= _MANY_DENSITIES
    if is_worth_it and density.size > 0 and density.shape[-1] <= _MOST_SECTORS:
        return _compiled_or_plain(lambda: _compiled_sums(*arguments), lambda: plain.harmonic_sums(*arguments))
    return plain.harmonic_sums(*arguments)


def _as_rows(rates: Array, speed: Array) -> Array | None:
    """A view of the `rates` as (speed, sea), if they lie so in memory."""
    try:
        rows = rates.transpose(_speeds_first(speed)).reshape(speed.size, -1, copy=False)
    except ValueError:
        return None
    return rows if rows[0].flags.c_contiguous else None


def _speeds_first(speed: Array) -> Array:
    """The axes in the order of the kernel's result: those of the speeds, and then those of the seas."""
    return np.argsort(np.equal(speed.shape, 1), kind="stable")


def _compiled_rates(law: Overtaking, speed: Array, room: Array | None) -> Array:
    with blamed_on_the_compiler("LLVM cannot be loaded"):
        from .compiled.without_numba.hyperbola import fill_hyperbolas

    shape = np.broadcast_shapes(speed.shape, law.centre.shape)
    if room is not None and room.shape == shape and (rows := _as_rows(room, speed)) is not None:
        rates = room
    else:
        rows, order = np.empty((speed.size, law.centre.size)), _speeds_first(speed)
        rates = rows.reshape([shape[axis] for axis in order]).transpose(np.argsort(order))
    fill_hyperbolas(speed.ravel(), law.centre.ravel(), law.square.ravel(), law.scale.ravel(), rows)
    return rates


def overtaking_rate(sea: Sea, speed: Array, level: Array, room: Array | None = None) -> Array:
    """As `theory.rates.overtaking_rate`. The kernel is for a sweep, in which every sea has every speed.

    `speed` and `level` broadcast against the sea. The result is written into `room` where that is given and suits
    the kernel, which saves copying it there.
    """
    law = Overtaking.of(sea, level)
    seas = law.centre.shape
    is_sweep = (
        law.scale.shape == seas
        and speed.ndim == len(seas)
        and all(1 in lengths for lengths in zip(speed.shape, seas, strict=True))
    )
    if is_sweep and prod(seas) >= _MANY_SEAS and prod(seas) * speed.size >= _MANY_RATES:
        return _compiled_or_plain(lambda: _compiled_rates(law, speed, room), lambda: law.at(speed))
    return law.at(speed)
