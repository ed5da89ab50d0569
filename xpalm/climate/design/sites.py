"""One site's sea states in a row, read a few at a time."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cached_property, partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from ...spectra.bulk import Bulk, bulk_of
from ...spectra.form import CHUNK_NUMBERS, VOYAGE
from ...spectra.standard import grid_of
from ...theory.arrays import Array
from ...theory.screening import screened
from .question import RECORD, Question

Progress = Callable[[str, int, int], None]
"""Is told what is being done, and how many of how many steps of it are over."""

_HELD_NUMBERS = 2**24  # a site with no more in its spectra is read only once


def record_dims(spectra: xr.Dataset) -> list[Hashable]:
    return [dim for dim in spectra.efth.dims if dim not in ("freq", "dir")]


class Site:
    """Its records lie along `dims`, and are numbered as they are stored. `places` picks it from the others."""

    def __init__(
        self, spectra: xr.Dataset, places: Mapping[Hashable, int], dims: list[Hashable], progress: Progress
    ) -> None:
        self.dims, self.progress = dims, progress
        self.shape = tuple(spectra.sizes[dim] for dim in dims)
        self.size = prod(self.shape)
        self.grid = grid_of(spectra)
        self._spectral = [dim for dim in spectra.efth.dims if dim in ("freq", "dir")]
        self._bins = prod(spectra.sizes[dim] for dim in self._spectral)
        self._efth = spectra.efth.variable.isel(places)
        self._labels = {
            name: own.variable.to_base_variable().isel(places, missing_dims="ignore").compute()
            for name, own in spectra.coords.items()
            if name in ("freq", "dir", "dpt") or VOYAGE in own.attrs
        }
        # Spectra from bulk parameters are made only for the records that are asked for.
        bulk = bulk_of(spectra)
        self._bulk = bulk and Bulk(
            bulk.recipe, tuple(field.isel(places, missing_dims="ignore").compute() for field in bulk.fields)
        )
        if not bulk and self._efth.size <= _HELD_NUMBERS:
            self._efth = self._efth.compute()
        self._last_read: tuple[bytes, Any] = (b"", None)

    def places(self, records: Array) -> dict[Hashable, xr.Variable]:
        places = np.unravel_index(records, self.shape)
        return {dim: xr.Variable(RECORD, own) for dim, own in zip(self.dims, places, strict=True)}

    def along_records(self, variable: xr.Variable, records: Array) -> xr.Variable:
        """With the records as its first dimension, even if it is the same for all."""
        picked = variable.isel(self.places(records), missing_dims="ignore")
        return picked.set_dims({RECORD: records.size, **picked.sizes})

    def defaults(self, question: Question) -> list[tuple[str, xr.DataArray]]:
        """By name, the arguments that the estimator takes from the seas: their depth, or a voyage's course."""
        given = {*question.arguments, *["heading"] * ("relative_heading" in question.arguments)}
        named = {"depth" if name == "dpt" else str(name): own for name, own in self._labels.items()}
        return [(name, xr.DataArray(own)) for name, own in named.items() if name not in given]

    def _read(self, records: Array) -> Array:
        if self._bulk:
            return self._bulk.recipe(*(self.along_records(field, records).values for field in self._bulk.fields))
        if len(self.dims) > 1:
            return self._efth.isel(self.places(records)).transpose(RECORD, ...).values
        order = np.argsort(records)  # dask reads each chunk once if they ascend
        first, last = records[order[[0, -1]]]
        rows = slice(first, last + 1) if last - first + 1 == records.size else records[order]
        density = self._efth.isel({self.dims[0]: rows}).values
        return density if np.all(order[1:] > order[:-1]) else density[np.argsort(order)]

    def density(self, records: Array) -> Array:
        """As (record, frequency[, direction]), for distinct records. They are often asked for again at once."""
        if (key := records.tobytes()) != self._last_read[0]:
            self._last_read = (key, self._read(records))
        return self._last_read[1]

    def marginals(self, records: Array) -> tuple[Array, Array]:
        """The density summed over direction as (record, frequency), and over frequency. An unusable record is NaN."""
        bands, sectors = self.grid.band_widths, self.grid.sector_widths
        if self._bulk:  # this needs no spectra
            peaks = self._bulk.recipe.peaks(*(self.along_records(field, records).values for field in self._bulk.fields))
            densities, spreadings = self._bulk.recipe.factors(peaks)
            return np.einsum("rsf,rs->rf", densities, spreadings @ sectors), np.einsum(
                "rsd,rs->rd", spreadings, densities @ bands
            )
        density = self.density(records)
        density = screened(density if density.ndim == 3 else density[..., None])
        return density @ sectors, bands @ density

    @cached_property
    def most_at_once(self) -> int:
        """Records whose spectra may be in memory together."""
        return max(CHUNK_NUMBERS // self._bins, 1)

    def blocks(self, records: Array) -> Iterator[Array]:
        """Places in `records`, in groups that lie together in storage. None parts a chunk, which is read as a whole."""
        order = np.argsort(records)
        ends = np.arange(self.size) + 1
        if self._efth.chunks and not self._bulk and len(self.dims) == 1:
            ends = np.cumsum(self._efth.chunks[0])
        possible_stops = np.unique(np.searchsorted(records[order], ends))
        start = 0
        while start < records.size:
            later = possible_stops[possible_stops > start]
            fitting = later[later <= start + self.most_at_once]
            stop = int(fitting[-1] if fitting.size else later[0])
            yield order[start:stop]
            start = stop

    def spectra(self, records: Array, density: Array) -> xr.Dataset:
        """In the standard form, along `RECORD`."""
        labels = {name: own.isel(self.places(records), missing_dims="ignore") for name, own in self._labels.items()}
        return xr.Dataset({"efth": ((RECORD, *self._spectral), density, self._efth.attrs)}, labels)


def at_each_site(
    spectra: xr.Dataset,
    pooled: list[Hashable],
    progress: Progress,
    work: Callable[[Site, dict[Hashable, int]], xr.Variable],
    sizes: Mapping[Hashable, int],
) -> xr.Variable:
    """The objects that `work` gives for each site and its places, along `sizes`.

    The sites lie along those of the spectra's dimensions that are not `pooled`.
    """
    dims = record_dims(spectra)
    sites = {dim: spectra.sizes[dim] for dim in dims if dim not in pooled}
    found, count = xr.Variable(tuple(sizes), np.empty(tuple(sizes.values()), object)), prod(sites.values())
    for number, index in enumerate(np.ndindex(*sites.values()), 1):
        places = dict(zip(sites, index, strict=True))
        told = partial(_at_site, progress, f" at site {number} of {count}" * (count > 1))
        found[places] = work(Site(spectra, places, [dim for dim in dims if dim in pooled], told), places)
    return found


def _at_site(progress: Progress, where: str, doing: str, done: int, steps: int) -> None:
    progress(doing + where, done, steps)
