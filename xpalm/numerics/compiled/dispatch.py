"""An entry point as Python calls it."""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numba

from .caching import KernelCache
from .failures import blamed


class EntryPoint:
    """Calls Numba's dispatcher, which compiles the function for each new set of argument types.

    A failure to compile comes out as a `CompilerError`, and an error of the running kernel as itself. Attributes such
    as `signatures` and `stats` are the dispatcher's.
    """

    def __init__(self, function: Callable[..., Any], dispatcher: Any) -> None:
        functools.update_wrapper(self, function)
        self._dispatcher = dispatcher
        self._name = function.__name__
        self._parameters = inspect.signature(function)
        KernelCache(function).attach_to(dispatcher)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._dispatcher, name)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != len(self._parameters.parameters):
            bound = self._parameters.bind(*arguments, **keywords)  # a wrong call raises here, and is not Numba's fault
            bound.apply_defaults()
            arguments = bound.args

        earlier = sys.exception()
        try:
            return self._dispatcher(*arguments)
        except Exception as error:
            if self._is_compiled_for(arguments):
                raise
            raise blamed(error, f"the kernel {self._name} does not compile", earlier)  # noqa: B904 (sets the cause)

    def _is_compiled_for(self, arguments: tuple[Any, ...]) -> bool:
        try:
            return tuple(numba.typeof(argument) for argument in arguments) in self._dispatcher.signatures
        except Exception:  # Numba cannot even tell their types
            return False
