"""The key under which a kernel is cached: a hash of everything that is compiled into it.

Numba freezes whatever a kernel reads, but its own cache watches only the kernel's file. The key here follows the same
references that the compiler does, from the kernel's bytecode to the globals that it names, and on through every
function among those. It hashes the values in memory. So it does not matter which module a constant came from, how a
table was computed, whether a file has been edited since it was imported, or whether there are source files at all.

Three things reach the compiler without being named by a kernel, and are hashed besides: the classes of its arguments,
the code of this package, which registers types and operators with Numba, and the versions of the libraries.

The key errs on the safe side. It may cover more than is compiled in, and an object that it cannot see into changes it
in every process. Both only cost a compilation.
"""

import hashlib
import io
import pickle
import pkgutil
import sys
from collections.abc import Callable, Iterator
from enum import Enum
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# Their functions and classes are known by name and version. All others are known by their content.
_LIBRARIES = ("llvmlite", "numba", "numpy", "scipy")

_KEY_DIGITS = 16  # hexadecimal; two versions of a kernel share a key once in 2⁶⁴

_first_hashes: dict[FunctionType, str] = {}


class ChangedError(Exception):
    """A function, or something that it reads, has changed while the process ran. Numba may hold either version."""


def cache_key(kernel: Callable[..., Any], signature: Any) -> str:
    """For this kernel, with the Numba types of its arguments."""
    hasher = _Hasher()
    own = [hasher.of(kernel), *map(hasher.of, _classes_in(signature))]
    return _hash(_of_toolchain(), *own)[:_KEY_DIGITS]


def modules_of_this_package() -> list[str]:
    """Their full names."""
    package = import_module(str(__package__))
    return sorted(module.name for module in pkgutil.walk_packages(package.__path__, f"{__package__}."))


@cache
def _of_toolchain() -> str:
    names = modules_of_this_package()
    if __name__ not in names:
        raise LookupError(f"The modules of {__package__} cannot be listed.")
    codes = [find_spec(name).loader.get_code(name) for name in names]  # type: ignore[union-attr]
    versions = [import_module(library).__version__ for library in _LIBRARIES]
    return _Hasher().of([sys.version_info[:2], versions, codes])


def _hash(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _is_of_a_library(module_name: str | None) -> bool:
    package = str(module_name).partition(".")[0]
    return package in _LIBRARIES or package in sys.stdlib_module_names


def _classes_in(signature: Any) -> list[type]:
    """The NamedTuples and the like. Pickling finds them however deep they lie, with no knowledge of Numba's types."""
    found: list[type] = []

    class Collector(pickle.Pickler):
        def persistent_id(self, part: Any) -> str | None:
            if isinstance(part, type) and not _is_of_a_library(part.__module__):
                found.append(part)
                return part.__qualname__
            return None

    Collector(io.BytesIO()).dump(signature)
    return sorted(set(found), key=lambda own: (own.__module__, own.__qualname__))


def _names_in(code: CodeType) -> set[str]:
    """Of the globals and attributes that this code, or a function within it, may read."""
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _named(namespace: dict[str, Any], names: set[str], within: tuple[ModuleType, ...] = ()) -> Iterator[Any]:
    """The names that the namespace has, with their values. A module is searched in turn, for `module.CONSTANT`."""
    for name in sorted(names & namespace.keys()):
        value = namespace[name]
        yield name, value
        if isinstance(value, ModuleType) and not _is_of_a_library(value.__name__) and value not in within:
            yield from _named(vars(value), names, (*within, value))


class _Hasher:
    """Hashes values by their content, alike in every process. Paths and line numbers do not count."""

    def __init__(self) -> None:
        self._functions: dict[FunctionType, str] = {}

    def of(self, value: Any) -> str:
        return _hash(type(value).__qualname__, self._content(value))

    def _content(self, value: Any) -> object:
        if isinstance(value, np.ndarray | np.generic):
            return repr(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, tuple | list):
            return getattr(value, "_fields", None), [self.of(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(self.of(item) for item in value)
        if isinstance(value, dict):
            return [self.of(item) for item in value.items()]
        if isinstance(value, Enum):
            return value.name, self.of(value.value)
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, CodeType):
            return self._content_of_code(value)
        if isinstance(value, type):
            return self._content_of_class(value)
        if isinstance(value, FunctionType):
            return self._of_function(value)
        if hasattr(value, "__wrapped__"):  # a step, an intrinsic or another entry point
            return self.of(value.__wrapped__)
        return repr(value)  # exact for numbers, text and dtypes

    def _content_of_code(self, code: CodeType) -> object:
        arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags
        names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
        return code.co_code, code.co_exceptiontable, arguments, names, self.of(code.co_consts)

    def _content_of_class(self, own: type) -> object:
        """Compiled code knows a NamedTuple's fields and their defaults, and an enumeration's members."""
        fields = getattr(own, "_fields", None)
        defaults = getattr(own, "_field_defaults", None)
        members = dict(own.__members__) if issubclass(own, Enum) else None
        return own.__module__, own.__qualname__, self.of([fields, defaults, members])

    def _of_function(self, function: FunctionType) -> str:
        name = f"{function.__module__}.{function.__qualname__}"
        if _is_of_a_library(function.__module__):
            return name
        if function not in self._functions:
            self._functions[function] = name  # stands in, if the function refers to itself
            content = [
                name,
                function.__code__,
                function.__defaults__,
                function.__kwdefaults__,
                vars(function),  # with the options of its decorator
                [cell.cell_contents for cell in function.__closure__ or ()],
                list(_named(function.__globals__, _names_in(function.__code__))),
            ]
            self._functions[function] = self.of(content)
            if _first_hashes.setdefault(function, self._functions[function]) != self._functions[function]:
                raise ChangedError(name)
        return self._functions[function]
