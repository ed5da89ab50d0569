"""Bringing the warnings of a cluster's workers back to the command, whose answer and report must have them."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..errors import PalmWarning

_SECONDS_BETWEEN_CALLS = 2.0  # on all the workers; a call after every block would slow a large cluster

# These live in each worker's process.
_heard: dict[str, None] = {}
_listening: list[ExitStack] = []


def _listen() -> list[str]:
    """Begins to, if this process does not yet, as after a restart. Gives what it has heard."""
    if not _listening:
        _listening.append(stack := ExitStack())
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", PalmWarning)
        show = warnings.showwarning

        def keep(message: Warning | str, category: type[Warning], *details: Any, **more: Any) -> None:
            if issubclass(category, PalmWarning):
                _heard[str(message)] = None
            else:
                show(message, category, *details, **more)

        warnings.showwarning = keep
    return list(_heard)


def _stop_listening() -> list[str]:
    while _listening:
        _listening.pop().close()
    heard = list(_heard)
    _heard.clear()
    return heard


def _repeat(client: Any, on_each_worker: Callable[[], list[str]]) -> None:
    for heard in client.run(on_each_worker, on_error="ignore").values():
        for message in heard:
            warnings.warn(message, PalmWarning, stacklevel=2)


@contextmanager
def with_their_warnings(client: Any) -> Iterator[Callable[..., Any]]:
    """Gives the client's `get`, which now also repeats here what the workers warn of."""
    lock, last_call = threading.Lock(), time.monotonic()

    def get(*args: Any) -> Any:
        nonlocal last_call
        values = client.get(*args)
        with lock:
            if time.monotonic() - last_call > _SECONDS_BETWEEN_CALLS:
                _repeat(client, _listen)
                last_call = time.monotonic()
        return values

    _repeat(client, _listen)
    try:
        yield get
    finally:
        if client.status == "running":
            _repeat(client, _stop_listening)
