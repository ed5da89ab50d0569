"""The variables of a MATLAB file. SciPy reads versions 4 to 7, and the netCDF library reads 7.3, which is HDF5."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import SpectrumError
from ...theory.arrays import Array

Value = Array | str | None
"""Real numbers in MATLAB's own shape, or a line of text. None stands for anything else, such as an object."""

_HEADER_BYTES = 128
_DAMAGE = (OSError, ValueError, TypeError, IndexError, RuntimeError, zlib.error)  # what the readers raise on it
_VERSION_4_TYPES = {order + 10 * precision + kind for order in (0, 1000) for precision in range(6) for kind in (0, 1)}


def _header(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEADER_BYTES)


def is_matlab(path: Path) -> bool:
    """Version 4 has no signature. It begins with a code for the type of its first matrix."""
    if path.is_dir():
        return False
    header = _header(path)
    if header.startswith(b"MATLAB") and header[126:] in (b"IM", b"MI"):
        return True
    if path.suffix.lower() != ".mat" or len(header) < 20:
        return False
    return any(struct.unpack(order, header[:4])[0] in _VERSION_4_TYPES for order in ("<i", ">i"))


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Value]]:
    """Of what SciPy gives."""
    if type(value) is not np.ndarray or value.size == 0:
        yield name, None
    elif value.dtype.names:
        yield from _leaves_of_structs(name, value.ravel())
    elif value.dtype == object and value.size == 1:
        yield from _leaves(name, value.item())
    elif value.dtype.kind == "U" and value.size == 1:
        yield name, str(value.item())
    else:
        yield name, value if value.dtype.kind in "fiub" else None


def _leaves_of_structs(name: str, structs: Array) -> Iterator[tuple[str, Value]]:
    """An array of structs whose fields are alike is one struct of matrices, with a row for each element."""
    elements = [
        dict(leaf for field in structs.dtype.names or () for leaf in _leaves(field, own[field])) for own in structs
    ]
    shapes = [{field: np.shape(value) for field, value in element.items()} for element in elements]  # type: ignore[arg-type]
    if any(own != shapes[0] for own in shapes):
        for number, element in enumerate(elements, 1):
            yield from ((f"{name}({number}).{field}", value) for field, value in element.items())
        return
    for field in elements[0]:
        values: list[Any] = [element[field] for element in elements]
        are_numbers = all(isinstance(value, np.ndarray) for value in values)
        is_one_setting = np.size(values[0]) == 1 and all(np.array_equal(value, values[0]) for value in values)
        yield f"{name}.{field}", values[0] if is_one_setting else np.stack(values) if are_numbers else None


def _read_with_scipy(path: Path) -> dict[str, Value]:
    from scipy.io import loadmat

    stored = loadmat(path, appendmat=False)
    return dict(leaf for name, value in stored.items() if name[:2] != "__" for leaf in _leaves(name, value))


def _value_in_hdf5(variable: Any) -> Value:
    attrs = variable.__dict__
    if "MATLAB_empty" in attrs or "MATLAB_object_decode" in attrs or np.dtype(variable.dtype).kind not in "fiu":
        return None
    variable.set_auto_maskandscale(False)
    values = variable[...].T  # HDF5 has MATLAB's axes in reverse
    if attrs.get("MATLAB_class") == "char":
        return "".join(map(chr, values.ravel())) if values.size == max(values.shape) else None
    return values


def _leaves_in_hdf5(prefix: str, group: Any) -> Iterator[tuple[str, Value]]:
    for name, variable in group.variables.items():
        yield prefix + name, _value_in_hdf5(variable)
    for name, inner in group.groups.items():
        if inner.__dict__.get("MATLAB_class") == "struct" and (inner.variables or inner.groups):
            yield from _leaves_in_hdf5(f"{prefix}{name}.", inner)
        elif name == "#refs#":  # the library does not list the variables that point into it
            yield "cell arrays or objects", None
        elif not name.startswith("#"):
            yield prefix + name, None


def _read_hdf5(path: Path) -> dict[str, Value]:
    import netCDF4

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of each variable whose type it skips
        with netCDF4.Dataset(path) as root:
            return dict(_leaves_in_hdf5("", root))


def names_in(path: Path) -> list[str]:
    """Without reading the values. There are none for version 7.3, or for a file that is damaged."""
    from scipy.io.matlab import MatReadError, whosmat

    try:
        return [name for name, _, _ in whosmat(path, appendmat=False)]
    except (MatReadError, *_DAMAGE):
        return []


def read_variables(path: Path) -> dict[str, Value]:
    """By their names in MATLAB, as `eta` or `data.eta`."""
    from scipy.io.matlab import MatReadError

    try:
        return _read_hdf5(path) if _header(path).startswith(b"MATLAB 7.3") else _read_with_scipy(path)
    except (MatReadError, *_DAMAGE) as error:
        raise SpectrumError(
            f"This MATLAB file is truncated or damaged, or holds what cannot be read ({error}). Save the record again "
            "as plain arrays, as in save('record.mat', 't', 'eta', '-v7')."
        ) from error
