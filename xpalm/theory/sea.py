"""A block of sea states seen along a heading: what an estimator is given."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import groupby
from math import comb, prod

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, sliced
from .cells import Cells, spread_cells
from .dispersion import wavenumber
from .grid import Grid, kept_fraction, sector_reach
from .harmonic_sums import by_family, harmonic_sums, harmonics_of, radial_weights
from .screening import screened

_CANCELLED = 1e-13  # a sum this small beside its terms is zero
_NO_DIRECTION = 1e-6  # a resultant this short is the round-off of single-precision data


class Sea:
    """Sea states along a heading. The x-axis points along the heading, and all values are in SI.

    Every attribute is an array that broadcasts against the estimator's arguments, and is NaN for an unusable record.
    """

    def __init__(
        self,
        density: Array,
        grid: Grid,
        *,
        heading: ArrayLike = 0.0,
        relative: bool = True,
        depth: ArrayLike = np.inf,
        cutoff: ArrayLike = np.inf,
    ) -> None:
        """`density` is per Hz and degree, with frequency and direction last; `cutoff` is in rad/s."""
        self._raw = density
        self._grid = grid
        self._given_heading = np.deg2rad(np.remainder(heading, 360.0))
        self._relative = relative
        self._room: Mapping[str, Array] = {}  # where the engine will keep outputs; one may be filled and returned
        self.depth: Array = np.where(np.asarray(depth) > 0, depth, np.nan)
        """In m; inf in deep water."""
        self.cutoff: Array = np.asarray(cutoff, float)
        """The angular frequency, in rad/s, above which waves are dropped."""

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape that the sea states and headings broadcast to."""
        return np.broadcast_shapes(self._record_shape, self._given_heading.shape)

    @cached_property
    def _density(self) -> Array:
        return screened(self._raw)

    @cached_property
    def _record_shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self._raw.shape[:-2], self.depth.shape, self.cutoff.shape)

    @cached_property
    def _kappa(self) -> Array:
        depths, position = np.unique(self.depth, return_inverse=True)
        kappa = wavenumber(self._grid.omega, depths[:, None])
        return kappa[0] if depths.size == 1 else kappa[position.reshape(self.depth.shape)]

    @cached_property
    def _band_weights(self) -> Array:
        weights = self._grid.band_widths * kept_fraction(self._grid.omega_edges, self.cutoff)
        return weights + 0 * self._kappa  # a record without a depth is unusable as a whole

    _harmonic_sums = staticmethod(harmonic_sums)  # the engine's sea has a faster one

    @cached_property
    def _sums(self) -> dict[str, Array]:
        """For each of `harmonic_sums.FAMILIES`, its sums on a first axis, before those of the records."""
        records, bins = self._record_shape, self._raw.shape[-2:]
        density = np.broadcast_to(self._raw, (*records, *bins)).reshape(-1, *bins)
        radial = radial_weights(self._band_weights, self._kappa, self._grid.omega)
        if prod(radial.shape[:-2]) != 1:  # the records differ in depth or cutoff
            radial = np.broadcast_to(radial, (*records, *radial.shape[-2:]))

        harmonics = harmonics_of(self._grid)
        sums = self._harmonic_sums(density, radial.reshape(-1, *radial.shape[-2:]), harmonics)
        return by_family(sums.reshape(len(sums), *records), harmonics)

    @cached_property
    def _mean_travel(self) -> Array:
        total, north, east = self._sums["elevation"]
        slopes, cosine, sine = self._sums["slope"]
        directionless = np.hypot(north, east) < _NO_DIRECTION * total
        isotropic = np.hypot(cosine, sine) < _NO_DIRECTION * slopes  # then any direction will do
        # Rounded so that the last bits of a matrix product, which vary with the block, cannot steer the integrals.
        return np.where(directionless, np.where(isotropic, 0, np.nan), np.round(np.arctan2(east, north), 11))

    @cached_property
    def _heading(self) -> Array:
        return self._given_heading + self._mean_travel if self._relative else self._given_heading

    def _harmonic(self, order: int, cosine_sum: Array, sine_sum: Array) -> Array:
        if self._relative:  # the sums turn with each record, so that no sine is taken for each record and heading
            cosine, sine = np.cos(order * self._mean_travel), np.sin(order * self._mean_travel)
            cosine_sum, sine_sum = cosine_sum * cosine + sine_sum * sine, sine_sum * cosine - cosine_sum * sine
        return cosine_sum * np.cos(order * self._given_heading) + sine_sum * np.sin(order * self._given_heading)

    @cached_property
    def relative_heading(self) -> Array:
        """Degrees clockwise from the waves' mean direction of travel to the bow: 0 is following seas."""
        turn = self._given_heading if self._relative else self._given_heading - self._mean_travel
        return np.where(self.lambda00 > 0, np.round(np.rad2deg(turn), 7) % 360, np.nan)

    @cached_property
    def hs(self) -> Array:
        """The significant wave height 4 √λ00, after the cutoff."""
        return 4 * np.sqrt(self.lambda00)

    @cached_property
    def lambda00(self) -> Array:
        """The variance of the elevation W."""
        return self._sums["elevation"][0]

    @cached_property
    def lambda02(self) -> Array:
        """The variance of W_t."""
        return self._sums["rise"][0]

    @cached_property
    def lambda20(self) -> Array:
        """The variance of the slope W_x."""
        total, cosine, sine = self._sums["slope"]
        variance = np.asarray(self._harmonic(2, cosine / 2, sine / 2) + total / 2)
        variance[variance < _CANCELLED * total] = 0
        return variance

    @cached_property
    def lambda11(self) -> Array:
        """The covariance of W_x and W_t: negative in following seas."""
        covariance = np.asarray(self._harmonic(1, *-self._sums["slope_and_rise"]))
        covariance[self.lambda20 == 0] = 0
        return covariance

    @cached_property
    def lambda40(self) -> Array:
        """The variance of the curvature W_xx."""
        total, cosine2, sine2, cosine4, sine4 = self._sums["curvature"]
        variance = (3 * total + 4 * self._harmonic(2, cosine2, sine2) + self._harmonic(4, cosine4, sine4)) / 8
        least = self.lambda20**2 / np.where(self.lambda00 > 0, self.lambda00, 1)  # Cauchy-Schwarz, against round-off
        return np.maximum(variance, least) * (self.lambda20 != 0)

    @property
    def omega_edges(self) -> Array:
        """The edges of the spectrum's bands, in rad/s."""
        return self._grid.omega_edges

    @cached_property
    def sector_edges(self) -> Array:
        """As (sector, 2), in degrees clockwise from north that the waves travel to. A lone direction has no width."""
        directions, centres = self._grid.directions, np.rad2deg(self._grid.travel)
        below, above = (0, 0) if directions is None or directions.size == 1 else sector_reach(directions)
        return np.column_stack([centres - below, centres + above])

    @cached_property
    def variance(self) -> Array:
        """The variance of the elevation in each band and sector, after the cutoff, on two last axes."""
        return self._density * (self._band_weights[..., None] * self._grid.sector_widths)

    @cached_property
    def heading(self) -> Array:
        """Where the bow points, in the degrees of `sector_edges`."""
        return np.rad2deg(self._heading) % 360

    def moment(self, i: int, j: int) -> Array:
        """The spectral moment λ_ij = ∫ (−k)^i ω^j dS, where k is the wavenumber along the heading.

        Parameters
        ----------
        i, j
            The orders in space and in time.

        Returns
        -------
        numpy.ndarray
            In SI.

        Examples
        --------
        >>> @xpalm.estimator(outputs={"value": xpalm.Output("m^2", "a value", "time")})
        ... def probe(sea):
        ...     return {"value": sea.moment(0, 0)}
        >>> round(float(probe(xpalm.jonswap(4, 10)).value), 2)
        1.0
        """
        grid = self._grid
        radial = self._band_weights * self._kappa**i * grid.omega**j
        sectors = np.einsum("...fd,...f->...d", self._density, radial) * grid.sector_widths
        total = np.zeros(self.shape)
        for term in range(i + 1):  # cos^i as a sum of harmonics, so the spectrum is never broadcast against headings
            order = i - 2 * term
            sums = sectors @ np.cos(order * grid.travel), sectors @ np.sin(order * grid.travel)
            total = total + comb(i, term) * (self._harmonic(order, *sums) if order else sums[0])
        return (-0.5) ** i * total

    def covariance(self, x: ArrayLike, t: ArrayLike = 0.0, *, dx: int = 0, dt: int = 0) -> Array:
        """The covariance R(x, t) = E[W(0, 0) W(x, t)]. The spectrum's cells are spread, so that it does not recur.

        Parameters
        ----------
        x, t
            In m along the heading, and in s.
        dx, dt
            How often to differentiate. By rule (1.14), a derivative taken at (0, 0) changes the sign once.

        Returns
        -------
        numpy.ndarray
            In SI.

        Examples
        --------
        >>> @xpalm.estimator(outputs={"value": xpalm.Output("m^2", "a value", "time")})
        ... def probe(sea):
        ...     return {"value": sea.covariance(0)}
        >>> round(float(probe(xpalm.jonswap(4, 10)).value), 2)
        1.0
        """
        shape = np.broadcast_shapes(self.shape, np.shape(x), np.shape(t))
        x, t, owner = (np.broadcast_to(a, shape) for a in (x, t, self._numbers))
        result = np.broadcast_to(0 * self.lambda20, shape).copy()
        for number, cells, heading in self._cells((self.lambda00 > 0) & (self.lambda20 >= 0)):
            own = owner == number
            result[own] = cells.covariance(heading, x[own], t[own], dx, dt)
        return result

    def _part(self, index: tuple[slice, ...]) -> "Sea":
        """The sea states at a slice of each axis of `shape`."""
        heading, depth, cutoff = (sliced(part, index) for part in (self._given_heading, self.depth, self.cutoff))
        return Sea(
            sliced(self._raw, index),
            self._grid,
            heading=np.rad2deg(heading),
            relative=self._relative,
            depth=depth,
            cutoff=cutoff,
        )

    @cached_property
    def _numbers(self) -> Array:
        return np.arange(np.prod(self.shape, dtype=int)).reshape(self.shape)

    @cached_property
    def _last_cells(self) -> dict[tuple[int, ...], Cells]:
        return {}

    def _cells_at(self, at: tuple[int, ...]) -> Cells:
        """Of one record. The last are kept, because a block of one record is often asked for them twice."""
        if at not in self._last_cells:
            records = self._record_shape
            density = np.broadcast_to(self._density, (*records, *self._density.shape[-2:]))[at]
            depth, cutoff = (float(np.broadcast_to(part, records)[at]) for part in (self.depth, self.cutoff))
            self._last_cells.clear()
            self._last_cells[at] = spread_cells(density, self._grid, depth, cutoff)
        return self._last_cells[at]

    def _records(self, wanted: Array) -> Iterator[tuple[tuple[int, ...], Cells, float]]:
        """Place, cells and depth of each record that has waves, and of which anything is `wanted`."""
        depth = np.broadcast_to(self.depth, self._record_shape)
        within = tuple(axis for axis in range(wanted.ndim) if self._record_shape[axis] == 1)
        chosen = (self.lambda00 > 0) & wanted.any(axis=within, keepdims=True)
        for at in map(tuple, np.argwhere(np.broadcast_to(chosen, self._record_shape))):
            yield at, self._cells_at(at), float(depth[at])

    def _cells(self, chosen: Array) -> Iterator[tuple[int, Cells, float]]:
        """Number, cells and heading in radians of each chosen element. Only one record's cells are held at a time."""
        records = self._record_shape
        owner = np.arange(np.prod(records, dtype=int)).reshape(records)
        owners, headings = (np.broadcast_to(a, self.shape).ravel() for a in (owner, self._heading))
        for record, numbers in groupby(np.flatnonzero(np.broadcast_to(chosen, self.shape)), owners.__getitem__):
            cells = self._cells_at(np.unravel_index(record, records))
            yield from ((int(number), cells, float(headings[number])) for number in numbers)
