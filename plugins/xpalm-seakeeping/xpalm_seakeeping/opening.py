"""`open_rao`: telling the formats apart."""

import glob
import inspect
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr

import xpalm
from xpalm.reading import Format, InputFile

from .formats import arrays, capytaine, hydrostar, tables, veres, wamit
from .formats.text import check_last_number, text_of
from .found import Found
from .standard import CHECKED, is_standard, restored, standard
from .summary import summary

MOST_BYTES = 256 * 2**20
_OTHER_PROGRAMS = {
    "AQWA": r"(?m)^ *JOB +\w* +LINE\b",
    "OrcaFlex or OrcaWave": r"%YAML(?s:.*)# Program: Orca",
    "PDSTRIP": r"No\. of pressure points per section",
}


def _files(paths: Any) -> list[Path]:
    found: list[Path] = []
    for entry in [paths] if isinstance(paths, str | os.PathLike) else paths:
        name = os.path.expanduser(entry)
        matches = [name] if os.path.isfile(name) else sorted(glob.glob(name))
        if not matches:
            raise xpalm.ArgumentError(f"No file is named {name!r}. Check the path or the pattern.")
        found += map(Path, matches)
    if not found:
        raise xpalm.ArgumentError("The list of RAO files is empty. Name at least one.")
    if sum(path.stat().st_size for path in found) > MOST_BYTES:
        raise xpalm.TooLargeError(f"RAO files may hold up to {MOST_BYTES // 2**20} MB. Keep fewer speeds or headings.")
    return found


def _is_wamits(path: Path, text: str) -> bool:
    return path.suffix == ".4" or ("WAMIT" in text[:200] and not tables.sureness(InputFile(path)))


def _other_program(text: str) -> str | None:
    return next((name for name, sign in _OTHER_PROGRAMS.items() if re.search(sign, text[:5000])), None)


def _reader(files: list[Path]) -> tuple[str, Callable[..., Found], tuple[Any, ...]]:
    """The format's name, its reader, and what that takes."""
    path, text = files[0], text_of(files[0])
    if hydrostar.recognises(text):
        return "Hydrostar", hydrostar.read, (files,)
    if len(files) > 1:
        raise xpalm.ArgumentError("Only Hydrostar's RAOs come as several files. Pass one.")
    if text.startswith(("CDF", "\ufffdHDF")):
        return "Capytaine", capytaine.read_netcdf, (path,)
    if veres.recognises(text):
        return "VERES", veres.read, (text,)
    if _is_wamits(path, text):
        return "WAMIT", wamit.read, (text, path)
    if program := _other_program(text):
        raise xpalm.ArgumentError(
            f"This is the output of {program}, which is not read. Export its RAOs as a table, with columns of heading, "
            "frequency, and each motion's amplitude and phase."
        )
    return "a table", tables.read, (InputFile(path),)


def _keywords(function: Callable[..., Any]) -> list[str]:
    return [key for key, own in inspect.signature(function).parameters.items() if own.kind is own.KEYWORD_ONLY]


def _read(reader: Callable[..., Found], arguments: tuple[Any, ...], declared: dict[str, Any]) -> xr.DataArray:
    """The reader and the steps that all formats share each get the keywords that they take."""
    own, shared = _keywords(reader), _keywords(standard)
    if unknown := sorted(set(declared) - {*own, *shared}):
        known = ", ".join(dict.fromkeys([*own, *shared]))
        raise xpalm.ArgumentError(f"{unknown[0]} has no meaning for this format, which takes {known}.")
    found = reader(*arguments, **{key: value for key, value in declared.items() if key in own})
    return standard(found, **{key: value for key, value in declared.items() if key in shared})


def _of_xarray(rao: xr.DataArray | xr.Dataset, declared: dict[str, Any]) -> xr.DataArray:
    if isinstance(rao, xr.Dataset) or "radiating_dof" in rao.dims:
        opened = _read(capytaine.read_dataset if isinstance(rao, xr.Dataset) else capytaine.read, (rao,), declared)
        return opened.assign_attrs(source=rao.attrs.get("source", "Capytaine"), source_format="RAOs, from Capytaine")
    if CHECKED in rao.attrs and not declared:
        # A copy, so that a lazy result does not change when the user goes on to edit the RAOs.
        return rao.copy() if is_standard(rao) else restored(arrays.read(rao), rao.attrs)
    opened = _read(arrays.read, (rao,), declared)
    return opened.assign_attrs({"source": "a DataArray"} | rao.attrs | opened.attrs)


def open_rao(path: Any, **declared: Any) -> xr.DataArray:
    """Opens a ship's RAOs: VERES .re1, WAMIT .4, Hydrostar .rao, Capytaine's results, a table or a DataArray.

    Parameters
    ----------
    path
        A file, Hydrostar's files as a list or a pattern, a DataArray, or Capytaine's Dataset with the RAOs in it.
    **declared
        What the file does not say. A refusal names each that is needed: `ulen` and `iperio` for WAMIT, `phase` for
        Hydrostar, and for a table `heading_zero`, `heading_90`, `phase`, `axes`, `rotation_units`, `response_units`
        and `speed`. A table also takes `columns`, as in `{"heading": "Beta"}`.

        Every format takes `depth`; `wave_at`, the (x, y) from the origin of the wave that the file's phases count
        from; `symmetry`, as in `{"vbm": "even"}`; and `check=False`, which leaves out the long-wave check.

    Returns
    -------
    xarray.DataArray
        Complex, in m/m and rad/m, over `speed` (m/s), `relative_heading` (degrees), the waves' `omega` (rad/s) and
        `motion`. x is forward, y to port and z up, and the phase is a lead over the wave at the origin. Named responses
        follow the motions, in their `response_units` per metre. The attributes have the `origin`, the `depth` if it is
        known, and the outcome of the `long_wave_check`.

    Examples
    --------
    >>> rows = [f"{heading},{omega},1,0" for heading in (0, 45, 90, 135, 180) for omega in (0.1, 3)]
    >>> _ = Path("cork.csv").write_text("\\n".join(["heading (deg),omega (rad/s),heave re,heave im", *rows]))
    >>> said = {"heading_zero": "following", "heading_90": "starboard", "phase": "lead", "axes": "forward-port-up"}
    >>> open_rao("cork.csv", speed=0, **said).shape
    (1, 8, 2, 1)
    """
    if isinstance(path, xr.DataArray | xr.Dataset):
        return _of_xarray(path, declared)
    files = _files(path)
    prefix = f"{files[0].name}: " if len(files) == 1 else f"{files[0].name} and {len(files) - 1} more: "
    try:
        name, reader, arguments = _reader(files)
        rao = _read(reader, arguments, declared)
        if name in ("VERES", "WAMIT"):  # last, since the reader's own checks say more
            check_last_number(arguments[0])
    except xpalm.PalmError as error:
        raise type(error)(f"{prefix}{error}") from error
    except (ValueError, IndexError) as error:
        raise xpalm.ArgumentError(f"{files[0].name} is truncated or damaged ({error}). Export it again.") from error
    return rao.assign_attrs(source=", ".join(file.name for file in files), source_format=f"RAOs, from {name}")


def _sureness(file: InputFile) -> float:
    if file.dataset is not None:
        return float("radiating_dof" in file.dataset.dims)
    is_a_solvers = hydrostar.recognises(file.head) or veres.recognises(file.head) or _is_wamits(file.path, file.head)
    return 1.0 if is_a_solvers or _other_program(file.head) else tables.sureness(file)


FORMAT = Format("RAOs", "rao", _sureness, open_rao, figures=summary)
