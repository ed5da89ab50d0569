"""Parametric seas in the standard form. They share one grid, so they add with `+`."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from math import prod

import numpy as np
import xarray as xr

from ..chunking import at_most
from ..errors import ArgumentError, PalmWarning
from ..memory import require_room
from ..quantities import Physical, aligned, as_array, as_cutoff
from ..theory import shapes
from ..theory.arrays import Array
from ..theory.dispersion import angular_frequency
from ..theory.grid import Grid, kept_fraction
from ..theory.spreading import DIRECTIONS
from . import conventions, form
from .axes import standard_frequencies

FREQUENCIES = 0.02 * 1.005 ** np.arange(786)  # to 1 Hz; steps this fine keep a cut moment within 1e-4
_UNITS = {
    "hs": "m",
    "gamma": "1",
    "shape": "1",
    "depth": "m",
    "direction": "degree",
    "spreading": "1",
    "spread": "degree",
}
_UNITS |= dict.fromkeys(shapes.PERIODS, "s")


def _ranges(freq: Array) -> dict[str, tuple[float, float]]:
    return {
        "hs": (0, 50),
        "tp": (1.25 / freq[-1], 1 / (1.5 * freq[0])),  # so that the peak lies well within the grid
        **dict.fromkeys(shapes.PERIODS[1:], (1.25 / freq[-1], 0.7 / (1.5 * freq[0]))),
        "spread": (0, 81.03),  # waves from all round
        "gamma": (1, 100),
        "shape": (0.1, 100),
        "depth": (1e-3, np.inf),
        "direction": (-720, 720),
        "spreading": (0, np.inf),
    }


@dataclass(frozen=True)
class _Builder:
    """Makes the spectra of one block from its parameters, which come in the order of `names`."""

    shape: Callable[..., Array]
    names: tuple[str, ...]
    freq: Array

    def __call__(self, *blocks: Array) -> Array:
        values = {name: np.asarray(block)[..., None] for name, block in zip(self.names, blocks, strict=True)}
        for name, (low, high) in _ranges(self.freq).items():
            if name in values:
                values[name] = np.where((values[name] >= low) & (values[name] <= high), values[name], np.nan)
        for kind in (kind for kind in shapes.PERIODS[1:] if kind in values):
            values["tp"] = shapes.peak_period(kind, values.pop(kind), values["gamma"], values.get("depth"))
        if "spread" in values:
            values["spreading"] = shapes.spreading_exponent(values.pop("spread"))
        direction, spreading = values.pop("direction", None), values.pop("spreading", np.array(np.inf))
        omega, kappa = values.pop("cutoff_omega", None), values.pop("cutoff_kappa", np.array(np.inf))
        calm = values["hs"] == 0  # a calm has no period or direction to check
        with np.errstate(all="ignore"):
            density = np.where(calm, 0, self.shape(self.freq, **values))
            if omega is not None:
                cutoff = np.minimum(omega, angular_frequency(kappa, values.get("depth", np.inf)))
                density = density * kept_fraction(Grid(self.freq).omega_edges, cutoff[..., 0])
            if direction is None:
                return density
            spread = np.where(calm, 0, shapes.spreading(DIRECTIONS, direction, spreading))
            return density[..., None] * spread[..., None, :]


def _coming_from(degrees: xr.DataArray, given: xr.DataArray) -> xr.DataArray:
    """By its labels. Those outlive arithmetic, so a direction that the user has turned already may still say "to"."""
    said = conventions.labelled(given)
    if said in (None, "from") or (given.name == "dir" and "globwave_name" in given.attrs):  # wavespectra's stale label
        return degrees
    if not said:
        raise ArgumentError(
            "The labels of direction disagree on from and to. Mend them, or pass direction.drop_attrs()."
        )
    warnings.warn(
        f"direction is labelled as {said!r}, so it is turned to where the waves come from. If that was done already, "
        "pass direction.drop_attrs().",
        PalmWarning,
        stacklevel=5,
    )
    sign, offset = conventions.TO_FROM[said]
    return degrees.copy(data=(offset + sign * degrees.data) % 360)


def checked_parameter(name: str, value: Physical, freq: Array = FREQUENCIES) -> xr.DataArray:
    """Plain values out of range are refused. In a DataArray they are bad records, and give NaN."""
    array = as_array(value, name, _UNITS[name])
    array = _coming_from(array, value) if name == "direction" and isinstance(value, xr.DataArray) else array
    low, high = _ranges(freq)[name]
    if not isinstance(value, xr.DataArray) and array.chunks is None:
        wrong = array.values[~((array.values >= low) & (array.values <= high))]
        if wrong.size:
            advice = " For other periods, pass your own frequencies as freq." * (name in shapes.PERIODS)
            raise ArgumentError(f"{name} must be between {low:.3g} and {high:.3g}, but it holds {wrong[0]:g}.{advice}")
    return array.assign_coords({name: array.variable}) if array.dims == (name,) and array.chunks is None else array


def _family(
    title: str, shape: Callable[..., Array], cutoff: Physical, freq: Physical, /, **parameters: Physical
) -> xr.Dataset:
    grid = FREQUENCIES if freq is None else standard_frequencies(as_array(freq, "freq", "Hz"), "Hz")[0]
    attrs = {}
    if parameters["spreading"] is not None and parameters.get("spread") is not None:
        raise ArgumentError("Both spreading and spread are given. Pass only one of them.")
    if parameters["direction"] is None and any(parameters.get(name) is not None for name in ("spreading", "spread")):
        parameters["direction"], attrs[form.DIRECTION_UNKNOWN] = 0.0, "yes"
    given = {
        name: value
        for name, value in parameters.items()
        if value is not None or name not in ("direction", "spreading", "spread")
    }
    arrays = {name: checked_parameter(name, value, grid) for name, value in given.items()}
    labels = dict(arrays)
    if cutoff is not None:
        cut = as_cutoff(cutoff)
        arrays |= {"cutoff_omega": cut.omega, "cutoff_kappa": cut.kappa}
        labels["cutoff"], attrs["cutoff"] = cut.given, cut.text
        if cut.given.dims == ("cutoff",) and cut.given.chunks is None:
            labels["cutoff"] = cut.given.assign_coords(cutoff=cut.given.variable)
    aligned(labels)

    axes = {"freq": xr.Variable("freq", grid, form.FREQ_ATTRS)}
    axes |= {"dir": xr.Variable("dir", DIRECTIONS, form.DIR_ATTRS)} if "direction" in arrays else {}
    bins = prod(axis.size for axis in axes.values())
    variables = [array.variable for array in arrays.values()]
    sizes = {dim: size for variable in variables for dim, size in variable.sizes.items()}
    if any(variable.chunks is not None for variable in variables):
        start = sizes | {dim: max(chunks) for variable in variables for dim, chunks in variable.chunksizes.items()}
        block = at_most(start, form.CHUNK_NUMBERS // bins)
        variables = [v.chunk({dim: block[dim] for dim in v.dims}) if v.ndim else v for v in variables]
    else:
        require_room(8 * bins * prod(sizes.values()), "These spectra", "Chunk an argument, as in hs.chunk(time=1000).")
    efth = xr.apply_ufunc(
        _Builder(shape, tuple(arrays), grid),
        *variables,
        output_core_dims=[list(axes)],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {name: axis.size for name, axis in axes.items()}},
    )
    efth.attrs = form.density_attrs("dir" in axes) | attrs
    coords = {name: v for array in labels.values() for name, v in array.coords.variables.items()} | axes
    if "depth" in arrays:  # as a coordinate, which a sum of seas leaves as it is
        coords["dpt"] = xr.Variable(arrays["depth"].dims, arrays["depth"].data, form.DEPTH_ATTRS)
    return xr.Dataset({"efth": efth}, coords, {"source_layout": f"synthetic {title}"})


def _one_period(**periods: Physical) -> dict[str, Physical]:
    given = {name: value for name, value in periods.items() if value is not None}
    if len(given) != 1:
        raise ArgumentError(f"Give exactly one of the periods {', '.join(periods)}; {len(given)} are given.")
    return given


def jonswap(
    hs: Physical,
    tp: Physical = None,
    gamma: Physical = shapes.USUAL_GAMMA,
    direction: Physical = None,
    spreading: Physical = None,
    cutoff: Physical = None,
    *,
    tz: Physical = None,
    tm01: Physical = None,
    tm10: Physical = None,
    spread: Physical = None,
    freq: Physical = None,
) -> xr.Dataset:
    """A JONSWAP sea. The arguments broadcast, lazily too, so a hindcast of Hs, Tp and direction becomes spectra.

    Parameters
    ----------
    hs
        The significant wave height in m, before the cutoff.
    tp, tz, tm01, tm10
        One period in s: of the peak, or √(m0 / m2), m0 / m1 or m−1 / m0 of the uncut spectrum.
    gamma
        The peak's enhancement. 1 is the Pierson-Moskowitz sea.
    direction
        Where the waves come from, in degrees clockwise from north, unless a DataArray's labels say otherwise.
    spreading, spread
        The s of cos(Δθ / 2)^2s, or the circular standard deviation in degrees. With neither, the sea is long-crested.
    cutoff
        Drops shorter waves. It needs units.
    freq
        In place of the frequencies from 0.02 to 1 Hz.

    Returns
    -------
    xarray.Dataset
        Spectra in the standard form.

    Examples
    --------
    >>> sea = xpalm.jonswap(hs=[4, 6], tz="8 s", direction=270, spread=30)
    >>> sea.palm.moments().hs.values.round(2).tolist()
    [4.0, 6.0]
    """
    period, directions = (
        _one_period(tp=tp, tz=tz, tm01=tm01, tm10=tm10),
        {"direction": direction, "spreading": spreading, "spread": spread},
    )
    return _family("JONSWAP", shapes.jonswap, cutoff, freq, hs=hs, **period, gamma=gamma, **directions)


def tma(
    hs: Physical,
    tp: Physical = None,
    depth: Physical = None,
    gamma: Physical = shapes.USUAL_GAMMA,
    direction: Physical = None,
    spreading: Physical = None,
    cutoff: Physical = None,
    *,
    tz: Physical = None,
    tm01: Physical = None,
    tm10: Physical = None,
    spread: Physical = None,
    freq: Physical = None,
) -> xr.Dataset:
    """JONSWAP in water of finite depth.

    Parameters
    ----------
    depth
        In m, and required. The sea keeps it as its own.
    hs, tp, tz, tm01, tm10, gamma, direction, spreading, spread, cutoff, freq
        As for `jonswap`.

    Returns
    -------
    xarray.Dataset
        Spectra in the standard form.

    Examples
    --------
    >>> float(xpalm.tma(2, 9, depth="12 m").dpt)
    12.0
    """
    if depth is None:
        raise ArgumentError("tma needs a depth. For deep water, use jonswap.")
    period, directions = (
        _one_period(tp=tp, tz=tz, tm01=tm01, tm10=tm10),
        {"direction": direction, "spreading": spreading, "spread": spread},
    )
    return _family("TMA", shapes.tma, cutoff, freq, hs=hs, **period, depth=depth, gamma=gamma, **directions)


def torsethaugen(
    hs: Physical,
    tp: Physical,
    direction: Physical = None,
    spreading: Physical = None,
    cutoff: Physical = None,
    *,
    freq: Physical = None,
) -> xr.Dataset:
    """A wind sea and a swell, in Torsethaugen and Haver's simplified form.

    Parameters
    ----------
    hs, tp
        Of the whole sea in m, and of its primary peak in s.
    direction, spreading, cutoff, freq
        As for `jonswap`.

    Returns
    -------
    xarray.Dataset
        Spectra in the standard form.

    Examples
    --------
    >>> round(float(xpalm.torsethaugen(3, 14).palm.moments().hs), 2)
    3.0
    """
    return _family(
        "Torsethaugen", shapes.torsethaugen, cutoff, freq, hs=hs, tp=tp, direction=direction, spreading=spreading
    )


def ochi_hubble(
    hs: Physical,
    tp: Physical = None,
    shape: Physical = None,
    direction: Physical = None,
    spreading: Physical = None,
    cutoff: Physical = None,
    *,
    freq: Physical = None,
) -> xr.Dataset:
    """Ochi and Hubble's two-peaked sea.

    Parameters
    ----------
    hs
        In m. Alone, it gives the most probable two-peaked sea.
    tp, shape
        With both, the result is one peak of period `tp` in s. Add two of those for the six-parameter form.
    direction, spreading, cutoff, freq
        As for `jonswap`.

    Returns
    -------
    xarray.Dataset
        Spectra in the standard form.

    Examples
    --------
    >>> sea = xpalm.ochi_hubble(3, 14, shape=4) + xpalm.ochi_hubble(4, 8, shape=1)
    >>> round(float(sea.palm.moments().hs), 2)
    5.0
    """
    if (tp is None) != (shape is None):
        raise ArgumentError("Give both tp and shape for one peak, or neither for the most probable two-peaked sea.")
    peak = {} if tp is None else {"tp": tp, "shape": shape}
    formula: Callable[..., Array] = shapes.ochi_hubble if peak else shapes.most_probable_ochi_hubble
    return _family("Ochi-Hubble", formula, cutoff, freq, hs=hs, **peak, direction=direction, spreading=spreading)
