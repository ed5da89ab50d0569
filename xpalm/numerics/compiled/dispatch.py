"""An entry point as Python calls it."""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numba

from .caching import KernelCache
from .failures import blamed
from .waiting import announce_compiling, collector_paused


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
        self._has_cache = KernelCache(function).attach_to(dispatcher)
        self._has_run = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._dispatcher, name)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != len(self._parameters.parameters):
            bound = self._parameters.bind(*arguments, **keywords)  # a wrong call raises here, and is not Numba's fault
            bound.apply_defaults()
            arguments = bound.args

        if self._has_run:
            return self._dispatch(arguments)

        if not self._has_cache:  # a cache knows whether there will be a wait, and announces it itself
            announce_compiling(will_be_cached=False)
        with collector_paused():
            result = self._dispatch(arguments)
        self._has_run = True
        return result

    def _dispatch(self, arguments: tuple[Any, ...]) -> Any:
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
