"""From a dataset's variables to a record. netCDF, Zarr and MATLAB files all come this way."""

import numpy as np
import xarray as xr

from ...errors import SpectrumError
from ...records.timing import FLAGGED
from ...spectra.description import inventory
from ...units import units_of
from ..spectra.variables import UNRELATED, described
from ..tables.account import Account, account_in, account_of, tell
from ..tables.choices import IGNORE, Choices, mapping_text
from ..tables.headers import parse_header
from . import flags, instruments, upwards
from .dataset_flags import flags_of, marks_of
from .dataset_times import Timing
from .joining import BURST_ATTRIBUTES
from .variables import TOLD, chosen_variables, leaf_of, likely_gauges, plain_elevations, sense_of, struct_of

IGNORED = rf"{UNRELATED}|^wave|^xyz[XY]|^(lat|lon)\w*$|surge|sway|^(burst|sample)$"
_CHUNK = 2**20  # samples
_SAYS_OF_A_VARIABLE = ("standard_name", "long_name", "instrument", "sensor", "source", "comment")
_SAYS_OF_A_FILE = ("instrument", "sensor", "platform", "title", "source", "inst_type", "description")


def lazily(ds: xr.Dataset) -> xr.Dataset:
    """A matrix of bursts is cut between them, into chunks of about as many samples as a series' are."""
    chunks = dict.fromkeys(ds.dims, _CHUNK)
    for variable in ds.data_vars.values():
        if variable.ndim > 1 and min(variable.shape[0], variable.shape[-1]) > 64:  # more than any array of gauges
            chunks[variable.dims[0]] = max(_CHUNK * variable.shape[0] // variable.size, 1)
    return ds.chunk(chunks)


def _gauge_names(ds: xr.Dataset, chosen: dict[str, list[str]]) -> list[str]:
    named = chosen.get("elevation", []) + chosen.get("air_gap", [])
    spare = ds.drop_vars([name for names in chosen.values() for name in names])
    if not (names := named or plain_elevations(spare) or likely_gauges(spare)):
        raise SpectrumError(
            f"No surface elevation is found by its name or its CF standard name. The file has {inventory(ds)}. "
            "Name it with columns={'elevation': 'NAME'}."
        )
    if len({(ds[name].dims, ds[name].attrs.get("units")) for name in names}) > 1:
        raise SpectrumError(
            f"{' and '.join(names)} differ in shape or units. Choose one, as in {mapping_text(elevation=names[0])}."
        )
    if not named and len(set(map(struct_of, names))) > 1:
        raise SpectrumError(
            f"{' and '.join(names)} may differ in their times. Choose one, as in {mapping_text(elevation=names[0])}."
        )
    return names


def _upwards(variable: xr.DataArray, role: str, account: Account) -> xr.Variable:
    sense, label = sense_of(variable, role == "air_gap"), repr(variable.name)
    if sense.is_contradicted or not sense.is_stated:
        tell(account, upwards.either_way(label, sense.is_down, mapping_text(elevation=f"{variable.name} (down)")))
    elif sense.is_down:
        account.notes.append(upwards.turned_over(label))
    return -variable.variable.astype(float) if sense.is_down else variable.variable


def _marks(
    ds: xr.Dataset, name: str, flag_names: list[str], used: dict[str, str], account: Account
) -> xr.Variable | None:
    """True at this gauge's flagged samples. None if it has no flags that can be applied."""
    marks = None
    for flag_name in flag_names:
        if not set(ds[flag_name].dims) <= set(ds[name].dims):
            raise SpectrumError(f"The flags in {flag_name!r} do not have the shape of {name!r}. Name other ones.")
        if (own := marks_of(ds[flag_name], str(ds.attrs.get("Conventions", "")), account)) is not None:
            marks = own.variable if marks is None else marks | own.variable
            used[flag_name] = "quality"
    return marks


def _gauge(
    ds: xr.Dataset, name: str, chosen: dict[str, list[str]], used: dict[str, str], account: Account
) -> xr.DataArray:
    """One variable, measured upwards and with its flagged samples marked."""
    variable, marks = ds[name], None
    if FLAGGED in variable.coords:  # xpalm's own result, saved
        marks, used[FLAGGED] = variable[FLAGGED].variable.notnull(), "the flagged samples"
        variable = variable.copy(data=variable.variable.fillna(variable[FLAGGED].variable).data)
    flag_names = [own for own in chosen.get("flag", flags_of(ds, name)) if own not in chosen.get(IGNORE, [])]
    if (own := _marks(ds, name, flag_names, used, account)) is not None:
        marks = own if marks is None else marks | own

    role = "air_gap" if name in chosen.get("air_gap", []) else "elevation"
    labels = {key: own.variable for key, own in variable.coords.items() if own.dims == (key,)}
    record = xr.DataArray(_upwards(variable, role, account), labels, name=name).assign_attrs(variable.attrs)
    if units := units_of(variable) or parse_header(leaf_of(name)).units:
        record.attrs["units"] = units
    if marks is None:
        return record
    return flags.with_marks(record, (xr.zeros_like(record.variable, bool) | marks).data)


def _side_by_side(gauges: list[xr.DataArray]) -> xr.DataArray:
    if len(gauges) == 1:
        return gauges[0]
    if any(flags.IS_MARKED in gauge.coords for gauge in gauges):
        gauges = [
            g if flags.IS_MARKED in g.coords else flags.with_marks(g, xr.zeros_like(g, bool).data) for g in gauges
        ]
    marks = [flags.IS_MARKED] if flags.IS_MARKED in gauges[0].coords else []
    return xr.concat(gauges, "gauge", coords=marks, compat="override").assign_coords(gauge=[g.name for g in gauges])


def _with_instrument(record: xr.DataArray, ds: xr.Dataset, names: list[str]) -> xr.DataArray:
    saved = record.attrs.pop("instrument", None)
    if saved in (instruments.BUOY, instruments.FIXED):
        return instruments.from_instrument(record, saved, "its attribute 'instrument' says so")
    texts = {f"the name {name!r}": name for name in names}
    for name in names:
        texts |= {f"the {key} of {name!r}": str(ds[name].attrs.get(key, "")) for key in _SAYS_OF_A_VARIABLE}
    for key, value in ds.attrs.items():
        if str(key).lower().startswith(_SAYS_OF_A_FILE):
            texts[f"the file's {key}"] = str(value)
    return instruments.with_instrument(record, texts)


def _with_labels(record: xr.DataArray, ds: xr.Dataset, name: str, used: dict[str, str]) -> xr.DataArray:
    """With the coordinates that do not vary in time, such as a station's position. Its other dimension is `gauge`."""
    others = [dim for dim in record.dims if dim != "time"]
    steady = {key: own.variable for key, own in ds[name].squeeze().coords.items() if set(own.dims) <= set(others)}
    record = record.assign_coords({key: own for key, own in steady.items() if key != "time" and key not in used})
    used |= {str(dim): "gauge" for dim in others if dim in ds.variables}
    return record.rename({others[0]: "gauge"}) if len(others) == 1 and others != ["gauge"] else record


def read_dataset(
    ds: xr.Dataset, columns: Choices | None, use_flags: bool, checks_the_rate: bool = False
) -> xr.DataArray:
    """Over `time`, and perhaps `gauge`. With `checks_the_rate`, a rate that it states must agree with its times."""
    ds, chosen = chosen_variables(ds, columns)
    names, account = _gauge_names(ds, chosen), Account()
    used = dict.fromkeys(names, "elevation")
    chosen |= {} if use_flags else {"flag": []}
    record = _side_by_side([_gauge(ds, name, chosen, used, account) for name in names]).squeeze(drop=True)
    if not record.dims or record.dtype.kind not in "fiu":
        raise SpectrumError(f"{names[0]!r} holds no series of numbers. The file has {inventory(ds)}.")

    struck_out = chosen.get(IGNORE, [])
    record = Timing(ds.drop_vars(struck_out), chosen.get("time"), used, account).over_time(record, checks_the_rate)
    record = _with_labels(record, ds, names[0], used)

    if not use_flags:
        struck_out = struck_out + [flag for name in names for flag in flags_of(ds, name)]
    fields = {name: text for name, text in described(ds).items() if name not in struck_out}
    account.ignored += map(repr, struck_out)
    whole = account_in(account_of(fields, used, IGNORED).attrs, account.attrs)
    record.attrs.pop(TOLD, None)
    record.attrs |= {key: np.atleast_1d(record.attrs[key]) for key in BURST_ATTRIBUTES if key in record.attrs}
    return _with_instrument(record.assign_attrs(whole.attrs), ds, names)
