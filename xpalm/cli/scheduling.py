"""Where a sweep's blocks are computed: in this process, or on a dask cluster."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..errors import ArgumentError
from .worker_warnings import with_their_warnings

_CONNECTING_SECONDS = 15


@contextmanager
def scheduler(workers: int | None, address: str | None) -> Iterator[tuple[Callable[..., Any], int]]:
    """A function that computes keys of a graph, and how many calls of it to keep going at once."""
    import dask
    from dask.system import CPU_COUNT

    if workers and address:
        raise ArgumentError("Both --workers and --scheduler are given. Start a cluster or join one.")
    if not workers and not address:
        yield dask.get, dask.config.get("num_workers", None) or CPU_COUNT
        return
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise ArgumentError("Clusters need the extra xpalm[distributed]: pip install distributed") from None
    with ExitStack() as stack:
        if workers:
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                silence_logs=logging.ERROR,
            )
            address = stack.enter_context(cluster).scheduler_address
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False))
        except (OSError, ValueError) as error:
            raise ArgumentError(f"No dask scheduler answers at {address} ({error}). Check the address.") from error
        yield stack.enter_context(with_their_warnings(client)), 2 * max(sum(client.nthreads().values()), 2)
