"""The unfinished state of a sweep, in OUT.partial: a Zarr store, what it is a sweep of, and which blocks are done.

Blocks come back to this process and are written here, so a cluster needs no access to the output's disk.
"""

import hashlib
import json
import shutil
import sys
import tempfile
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice, product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr
from filelock import FileLock, Timeout

from ..engine.labels import WARNINGS
from ..engine.pooling.exposure import alternatives_among, as_in, time_weights
from ..engine.pooling.long_term import long_term
from ..engine.pooling.pooled import dims_to_pool, settled
from ..errors import ArgumentError
from ..io.spectra import ndbc
from ..memory import require_room

Block = tuple[int, ...]
UNFINISHED = "xpalm_unfinished"  # an attribute of the store, so that even a copy of it is not taken for a result


def fingerprints(paths: list[Path]) -> list[list[str]]:
    """Changes when a file's size or time of change does. Reading a whole hindcast to hash it would take too long."""
    found = []
    for path in paths:
        members = sorted(path.rglob("*")) if path.is_dir() else [path, *ndbc.direction_files(path)]
        facts = [
            (str(p.relative_to(path.parent)), p.stat().st_size, p.stat().st_mtime_ns) for p in members if p.is_file()
        ]
        found.append([path.name, hashlib.sha256(repr(facts).encode()).hexdigest()])
    return found


def _keys(array: Any) -> Any:
    """dask's keys of an array, as an array with one for each block."""
    from dask.core import flatten

    keys = list(flatten(array.__dask_keys__()))
    return np.fromiter(keys, object, len(keys)).reshape(array.numblocks)


def _part(place: dict[Hashable, int], dim: Hashable) -> slice:
    return slice(place[dim], place[dim] + 1) if dim in place else slice(None)


def _as_lists(pieces: Any) -> Any:
    return [_as_lists(piece) for piece in pieces] if isinstance(pieces, tuple | list) else pieces


class Pooling(NamedTuple):
    """What a sweep pools, and when. Alternatives wait, since each one's risk needs all its time pooled first."""

    in_blocks: list[Hashable]
    at_the_end: list[Hashable]
    alternatives: list[Hashable]

    @classmethod
    def of(cls, result: xr.Dataset, dims: list[str], said: list[str], is_voyage: bool) -> "Pooling":
        """A voyage's legs differ in duration, so they are pooled as a whole."""
        if dims:  # what cannot be pooled is refused before any work is done
            long_term(result.drop_attrs(deep=False), dims_to_pool(result, dims), alternatives=said)
        own = [as_in(result, dim) for dim in dims]
        alternatives = alternatives_among(result, own, said)
        in_blocks = [] if is_voyage else [dim for dim in own if dim not in alternatives]
        return cls(in_blocks, [dim for dim in own if dim not in in_blocks], alternatives)


class Stage:
    """A block spans the dimensions that only some variables have, so that it is a whole result and can be pooled."""

    def __init__(
        self,
        output: Path,
        result: xr.Dataset,
        pooling: Pooling,
        manifest: dict[str, Any],
        overwrite: bool,
        shared: list[Any],
    ) -> None:
        """`shared` are dask arrays that all blocks depend on. They are computed once, and anew on resuming."""
        self._shared = shared
        self.folder = output.with_name(f"{output.name}.partial")
        self.store, self.pooling = self.folder / "store", pooling
        self.pool = pool = pooling.in_blocks
        if any(variable.chunks is None for variable in result.data_vars.values()):
            raise ArgumentError("The files hold no records.")
        self._result = result.assign_coords(result.coords.to_dataset().compute().coords)
        self._template = long_term(self._result, pool) if pool else self._result
        weights = time_weights(self._result, pool)
        self._weights = weights.set_dims({**weights.sizes, **{dim: result.sizes[dim] for dim in pool}})
        first, *others = result.data_vars.values()
        self._chunks = {d: c for d, c in first.chunksizes.items() if all(d in other.dims for other in others)}
        if outside := [dim for dim in pool if dim not in self._chunks]:
            raise ArgumentError(f"--pool {outside[0]}: only dimensions of sea states can be pooled.")
        self.count = prod(map(len, self._chunks.values()))
        size = sum(prod(self._chunks.get(d, [n])[0] for d, n in v.sizes.items()) for v in result.data_vars.values())
        require_room(64 * size, "The result for one sea state", "Ask for fewer points.")
        blocks = {str(dim): [len(chunks), chunks[0]] for dim, chunks in self._chunks.items()}
        self._manifest, self._overwrite = json.loads(json.dumps(manifest | {"blocks": blocks})), overwrite
        self.done: set[Block] = set()
        self.warnings: list[str] = []  # that the finished blocks gave, in this run or an earlier one

    def __enter__(self) -> Self:
        record = self.folder / "sweep.json"
        if self.folder.exists() and not (self.folder / "journal").exists() and any(self.folder.iterdir()):
            raise ArgumentError(f"{self.folder} is in the way, and is no unfinished sweep. Move it.")
        self.folder.mkdir(exist_ok=True)
        self._journal, self._lock = (self.folder / "journal").open("a+"), FileLock(self.folder / "lock", blocking=False)
        try:
            self._acquire()
            earlier = json.loads(record.read_text()) if record.exists() else None
            if earlier == self._manifest and self.store.exists():
                self._journal.seek(0)
                lines = self._journal.read().split("\n")
                self.done = {tuple(json.loads(line)) for line in lines if line.endswith("]")}
                self.warnings = json.loads(warned.read_text()) if (warned := self.folder / "warnings").exists() else []
                return self
            if earlier and earlier != self._manifest and not self._overwrite:
                changed = ", ".join(key for key in self._manifest if self._manifest[key] != earlier.get(key))
                raise ArgumentError(
                    f"{self.folder} holds an unfinished sweep that differs from this one in: {changed}. "
                    "Run that one's command to resume it, or pass --overwrite to start again."
                )
            with self.writing(self.store):
                self._start(record)
        except BaseException:
            self._journal.close()
            self._lock.release()
            raise
        return self

    def __exit__(self, error: type[BaseException] | None, *details: object) -> None:
        self._journal.close()
        self._lock.release()
        if error is None or not self.done:
            shutil.rmtree(self.folder)

    def discard(self, path: Path) -> None:
        """Moves it out of the way in one step. It is deleted with this folder."""
        path.replace(Path(tempfile.mkdtemp(dir=self.folder)) / path.name)

    def _acquire(self) -> None:
        try:
            self._lock.acquire()
        except Timeout:
            raise ArgumentError(f"Another sweep is writing to {self.folder}. Wait for it, or stop it.") from None
        except (OSError, NotImplementedError):
            pass  # some network file systems have no locks

    @contextmanager
    def writing(self, path: Path) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError) as error:  # the netCDF library raises the second
            raise OSError(
                f"Cannot write {path}: {getattr(error, 'strerror', None) or error}. The finished blocks "
                f"({len(self.done)} of {self.count}) are kept in {self.folder}. Make room, and run the same command "
                "again to resume."
            ) from error

    def _start(self, record: Path) -> None:
        import dask.array as da

        record.unlink(missing_ok=True)
        (self.folder / "warnings").unlink(missing_ok=True)
        self._journal.truncate(0)
        shutil.rmtree(self.store, ignore_errors=True)
        parts: dict[Hashable, int] = {dim: len(self._chunks[dim]) for dim in self.pool}
        variables, encoding = {}, {}
        for name, variable in self._template.data_vars.items():
            sizes = parts | dict(variable.sizes)
            chunks = [
                1 if d in parts else self._chunks.get(d, self._result.chunksizes.get(d, [n]))[0]
                for d, n in sizes.items()
            ]
            variables[name] = xr.Variable(tuple(sizes), da.empty(tuple(sizes.values()), chunks=-1), variable.attrs)
            encoding[name] = {"chunks": tuple(chunks)} if chunks else {}
        empty = xr.Dataset(variables, self._template.coords, self._template.attrs | {UNFINISHED: "yes"})
        empty.to_zarr(self.store, compute=False, encoding=encoding, zarr_format=2, consolidated=True, safe_chunks=False)
        record.with_suffix(".new").write_text(json.dumps(self._manifest))
        record.with_suffix(".new").replace(record)

    def compute(self, get: Callable[..., Any], threads: int, quiet: bool, warned: list[str]) -> None:
        """`warned` grows as the blocks give warnings."""
        import dask
        import zarr
        from dask.optimization import cull
        from tqdm import tqdm

        lazy = self._result.reset_coords(drop=True)
        graph = dict(lazy.__dask_graph__())
        if len(self.done) < self.count and (common := [key for array in self._shared for key in _keys(array).flat]):
            graph |= zip(common, get(cull(graph, common)[0], common), strict=True)
        group = zarr.open_group(self.store, mode="r+")
        stored = {name: group[str(name)] for name in self._template.data_vars}
        starts = {dim: np.cumsum([0, *chunks]) for dim, chunks in self._chunks.items()}

        all_keys = {name: _keys(variable.data) for name, variable in lazy.items()}

        def compute_block(block: Block) -> Block:
            place = dict(zip(self._chunks, block, strict=True))
            keys = [all_keys[n][(*(_part(place, dim) for dim in v.dims), ...)].tolist() for n, v in lazy.items()]
            pieces = get(cull(graph, list(dask.core.flatten(keys)))[0], keys)
            part = xr.Dataset(
                {n: (v.dims, np.block(_as_lists(p)), v.attrs) for (n, v), p in zip(lazy.items(), pieces, strict=True)}
            )
            cut = {dim: slice(starts[dim][i], starts[dim][i + 1]) for dim, i in place.items()}
            if self.pool:
                part = part.assign_coords({n: c for n, c in self._template.coords.items() if n == "duration"})
                part = long_term(part, self.pool, xr.DataArray(self._weights.isel(cut, missing_dims="ignore")))
            for name, array in stored.items():
                dims = self._template[name].dims
                at = (*(place[dim] for dim in self.pool), *(cut.get(dim, slice(None)) for dim in dims))
                with self.writing(self.store):
                    array[at] = part[name].transpose(*dims).values  # type: ignore[index]
            return block

        waiting: Iterator[Block] = (
            b for b in product(*(range(len(c)) for c in self._chunks.values())) if b not in self.done
        )
        running: set[Future[Block]] = set()
        with (
            ThreadPoolExecutor(threads) as pool,
            tqdm(
                total=self.count, initial=len(self.done), unit="block", disable=quiet or not sys.stderr.isatty()
            ) as bar,
        ):
            while running := running | {pool.submit(compute_block, b) for b in islice(waiting, threads - len(running))}:
                finished, running = wait(running, return_when=FIRST_COMPLETED)
                for future in finished:
                    self.done.add(future.result())
                    self.keep_warnings(warned)
                    # The newline goes first, to end any line that a kill has cut short.
                    with self.writing(self.folder / "journal"):
                        print(f"\n{list(future.result())}", end="", file=self._journal, flush=True)
                    bar.update()

    def keep_warnings(self, warned: list[str]) -> None:
        """For a resumed run to repeat, and for the output. They are sorted, since blocks finish in any order."""
        if (now := sorted({*self.warnings, *warned})) != self.warnings:
            self.warnings, new = now, self.folder / "warnings.new"
            with self.writing(new):
                new.write_text(json.dumps(now))
                new.replace(new.with_suffix(""))

    def mark_finished(self) -> None:
        import zarr

        attrs = zarr.open_group(self.store, mode="r+", use_consolidated=False).attrs
        attrs.pop(UNFINISHED, None)
        if self.warnings:
            attrs[WARNINGS] = lines = "\n".join(message.replace("\n", " ") for message in self.warnings)
            self._template = self._template.assign_attrs({WARNINGS: lines})
        zarr.consolidate_metadata(self.store)

    def _weights_of_blocks(self) -> xr.DataArray:
        weights = self._weights.values
        for dim in self.pool:
            starts = np.cumsum([0, *self._chunks[dim][:-1]])
            weights = np.add.reduceat(weights, starts, axis=self._weights.get_axis_num(dim))
        return xr.DataArray(weights, dims=self._weights.dims)

    def staged(self) -> xr.Dataset:
        """The result before what is pooled at the end, lazily from the store."""
        staged = xr.open_zarr(self.store, decode_timedelta=False).drop_encoding()[list(self._template.data_vars)]
        whole = long_term(staged, self.pool, self._weights_of_blocks()) if self.pool else staged
        return settled(whole.drop_attrs(deep=False).assign_attrs(self._template.attrs))

    def finished(self) -> xr.Dataset:
        _, dims, alternatives = self.pooling
        if not dims:
            return self.staged()
        return long_term(self.staged(), dims, duration="total" if "leg" in dims else None, alternatives=alternatives)
