"""The times of a record in a dataset: along one dimension, or as bursts with samples in each."""

import numpy as np
import xarray as xr

from ...errors import SpectrumError
from ...theory.arrays import Array
from ...units import units_of
from ..tables.account import Account
from ..tables.choices import mapping_text
from ..tables.dates import from_seconds
from ..tables.day_numbers import read_clock
from ..tables.headers import parse_header, unit_kind, words_of
from ..tables.roles import whole_words
from .bursts import BURST, FEWEST_SAMPLES, SAMPLE, flattened
from .stamps import STATED_RATE, seconds_of
from .stated_rates import stated_rate
from .variables import TOLD, leaf_of, role_of, struct_of

_START = r"t 0|t start|(start|begin)( time| date)?|time start|(date )?time|date|datenum"
_PLACES = r"(n|num )?(stations?|gau?ges?|probes?|sites?|nodes?|sensors?|channels?|points?|lat\w*|lon\w*|x|y)"
_COUNTERS = r"samples?( number)?|index|count|obs|n|record"
_SHORTEST_BURST_INTERVAL = 30.0  # s
_VALUES_JUDGED = 1000


def _says(pattern: str, name: object) -> bool:
    return whole_words(pattern).fullmatch(words_of(leaf_of(str(name)))) is not None


def _runs_one_way(variable: xr.Variable) -> bool:
    """T may as well be a temperature."""
    if unit_kind(units_of(variable)) not in (None, unit_kind("s"), unit_kind("1")):
        return False
    steps = np.diff(variable.values.ravel()[:_VALUES_JUDGED].astype(float))
    return variable.ndim > 1 or bool(min(np.sum(steps > 0), np.sum(steps < 0)) <= steps.size / FEWEST_SAMPLES)


def _only_counts(times: Array) -> bool:
    return times.dtype.kind != "M" and bool(np.all(np.diff(times[:_VALUES_JUDGED]) == 1))


class Timing:
    """Finds a record's times among a dataset's variables. It adds them to `used`, whose first entry is the gauge."""

    def __init__(self, ds: xr.Dataset, chosen: list[str] | None, used: dict[str, str], account: Account) -> None:
        self.ds, self.chosen, self.used, self.account = ds, chosen, used, account

    def _is_time(self, name: str) -> bool:
        variable = self.ds.variables[name]
        if variable.dtype.kind == "M" or name == "time":
            return True
        is_marked = variable.attrs.get("axis") == "T" or variable.attrs.get("standard_name") == "time"
        is_marked |= " since " in str(variable.attrs.get("units"))
        is_axis_in_seconds = name in self.ds.dims and unit_kind(units_of(variable)) == unit_kind("s")
        if variable.dtype.kind not in "fiu":
            return False
        return is_marked or is_axis_in_seconds or (role_of(leaf_of(name)) == "time" and _runs_one_way(variable))

    def _along(self, *dims: str) -> str | None:
        """The name of the times with just these dimensions."""
        names = self.chosen if self.chosen is not None else [str(name) for name in self.ds.variables]
        found = [
            name
            for name in names
            if {dim for dim, size in self.ds.variables[name].sizes.items() if size > 1} == set(dims)
            and (self.chosen or self._is_time(name))
        ]
        gauge = next(iter(self.used))

        def doubt(name: str) -> tuple[bool, bool]:
            is_plain = self.ds[name].dtype.kind == "M" or leaf_of(name) == "time"
            return struct_of(name) != struct_of(gauge), not is_plain

        return min(found, key=doubt, default=None)

    def _read(self, name: str, are_samples: bool = True) -> tuple[Array, str]:
        """Dates or seconds, and how they were read."""
        variable = self.ds.variables[name].squeeze()
        values = variable.values
        if values.dtype.kind == "M":
            return values.astype("datetime64[ns]", copy=False), ""
        if values.dtype.kind == "m":
            return values / np.timedelta64(1, "s"), ""
        if values.dtype.kind not in "fiu":  # text, or cftime's dates
            try:
                return np.array(list(map(str, values.ravel())), "datetime64[ns]").reshape(values.shape), ""
            except ValueError:
                raise SpectrumError(
                    f"{name!r} holds no times that can be read. Name others with {mapping_text(time='NAME')}."
                ) from None
        units = units_of(variable) or parse_header(leaf_of(name)).units
        said = [variable.attrs.get(TOLD, ""), units or "", leaf_of(name), variable.attrs.get("long_name", "")]
        clock = read_clock(values.astype(float).ravel(), "; ".join(said), units, are_samples)
        return clock.values.reshape(values.shape), f", in {clock.how}" if clock.how else ""

    def _take(self, name: str, use: str = "time", are_samples: bool = True) -> Array:
        values, how = self._read(name, are_samples)
        self.used[name] = use + how
        return values

    def _with_stated_rate(self, record: xr.DataArray) -> xr.DataArray:
        rate = stated_rate(self.ds, {**self.ds.attrs, **record.attrs}, self.used, self.account)
        return record.assign_attrs({STATED_RATE: rate}) if rate else record

    def _start(self) -> Array | None:
        """The one date at which a record begins, or a file's only burst."""
        gauge = self.ds.variables[next(iter(self.used))]
        for name, variable in self.ds.variables.items():
            dates_its_burst = variable.dtype.kind == "M" and bool(set(variable.dims) & set(gauge.dims))
            is_start = variable.size == 1 and variable.dtype.kind in "Mfiu" and (dates_its_burst or _says(_START, name))
            if is_start and self._read(str(name), are_samples=False)[0].dtype.kind == "M":
                return self._take(str(name), "start", are_samples=False)
        return None

    def _step_of(self, name: str) -> float:
        times = self._read(name, are_samples=False)[0]
        return float(np.nanmedian(np.abs(np.diff(seconds_of(times[:_VALUES_JUDGED])))))

    def _burst_dimensions(self, record: xr.DataArray) -> tuple[str, str] | None:
        """Those of the bursts and of their samples, if the record has such."""
        told = words_of(record.attrs.get(TOLD, ""))
        dims = sorted((str(dim) for dim in record.dims if not _says(_PLACES, dim)), key=record.sizes.__getitem__)[-2:]
        if len(dims) < 2 or "gauges" in told:
            return None
        if name := self._along(*dims):
            times = self.ds.variables[name].squeeze()
            values = self._read(name)[0]
            steps = [np.nanmedian(np.abs(np.diff(values, axis=axis)).astype(float)) for axis in (0, 1)]
            sample, burst = (str(times.dims[axis]) for axis in np.argsort(steps))
            return (burst, sample) if min(steps) > 0 else None
        pairs = [(burst, sample) for burst, sample in (dims, dims[::-1]) if record.sizes[sample] >= FEWEST_SAMPLES]
        for burst, sample in pairs:
            starts = self._along(burst)
            have_starts = starts and (_says("samples?", sample) or self._step_of(starts) >= _SHORTEST_BURST_INTERVAL)
            if have_starts or _says(r"(n )?(bursts?|ensembles?)( \w+)?", burst):
                return burst, sample
        return pairs[0] if pairs and "burst" in f"{told} {words_of(str(record.name))}" else None

    def _of_bursts(self, record: xr.DataArray, burst: str, sample: str) -> xr.DataArray:
        count, length = record.sizes[burst], record.sizes[sample]
        record = flattened(record.chunk({sample: -1}) if record.chunks else record, burst, sample)
        if name := self._along(burst, sample):
            times = xr.Variable(self.ds.variables[name].squeeze().dims, self._take(name))
            return record.assign_coords(time=times.transpose(burst, sample).values.ravel())

        of_bursts, of_samples = self._along(burst), self._along(sample)
        within = self._take(of_samples, "time within its burst") if of_samples else None
        if of_samples and within is not None and _only_counts(within) and not units_of(self.ds.variables[of_samples]):
            within, self.used[of_samples] = None, "the samples' numbers"
        if of_bursts and within is not None:
            starts = self._take(of_bursts, "time of each burst's start", are_samples=False)
            within = from_seconds(seconds_of(within)) if starts.dtype.kind == "M" else seconds_of(within)
            return record.assign_coords(time=(starts[:, None] + within).ravel())
        record = self._with_stated_rate(record)
        if within is not None:
            return record.assign_coords(time=np.tile(seconds_of(within), count))
        if of_bursts is None:
            return record.assign_coords({BURST: ("time", np.repeat(np.arange(count), length))})
        starts = self._take(of_bursts, "time of each burst's start", are_samples=False)
        return record.assign_coords(
            {"time": np.repeat(starts, length), SAMPLE: ("time", np.tile(np.arange(length), count))}
        )

    def _time_dimension(self, record: xr.DataArray) -> str:
        """The one that has dates or is called so, or else the longest."""

        def merit(dim: str) -> tuple[bool, int]:
            return record[dim].dtype.kind == "M" or "time" in dim.lower(), record.sizes[dim]

        return max(map(str, record.dims), key=merit)

    def _times_along(self, dim: str, other_dims: list[str]) -> Array | None:
        if name := self._along(dim):
            return self._take(name)
        if name := self._along(dim, *other_dims):
            times = xr.Variable(self.ds.variables[name].squeeze().dims, self._take(name))
            first = times.isel(dict.fromkeys(other_dims, 0))
            if not times.broadcast_equals(first):
                raise SpectrumError(f"The gauges differ in their times, {name!r}. Save each in a file of its own.")
            return first.values
        if self.chosen and self._start() is None:
            raise SpectrumError(f"{mapping_text(time=self.chosen[0])} names times that are not as many as the samples.")
        is_axis = dim in self.ds.coords and self.chosen is None and self.ds[dim].dtype.kind in "fium"
        return self._take(dim) if is_axis else None

    def _of_a_series(self, record: xr.DataArray, checks_the_rate: bool) -> xr.DataArray:
        dim = self._time_dimension(record)
        times = self._times_along(dim, [str(other) for other in record.dims if other != dim])
        record = record.drop_vars(dim, errors="ignore").rename({dim: "time"} if dim != "time" else {})
        without_units = next((name for name, use in self.used.items() if use == "time"), None)
        could_count = without_units is not None and times is not None and _only_counts(times)
        if times is None or could_count or checks_the_rate:
            record = self._with_stated_rate(record)
        if could_count and (_says(_COUNTERS, without_units) or STATED_RATE in record.attrs):
            times, self.used[str(without_units)] = None, "the samples' numbers"

        is_one_burst = 1 in self.ds.variables[record.name].shape  # as where each burst has a file
        needs_a_start = times is None or (times.dtype.kind != "M" and is_one_burst)
        if needs_a_start and self.chosen != [] and (start := self._start()) is not None:
            times = np.full(record.sizes["time"], start) if times is None else start + from_seconds(times)
        return record if times is None else record.assign_coords(time=times)

    def over_time(self, record: xr.DataArray, checks_the_rate: bool) -> xr.DataArray:
        """The record with the dimension `time`, and with such times as there are.

        With `checks_the_rate`, a stated rate is set against the times. Otherwise it only stands in for them.
        """
        if dims := self._burst_dimensions(record):
            return self._of_bursts(record, *dims)
        return self._of_a_series(record, checks_the_rate)
