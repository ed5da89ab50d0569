"""What kind of instrument made a record, and whether its skewness bears that out.

A fixed gauge sees the sharp crests and flat troughs of a real sea. A buoy rides forward with each crest and so stays
longer on it. That hides the second-order crests, and its record is Gaussian.
"""

import warnings
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..errors import ArgumentError, PalmWarning

FIXED, BUOY = "fixed", "buoy"
_STANDARD_ERRORS = 3.0  # by which the measured skewness must be off to be questioned
_LEAST_DIFFERENCE = 0.05  # of skewness. It changes the number of crests over 0.9 Hs by a third


class Instrument(NamedTuple):
    kind: str
    source: str  # "given", "file" or "assumed"


class Skewness(NamedTuple):
    measured: float
    error: float  # its standard error in a Gaussian sea
    used: float


def instrument_of(elevation: xr.DataArray, given: str | None) -> Instrument:
    if given not in (None, FIXED, BUOY):
        raise ArgumentError(f"instrument must be {FIXED!r} or {BUOY!r}, not {given!r}.")
    if given:
        return Instrument(given, "given")
    stated = elevation.attrs.get("instrument")
    return Instrument(stated, "file") if stated in (FIXED, BUOY) else Instrument(FIXED, "assumed")


def measured_skewness(spectra: xr.Dataset, seconds: xr.DataArray) -> tuple[float, float]:
    """The mean over the segments by their time, and its standard error.

    In a Gaussian sea of correlation ρ, the skewness of a record of T seconds has the variance 6 ∫ ρ³ dτ / T.
    """
    step = float(spectra.freq[1] - spectra.freq[0])
    places = np.round(spectra.freq.values / step).astype(int)
    density = np.zeros((seconds.size, 2 * places[-1] + 1))  # with room for the sums of frequencies in ρ³
    density[:, places] = spectra.efth.transpose("time", "freq").values
    covariance = np.fft.irfft(density)
    integral = np.mean((covariance / covariance[:, :1]) ** 3, axis=1) / step
    shares = seconds.values / seconds.values.sum()
    variance = np.sum(shares**2 * 6 * np.maximum(integral, 0) / seconds.values)
    return float(shares @ spectra.measured_skewness.values), float(np.sqrt(variance))


def warn_if_at_odds(instrument: Instrument, skewness: Skewness) -> None:
    margin = max(_STANDARD_ERRORS * skewness.error, _LEAST_DIFFERENCE)
    said = f"The record's skewness is {skewness.measured:.2f}, and the prediction uses {skewness.used:.2f}."
    if instrument.kind == BUOY:
        advice = (
            "A buoy's is near zero. Look for faults among the highest waves. "
            "If this is no buoy after all, pass instrument='fixed'."
        )
        is_at_odds = skewness.measured > 2 * margin and instrument.source == "file"
    elif skewness.measured < -margin:
        advice = (
            "Its troughs are deeper than its crests are high, which no fixed gauge shows. If it is measured downwards, "
            "as an air gap is, turn it over. If it is from a buoy, pass instrument='buoy'."
        )
        is_at_odds = True
    else:
        advice = (
            "That is right for a fixed gauge, but predicts too many high crests for a buoy, which follows the water. "
            "If this is one, pass instrument='buoy'."
        )
        is_at_odds = skewness.measured < min(skewness.used / 2, skewness.used - margin) and instrument.source != "given"
    if is_at_odds:
        warnings.warn(f"{said} {advice}", PalmWarning, stacklevel=3)
