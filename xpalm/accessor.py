"""`ds.palm`: typed methods that only forward."""

import inspect
from collections.abc import Callable
from typing import Any

import xarray as xr

from .engine.contract import AN_HOUR, AT_REST
from .quantities import Physical
from .registry import estimators


@xr.register_dataarray_accessor("palm")
@xr.register_dataset_accessor("palm")
class PalmAccessor:
    """The waves of these spectra, in space and as they overtake a ship. Plugins appear as further methods.

    Every estimator takes `heading` (clockwise from north) or `relative_heading` (0 is following seas, the default),
    `depth` and `cutoff`. Bare numbers are SI and degrees; a sequence adds a dimension. See docs/estimators.md.
    """

    def __init__(self, spectra: xr.Dataset | xr.DataArray) -> None:
        self._spectra = spectra

    def _forward(self, name: str, arguments: dict[str, Any]) -> xr.Dataset:
        return estimators()[name](self._spectra, **{key: value for key, value in arguments.items() if key != "self"})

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
    ) -> xr.Dataset:
        """The standard form: `efth` per Hz and degree over ascending `freq` and `dir` (from), with the depth in `dpt`.

        The keywords declare what the dataset does not say: the names of its density and axes, their units, and
        whether directions are "from", "to" or "cartesian". Unusable records become NaN. See docs/inputs.md.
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
        )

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
        rtol: float = 0.01,
        seed: int = 0,
        atol: float = 1e-9,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
    ) -> xr.Dataset:
        """Whole waves."""
        return self._forward("encountered_waves", locals())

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
        rtol: float = 0.01,
        seed: int = 0,
        atol: float = 1e-9,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
    ) -> xr.Dataset:
        """Recorded waves."""
        return self._forward("recorded_waves", locals())

    def moments(
        self,
        *,
        heading: Physical = None,
        relative_heading: Physical = None,
        depth: Physical = None,
        cutoff: Physical = None,
    ) -> xr.Dataset:
        """Significant wave height `hs` and the moments `lambda00`, `lambda20`, `lambda11`, `lambda02`, `lambda40`."""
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
    ) -> xr.Dataset:
        """The `rate` per second at which waves overtake the ship, crossing `level`."""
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
    ) -> xr.Dataset:
        """The slope at wave centres: `cdf`, `sf`, `pdf`, `slope_quantile`, `mean_slope`, `rate`."""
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
    ) -> xr.Dataset:
        """The slope of overtaking waves: `cdf`, `sf`, `pdf`, `slope_quantile`, `mean_slope`, `rate`."""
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
    ) -> xr.Dataset:
        """The velocity of wave centres: `cdf`, `sf`, `pdf`, `velocity_quantile`, `mean_velocity`, `rate`."""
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
    ) -> xr.Dataset:
        """The velocity of overtaking waves: `cdf`, `sf`, `pdf`, `velocity_quantile`, `rate`."""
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
    ) -> xr.Dataset:
        """Height and half-length in space: `pdf`, `pdf_error`, `mean_height`, `mean_half_length`, `rate`."""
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
    ) -> xr.Dataset:
        """Height and half-length of overtaking waves: `pdf`, `pdf_error`, `mean_height`, `mean_half_length`, `rate`."""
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
    ) -> xr.Dataset:
        """Distances and heights of crest and trough in space: `pdf`, `pdf_error`, `rate`."""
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
    ) -> xr.Dataset:
        """Distances and heights of crest and trough of overtaking waves: `pdf`, `pdf_error`, `rate`."""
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
    ) -> xr.Dataset:
        """Height / half-length in space: `cdf`, `sf`, `pdf`, `sf_error`, `pdf_error`, `rate`."""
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
    ) -> xr.Dataset:
        """Height / half-length of overtaking waves: `cdf`, `sf`, `pdf`, `sf_error`, `rate`."""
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
    ) -> xr.Dataset:
        """Waves that meet all criteria: `probability`, `probability_error`, `dangerous_rate`, `risk`, `rate`.

        `cutoff` is required: docs/cutoff.md tells how to choose it from the ship's length.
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
    ) -> xr.Dataset:
        """Waves counted in a simulated sea, along `wave`: in space, or overtaking if `speed` is given."""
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
        """A synthetic record."""
        keywords = {key: value for key, value in locals().items() if key != "self"}
        from .builtin.elevation import simulate_elevation

        return simulate_elevation(self._spectra, **keywords)
