"""Reading the same chunked spectra in several passes.

Dask keeps a chunk until every task that needs it has run. The last pass of a pool waits for sums over all the records,
so it would keep the whole hindcast. Each pass therefore gets a copy of the graph that reads the spectra.
"""

from typing import Any


def _first(value: Any, *_: Any) -> Any:
    return value


def read_anew(array: Any, earlier: list[Any]) -> Any:
    """The same dask array from tasks of its own, none of which runs before the arrays `earlier` are computed.

    This is what `dask.graph_manipulation.bind` is for, but that breaks the graphs of sliced and rechunked arrays.
    """
    import dask.array as da
    from dask.base import tokenize
    from dask.core import flatten
    from dask.highlevelgraph import HighLevelGraph

    try:
        from dask._task_spec import Task, TaskRef, convert_legacy_graph
    except ImportError:  # the answer is the same without, but takes more memory
        return array
    graph = convert_legacy_graph(dict(array.__dask_graph__()))
    if not all(key in graph for key in flatten(array.__dask_keys__())):  # a cluster holds it already
        return array

    suffix = tokenize(array.name, [other.name for other in earlier])[:12]

    def renamed(key: Any) -> Any:
        return (f"{key[0]}-{suffix}", *key[1:]) if isinstance(key, tuple) else f"{key}-{suffix}"

    gate = f"pass-{suffix}"
    waits_for = [TaskRef(key) for other in earlier for key in flatten(other.__dask_keys__())]
    tasks: dict[Any, Any] = {gate: Task(gate, _first, None, *waits_for)}
    for key, node in graph.items():
        own = {other: renamed(other) for other in node.dependencies if other in graph}
        if node.dependencies:
            tasks[renamed(key)] = node.substitute(own, key=renamed(key))
        else:
            tasks[renamed(key)] = Task(renamed(key), _first, node, TaskRef(gate))
    layers = HighLevelGraph.from_collections(renamed(array.name), tasks, dependencies=earlier)
    return da.Array(layers, renamed(array.name), array.chunks, meta=array)
