"""A synthetic sea of Hs = 3 m from 250°, in plain arrays, for writing other people's formats."""

import numpy as np
import xarray as xr

F = np.round(0.04 * 1.1 ** np.arange(26), 4)
D = 7.5 + 15 * np.arange(24)
S = F**-5 * np.exp(-1.25 * (10 * F) ** -4.0)
S *= 9 / 16 / (S @ np.gradient(F))


def directional(mean=250, directions=D):
    """Per Hz and degree."""
    lobe = np.cos(np.radians(directions - mean) / 2) ** 16
    return S[:, None] * lobe / (lobe.sum() * abs(directions[1] - directions[0]))


def heights(spectra):
    return spectra.palm.moments().hs.values.ravel()


def mean_direction(spectra):
    efth = spectra.palm.standardize().efth
    resultant = (efth * xr.Variable("freq", np.gradient(efth.freq)) * np.exp(1j * np.radians(efth.dir))).sum()
    return np.angle(resultant.values, deg=True) % 360


def is_the_sea(spectra, records=1):
    np.testing.assert_allclose(heights(spectra), [3] * records, rtol=0.004)
    return abs(mean_direction(spectra) - 250) < 0.3
