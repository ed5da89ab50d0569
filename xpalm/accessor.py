"""`ds.palm`: typed methods that only forward."""

import inspect
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

import xarray as xr

from .engine.contract import AN_HOUR, AT_REST
from .quantities import Physical
from .registry import estimators

Pool = Hashable | Iterable[Hashable] | None
_Method = TypeVar("_Method", bound=Callable[..., xr.Dataset])


def _with_any_declared_criterion(method: _Method) -> _Method:
    """Lets the method also take, by keyword, the criteria of `builtin.criteria` that its signature does not list."""
    listed = inspect.signature(method).parameters

    @wraps(method)
    def taking_them(self: "PalmAccessor", *args: Any, **keywords: Any) -> xr.Dataset:
        unlisted = [name for name in estimators()[method.__name__].arguments if name not in listed]
        accessor = PalmAccessor(self._spectra)  # of its own, because xarray keeps `self` for later calls
        accessor._unlisted = {name: keywords.pop(name) for name in unlisted if name in keywords}
        return method(accessor, *args, **keywords)

    return cast(_Method, taking_them)


@xr.register_dataarray_accessor("palm")
@xr.register_dataset_accessor("palm")
class PalmAccessor:
    """`ds.palm`: the waves of these spectra, in space and as a ship meets them. Plugins appear as further methods.

    A physical argument is a number in SI or degrees, a string with units, a pint Quantity, a DataArray, or a sequence
    of these, which adds a dimension. Every estimator takes these five:

    Parameters
    ----------
    heading
        Where the bow points, in degrees clockwise from north.
    relative_heading
        In place of `heading`: degrees clockwise from where the waves travel to. 0, the default, is following seas.
    depth
        In m. By default the dataset's own, or else deep water.
    cutoff
        Drops shorter waves. It is a frequency, period or wavelength, and always has units.
    pool
        A dimension of sea states, or several. The result is what `long_term` gives over them, and `rtol` is then for
        the pooled value.

    Examples
    --------
    >>> round(float(xpalm.jonswap(7, 10).palm.moments(cutoff="25 m").hs), 1)
    6.9
    """

    def __init__(self, spectra: xr.Dataset | xr.DataArray) -> None:
        self._spectra = spectra
        self._unlisted: dict[str, Any] = {}  # arguments that are forwarded besides a method's own

    def _forward(self, name: str, arguments: dict[str, Any]) -> xr.Dataset:
        listed = {key: value for key, value in arguments.items() if key != "self"}
        return estimators()[name](self._spectra, **listed, **self._unlisted)

    def __getattr__(self, name: str) -> Callable[..., xr.Dataset]:
        if name.startswith("_") or name not in estimators():
            raise AttributeError(f"There is no estimator {name!r}. xpalm.estimators() lists those that there are.")
        estimator = estimators()[name]

        def method(*args: Any, **kwargs: Any) -> xr.Dataset:
            return estimator(self._spectra, *args, **kwargs)

        method.__name__ = method.__qualname__ = name
        method.__doc__ = inspect.getdoc(estimator.function)
        method.__signature__ = estimator.signature  # type: ignore[attr-defined]
        return method

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *estimators()})

    def standardize(
        self,
        *,
        spectrum: str | None = None,
        frequency: str | None = None,
        direction: str | None = None,
        units: str | None = None,
        frequency_units: str | None = None,
        direction_units: str | None = None,
        direction_convention: str | None = None,
        gamma: Physical = None,
        spread: Physical = None,
        columns: Mapping[str, Any] | None = None,
    ) -> xr.Dataset:
        """The standard form. Estimators call this themselves; call it to declare what a dataset does not say.

        Parameters
        ----------
        spectrum, frequency, direction
            The names of the density and of its axes.
        units, frequency_units, direction_units
            Their units.
        direction_convention
            "from" or "to", clockwise from north, or "cartesian": to, anticlockwise from east.
        gamma, spread
            For bulk parameters: JONSWAP's peak enhancement, and the directional spread in degrees.
        columns
            The variables that have these roles, as in `{"hs": "wave_height", "tp": "period"}`.

        Returns
        -------
        xarray.Dataset
            `efth` in m² s per degree over `freq` in Hz and `dir` (from), with any depth in `dpt`. Unusable records are
            NaN.

        Examples
        --------
        >>> mine = xr.Dataset({"S": ("f", [2.0, 12, 4])}, {"f": [0.08, 0.1, 0.12]})
        >>> mine.palm.standardize(units="m2/Hz", frequency_units="Hz").efth.units
        'm2 s'
        """
        from .spectra.standard import standardize

        return standardize(
            self._spectra,
            spectrum=spectrum,
            frequency=frequency,
            direction=direction,
            units=units,
            frequency_units=frequency_units,
            direction_units=direction_units,
            direction_convention=direction_convention,
            gamma=gamma,
            spread=spread,
            columns=columns,
        )

    @_with_any_declared_criterion
    def encountered_waves(
        self,
        speed: Physical = None,
        side: str = "both",
        min_height: Physical = 0.0,
        min_crest: Physical = 0.0,
        min_steepness: Physical = 0.0,
        wavelength: tuple[Physical, Physical] = (None, None),
        half_length: tuple[Physical, Physical] = (None, None),
        duration: Physical = AN_HOUR,
        skewness: Physical = None,
        *,
        limit: xr.DataArray | str | os.PathLike[str] | None = None,
        along: str = "heading",
        rtol: float = 0.01,
        seed: int = 0,
        atol: float = 1e-9,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """How often a zero-crossing wave reaches the ship whose shape meets all the criteria.

        Parameters
        ----------
        speed
            Through the water, in m/s. On a voyage, by default its own.
        side
            "both", "astern" or "ahead".
        min_height, min_crest
            From trough to crest, and from the mean level to the crest, in m.
        min_steepness
            Of height / half-length.
        wavelength, half_length
            Each (shortest, longest) in m: between the outer crossings, and from crest to trough. An end may be None.
        duration
            What the risk is for, in s. By default an hour, or a voyage's legs.
        skewness
            Of the surface. By default the second-order value from the spectrum; 0 is the Gaussian sea.
        limit
            The ship's own critical heights: a DataArray over `wavelength`, both with units, or the path of a table. A
            wave counts if it is higher than the line through them. Outside their wavelengths none counts.
        along
            "wave" measures each wave along its own direction. "heading" measures it along the hull, which makes it
            look long and low in beam seas.
        rtol, seed
            The accuracy aimed for, and the seed of the random numbers.
        atol
            An error in `probability` that is good enough.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `rate` of all such waves and `dangerous_rate` of those that count, in 1/s; their share `probability`, with
            `probability_error`; the `risk` of at least one in `duration`; `converged`; and the `skewness` used.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> waves = sea.palm.encountered_waves("12 kn", min_height="9 m", relative_heading=180)
        >>> hourly = xpalm.in_units(waves, dangerous_rate="1/h").dangerous_rate
        >>> round(float(hourly))
        16
        """
        return self._forward("encountered_waves", locals())

    @_with_any_declared_criterion
    def recorded_waves(
        self,
        speed: Physical = AT_REST,
        min_height: Physical = 0.0,
        min_crest: Physical = 0.0,
        period: tuple[Physical, Physical] = (None, None),
        in_a_row: Physical = 1,
        duration: Physical = AN_HOUR,
        skewness: Physical = None,
        *,
        limit: xr.DataArray | str | os.PathLike[str] | None = None,
        rtol: float = 0.01,
        seed: int = 0,
        atol: float = 1e-9,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """How often a gauge on the ship's track records a down-crossing wave that meets all the criteria.

        Parameters
        ----------
        speed
            In m/s. By default 0, as for a buoy, or a voyage's own.
        min_height, min_crest
            From trough to crest, and from the mean level to the crest, in m.
        period
            The (shortest, longest) encounter period, in s. An end may be None.
        in_a_row
            A wave counts if it ends a row of this many that all meet the criteria. Up to 10.
        duration
            What the risk is for, in s. By default an hour, or a voyage's legs.
        skewness
            Of the surface. By default the second-order value from the spectrum; 0 is the Gaussian sea.
        limit
            The ship's own critical heights: a DataArray over `period`, both with units, or the path of a table. A
            wave counts if it is higher than the line through them. Outside their periods none counts.
        rtol, seed
            The accuracy aimed for, and the seed of the random numbers.
        atol
            An error in `probability` that is good enough.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `rate` of all such waves and `dangerous_rate` of those that count, in 1/s; their share `probability`, with
            `probability_error`; the `risk` of at least one in `duration`; `converged`; and the `skewness` used.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> sea.palm.recorded_waves(min_height="7 m", in_a_row=[1, 2]).probability.values.round(2).tolist()
        [0.11, 0.04]
        """
        return self._forward("recorded_waves", locals())

    def sample_waves(
        self,
        speed: Physical = None,
        along: str = "wave",
        min_height: Physical = 0.0,
        waves: int = 10_000,
        *,
        skewness: Physical = None,
        seed: int = 0,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """A weighted sample of the whole waves that reach the ship. The weights of any selection add up to its rate.

        Parameters
        ----------
        speed
            Through the water, in m/s. On a voyage, by default its own.
        along
            "wave" or "heading" for the waves of `encountered_waves`, or "time" for those of `recorded_waves`.
        min_height
            The sample is of the waves over this height, in m. That aims it at the tail.
        waves, seed
            How many there are, and the seed of the random numbers.
        skewness
            Of the surface. By default the second-order value from the spectrum; 0 is the Gaussian sea.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`. Single waves cannot be pooled.

        Returns
        -------
        xarray.Dataset
            Along `wave`: `height`, `crest`, `trough` (negative), `wavelength` and `half_length` in m, `steepness`,
            `from_astern`, and `weight` in 1/s. In time, `period` in s takes the place of the four before `weight`. Also
            `total_error`, which `xpalm.standard_error` needs, the `rate` of all waves, `converged` and `skewness`.

        Examples
        --------
        >>> sample = xpalm.jonswap(7, 10, cutoff="25 m").palm.sample_waves("12 kn", min_height="6 m")
        >>> deep = sample.trough < -4
        >>> round(float(3600 * (sample.weight * deep).sum("wave", skipna=False)), -1)  # per hour
        10.0
        """
        return self._forward("sample_waves", locals())

    def moments(
        self,
        *,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """The significant wave height, and the spectral moments along the heading.

        Parameters
        ----------
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `hs` in m, and `lambda00`, `lambda20`, `lambda11`, `lambda02` and `lambda40` in SI.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(float(sea.palm.moments().hs), 1)
        6.9
        """
        return self._forward("moments", locals())

    def overtaking_rate(
        self,
        speed: Physical = None,
        level: Physical = 0.0,
        *,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """How often waves overtake the ship, by (7.13).

        Parameters
        ----------
        speed
            Through the water, in m/s. On a voyage, by default its own.
        level
            The height above the mean that they cross, in m.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `rate` in 1/s.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(3600 * float(sea.palm.overtaking_rate(7).rate))
        165
        """
        return self._forward("overtaking_rate", locals())

    def spatial_slope(
        self,
        slope: Physical = None,
        quantile: Physical = None,
        *,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """The slope at the centres of the waves along the heading at one instant. It is negative.

        Parameters
        ----------
        slope
            Where to evaluate the distribution.
        quantile
            Shares of the waves, from 0 to 1.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `cdf`, `sf`, `pdf`, `slope_quantile`, `mean_slope`, and `rate` in 1/m.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(float(sea.palm.spatial_slope(slope=-0.1).cdf), 2)
        0.69
        """
        return self._forward("spatial_slope", locals())

    def encountered_slope(
        self,
        speed: Physical = None,
        slope: Physical = None,
        quantile: Physical = None,
        *,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """The slope at the centres of the waves that overtake the ship. It is negative.

        Parameters
        ----------
        speed
            Through the water, in m/s. On a voyage, by default its own.
        slope
            Where to evaluate the distribution.
        quantile
            Shares of the waves, from 0 to 1.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `cdf`, `sf`, `pdf`, `slope_quantile`, `mean_slope`, and `rate` in 1/s.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(float(sea.palm.encountered_slope(7, slope=-0.1).cdf), 2)
        0.6
        """
        return self._forward("encountered_slope", locals())

    def spatial_velocity(
        self,
        velocity: Physical = None,
        quantile: Physical = None,
        given_slope: Physical = None,
        *,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """The velocity of the centres of the waves along the heading at one instant.

        Parameters
        ----------
        velocity
            Where to evaluate the distribution, in m/s.
        quantile
            Shares of the waves, from 0 to 1.
        given_slope
            Only the waves with this slope, which is negative.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `cdf`, `sf`, `pdf` in s/m, `velocity_quantile` and `mean_velocity` in m/s, and `rate` in 1/m.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(float(sea.palm.spatial_velocity(quantile=0.5).velocity_quantile))
        11
        """
        return self._forward("spatial_velocity", locals())

    def encountered_velocity(
        self,
        speed: Physical = None,
        velocity: Physical = None,
        quantile: Physical = None,
        given_slope: Physical = None,
        *,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """The velocity of the centres of the waves that overtake the ship.

        Parameters
        ----------
        speed
            Through the water, in m/s. On a voyage, by default its own.
        velocity
            Where to evaluate the distribution, in m/s.
        quantile
            Shares of the waves, from 0 to 1.
        given_slope
            Only the waves with this slope, which is negative.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `cdf`, `sf`, `pdf` in s/m, `velocity_quantile` in m/s, and `rate` in 1/s.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(float(sea.palm.encountered_velocity(7, quantile=0.5).velocity_quantile))
        13
        """
        return self._forward("encountered_velocity", locals())

    def spatial_height_length(
        self,
        height: Physical = None,
        half_length: Physical = None,
        *,
        rtol: float = 0.01,
        seed: int = 0,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """Height and half-length, between nearest extrema, of the waves along the heading at one instant.

        Parameters
        ----------
        height, half_length
            Where to evaluate their joint density, in m.
        rtol, seed
            The accuracy aimed for, and the seed of the random numbers.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `pdf` and `pdf_error` in 1/m², `mean_height` and `mean_half_length` in m, `converged`, and `rate` in 1/m.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(float(sea.palm.spatial_height_length(height=4, half_length=50).mean_height))
        3
        """
        return self._forward("spatial_height_length", locals())

    def encountered_height_length(
        self,
        speed: Physical = None,
        height: Physical = None,
        half_length: Physical = None,
        *,
        rtol: float = 0.01,
        seed: int = 0,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """Height and half-length, between nearest extrema, of the waves that overtake the ship.

        Parameters
        ----------
        speed
            Through the water, in m/s. On a voyage, by default its own.
        height, half_length
            Where to evaluate their joint density, in m.
        rtol, seed
            The accuracy aimed for, and the seed of the random numbers.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `pdf` and `pdf_error` in 1/m², `mean_height` and `mean_half_length` in m, `converged`, and `rate` in 1/s.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(float(sea.palm.encountered_height_length(7, height=4, half_length=50).mean_height))
        4
        """
        return self._forward("encountered_height_length", locals())

    def spatial_extrema(
        self,
        crest_distance: Physical = None,
        trough_distance: Physical = None,
        crest_height: Physical = None,
        trough_height: Physical = None,
        *,
        rtol: float = 0.01,
        seed: int = 0,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """The nearest crest and trough of the waves along the heading at one instant, by (7.7).

        Parameters
        ----------
        crest_distance, trough_distance
            From the wave's centre, in m.
        crest_height, trough_height
            Above the mean level, in m. The second is negative.
        rtol, seed
            The accuracy aimed for, and the seed of the random numbers.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `pdf` and `pdf_error` in 1/m⁴, `converged`, and `rate` in 1/m.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> f"{float(sea.palm.spatial_extrema(25, 25, 2, -2).pdf):.0e}"
        '3e-05'
        """
        return self._forward("spatial_extrema", locals())

    def encountered_extrema(
        self,
        speed: Physical = None,
        crest_distance: Physical = None,
        trough_distance: Physical = None,
        crest_height: Physical = None,
        trough_height: Physical = None,
        *,
        rtol: float = 0.01,
        seed: int = 0,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """The nearest crest and trough of the waves that overtake the ship, by (7.12).

        Parameters
        ----------
        speed
            Through the water, in m/s. On a voyage, by default its own.
        crest_distance, trough_distance
            From the wave's centre, in m.
        crest_height, trough_height
            Above the mean level, in m. The second is negative.
        rtol, seed
            The accuracy aimed for, and the seed of the random numbers.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `pdf` and `pdf_error` in 1/m⁴, `converged`, and `rate` in 1/s.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> f"{float(sea.palm.encountered_extrema(7, 25, 25, 2, -2).pdf):.0e}"
        '7e-05'
        """
        return self._forward("encountered_extrema", locals())

    def spatial_steepness(
        self,
        steepness: Physical = None,
        *,
        rtol: float = 0.01,
        seed: int = 0,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """Height / half-length, between nearest extrema, of the waves along the heading at one instant.

        Parameters
        ----------
        steepness
            Where to evaluate the distribution.
        rtol, seed
            The accuracy aimed for, and the seed of the random numbers.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `cdf`, `sf` and `pdf`, with `sf_error` and `pdf_error`; `converged`; and `rate` in 1/m.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(float(sea.palm.spatial_steepness(steepness=0.1).sf), 1)
        0.5
        """
        return self._forward("spatial_steepness", locals())

    def encountered_steepness(
        self,
        speed: Physical = None,
        steepness: Physical = None,
        *,
        rtol: float = 0.01,
        seed: int = 0,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """Height / half-length, between nearest extrema, of the waves that overtake the ship.

        Parameters
        ----------
        speed
            Through the water, in m/s. On a voyage, by default its own.
        steepness
            Where to evaluate the distribution.
        rtol, seed
            The accuracy aimed for, and the seed of the random numbers.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `cdf`, `sf` and `pdf`, with `sf_error` and `pdf_error`; `converged`; and `rate` in 1/s.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(float(sea.palm.encountered_steepness(7, steepness=0.1).sf), 1)
        0.6
        """
        return self._forward("encountered_steepness", locals())

    def dangerous_waves(
        self,
        speed: Physical = None,
        min_height: Physical = 0.0,
        min_steepness: Physical = 0.0,
        half_length: tuple[Physical, Physical] = (None, None),
        duration: Physical = AN_HOUR,
        *,
        rtol: float = 0.01,
        seed: int = 0,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """How often one of the paper's waves, between nearest extrema, overtakes the ship and meets all the criteria.

        It requires a `cutoff`, because ripples split such waves. To judge a ship, use `encountered_waves`.

        Parameters
        ----------
        speed
            Through the water, in m/s. On a voyage, by default its own.
        min_height, min_steepness
            In m, and of height / half-length.
        half_length
            The (shortest, longest) distance from crest to trough, in m. An end may be None.
        duration
            What the risk is for, in s. By default an hour, or a voyage's legs.
        rtol, seed
            The accuracy aimed for, and the seed of the random numbers.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `rate` of all such waves and `dangerous_rate` of those that count, in 1/s; their share `probability`, with
            `probability_error`; the `risk` of at least one in `duration`; `converged`.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> round(float(sea.palm.dangerous_waves(7, min_height=7, cutoff="25 m").probability), 1)
        0.1
        """
        return self._forward("dangerous_waves", locals())

    def simulate(
        self,
        speed: Physical = None,
        *,
        waves: int = 10_000,
        seed: int = 0,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
        pool: Pool = None,
    ) -> xr.Dataset:
        """Waves between nearest extrema, counted in a simulated sea with no Rice formula.

        Parameters
        ----------
        speed
            In m/s, to count those that overtake. By default they are counted in space.
        waves, seed
            How many to count, and the seed of the random numbers.
        heading, relative_heading, depth, cutoff, pool
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            Along `wave`: `slope`, `velocity` in m/s, and `height`, `half_length` and the four extrema in m. Also
            `rate`.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> sea.palm.simulate(7, waves=100).height.size
        100
        """
        return self._forward("simulate", locals())

    def simulate_elevation(
        self,
        duration: Physical,
        step: Physical,
        speed: Physical = AT_REST,
        skewness: Physical = None,
        seed: int = 0,
        *,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
    ) -> xr.Dataset:
        """A synthetic record of the surface at a gauge on the ship's track.

        Parameters
        ----------
        duration, step
            Of the record, and between its samples, in s. It may have up to 30 million.
        speed
            In m/s.
        skewness
            Of the surface. By default the second-order value from the spectrum; 0 is the Gaussian sea.
        seed
            Of the random numbers.
        heading, relative_heading, depth, cutoff
            See `PalmAccessor`.

        Returns
        -------
        xarray.Dataset
            `elevation` in m over `time` in s, and the `skewness` used.

        Examples
        --------
        >>> sea = xpalm.jonswap(7, 10, cutoff="25 m")
        >>> sea.palm.simulate_elevation("10 min", "0.5 s").elevation.size
        1200
        """
        keywords = {key: value for key, value in locals().items() if key != "self"}
        from .builtin.elevation import simulate_elevation

        return simulate_elevation(self._spectra, **keywords)
