"""Signs that a record's times were misread: a rate, a steepness or a period that no waves have."""

import numpy as np
import xarray as xr

from ...theory.arrays import Array
from ...theory.dispersion import GRAVITY
from ..tables.account import account_in
from .notes import warned

_RATES = (0.49, 5000.0)  # Hz. Sea gauges sample at 1 to 10 Hz, and basins at up to a few kHz.
_STEEPEST = 1.0  # Hs over the wavelength. Waves break at 0.14, and minutes read as seconds make it 3,600 times more.
_LONGEST_SWELL = 30.0  # s
_LONGEST_PERIOD = 60.0  # s, beyond which only a record with hardly any shorter waves is questioned
_SAMPLES_JUDGED = (256, 2**20)  # the fewest, and the most
_WINDOW = 4096  # samples
_SMOOTH = 0.3  # the correlation of neighbouring samples, under which a record is noise and shows no period


def _odd_waves(values: Array, step: float) -> str | None:
    """What is impossible about them, in words. Their period is that which halves the variance."""
    from scipy.signal import welch

    values = values[np.isfinite(values)]
    if values.size < _SAMPLES_JUDGED[0] or np.var(np.diff(values)) >= 2 * (1 - _SMOOTH) * np.var(values):
        return None
    frequency, density = welch(values, 1 / step, nperseg=min(_WINDOW, values.size // 2), detrend="linear")
    middle = int(np.searchsorted(np.cumsum(density), density.sum() / 2))
    if middle < 4:  # a tide, a drift or a change of level, which the windows do not resolve
        return None
    period = 1 / frequency[middle]

    # Quartiles, which are 1.35 standard deviations apart, keep faults from passing for high waves.
    hs = 4 * min(np.sqrt(density.sum() * frequency[1]), np.ptp(np.percentile(values, [25, 75])) / 1.35)
    if hs / (GRAVITY * period**2 / (2 * np.pi)) > _STEEPEST:
        return f"waves of {hs:.3g} m have a period of {period:.3g} s, which is impossibly steep. Check their units too"
    could_be_a_counter = step == 1 and period > _LONGEST_SWELL
    has_no_waves = period > _LONGEST_PERIOD and density[frequency > 1 / _LONGEST_SWELL].sum() < 0.1 * density.sum()
    return (
        f"the waves have a period of {period:.0f} s, which is too long" if could_be_a_counter or has_no_waves else None
    )


def _source_of_times(record: xr.DataArray) -> tuple[str, str]:
    """How they were read, and the fix."""
    for entry in account_in(record.attrs).used:
        label, is_time, detail = entry.partition(" as time")
        if is_time and "within" not in detail:
            name = label.removeprefix("column ").strip("'\"") if "', '" not in label else "NAME"
            how = detail or (", in seconds" if record.time.dtype.kind != "M" else "")
            return f"{label} is read as the time{how}", (
                f"If its units are other ones, give them as in columns={ {'time': f'{name} (min)'}!r}. "
                "If it only counts the samples, pass sample_rate."
            )
    return "The times follow from the sample rate", "Check sample_rate."


def questioned(record: xr.DataArray, step: float) -> xr.DataArray:
    """The record, after a warning if it cannot be of waves. `step` is in s. Of lazy data only the rate is judged."""
    odd = None
    if not _RATES[0] <= 1 / step <= _RATES[1]:
        odd = f"that is too {'slow' if 1 / step < _RATES[0] else 'fast'} for a record of waves"
    elif not record.chunks:
        gauges = record.values[: _SAMPLES_JUDGED[1]].reshape(-1, record.size // record.sizes["time"])
        odd = _odd_waves(gauges[:, 0], step)
    if odd is None:
        return record
    how, fix = _source_of_times(record)
    return warned(record, f"{how}. That gives {1 / step:.4g} Hz, and {odd}. {fix}")
