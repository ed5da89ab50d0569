"""What a sweep is asked to do, as read from its options; and its inputs and provenance."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import xarray as xr

from .._version import __version__
from ..engine.estimator import Estimator
from ..engine.labels import digest
from ..errors import ArgumentError
from ..io.files.paths import names_of
from ..io.spectra.opening import expand, open_unscreened
from ..io.tables.account import account_in
from ..spectra.description import Declarations
from ..spectra.summary import SUMMARY_ATTRS
from . import figures, inputs
from .estimator_options import OWN, arguments_from, tables_as_read
from .given_seas import make_sea, take_given_sea
from .options import parse_columns, take_reading
from .passages import read_route, sailed, take_route
from .staging import fingerprints

_RECORDS_OF_COSTLY_TASKS = 16
_RECORDS_OF_POOLED_TASKS = 64  # few of them are sampled
_HALF_ROUND_THE_EARTH = "20100 km"


@dataclass(frozen=True)
class Request:
    """It has either `paths` or a `given_sea`. `passage` is empty where there is no route."""

    estimator: Estimator
    arguments: dict[str, Any]  # with its tables read
    paths: list[Path]
    given_sea: dict[str, str]
    reading: tuple[Declarations, str | None, bool]
    passage: dict[str, Any]
    columns: dict[str, dict[str, Any]]  # for each input
    pool: list[str]
    alternatives: list[str]  # those of `pool` that the user calls so
    options: dict[str, Any]  # the rest, as they were typed

    def open_seas(self) -> xr.Dataset:
        if self.given_sea:
            return make_sea(self.given_sea, self.arguments.get("depth"))
        records = _RECORDS_OF_POOLED_TASKS if self.pool and self.estimator.guess else _RECORDS_OF_COSTLY_TASKS
        is_costly = self.estimator.cases_per_task and not self.passage
        return open_unscreened(self.paths, *self.reading, records if is_costly else None)

    def open_route(self) -> xr.Dataset | None:
        return read_route(self.passage["route"], self.columns[inputs.ROUTE]) if self.passage else None

    def seas_along(self, route: xr.Dataset, seas: xr.Dataset) -> xr.Dataset:
        passage = self.passage
        if self.given_sea:  # it holds everywhere, as would one site that reaches round the earth
            seas, passage = seas.assign_coords(lat=0.0, lon=0.0), passage | {"max_distance": _HALF_ROUND_THE_EARTH}
        return sailed(seas, route, passage, self.options.get(OWN + "speed"))

    def as_read(self, seas: xr.Dataset, route: xr.Dataset | None) -> list[Any]:
        """The name, attributes and figures of each input."""
        if self.given_sea:
            said: list[Any] = [("the sea on the command line", seas.attrs, {"spectrum": seas.attrs["sea"]})]
        else:
            said = [(names_of(self.paths), seas.attrs, figures.of_spectra(seas))]
        said += [] if route is None else [(self.passage["route"].name, route.attrs, figures.of_route(route))]
        return said + tables_as_read(self.estimator, self.arguments, self.options)

    def _table_file(self, name: str) -> str:
        return self.options[OWN + name.lower()]

    def settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {
            "arguments": {
                name: self._table_file(name) if name in self.estimator.tables else value
                for name, value in self.arguments.items()
                if value is not None
            },
            "pool": self.pool,
            "reading": [asdict(self.reading[0]), *self.reading[1:]],
        }
        optional = {
            "route": self.passage and self.passage | {"route": self.passage["route"].name},
            "alternatives": self.alternatives,
            "columns": self.options["column"],
            "sea": self.given_sea,
        }
        return settings | {name: value for name, value in optional.items() if value}

    def provenance(self, seas: xr.Dataset, route: xr.Dataset | None) -> dict[str, Any]:
        """The attributes of the output."""
        of_a_given_sea = SUMMARY_ATTRS if self.given_sea else ()
        way = "{length} from {from} to {to}".format_map(figures.of_route(route)) if route is not None else None
        return {
            **({"route": f"{self.passage['route'].name}, {way}"} if way else {}),
            **account_in(seas.attrs).attrs,
            **{name: seas.attrs[name] for name in of_a_given_sea if name in seas.attrs},
            "source_files": ", ".join(path.name for path in self.paths),
            "source_layout": seas.attrs["source_layout"],
            "sweep_settings": json.dumps(self.settings()),
            "history": f"xpalm {__version__} sweep --estimator {self.estimator.name}",
        }

    def manifest(self) -> dict[str, Any]:
        """All that must be the same for an unfinished sweep to be resumed."""
        tables = [name for name in self.estimator.tables if self.arguments[name] is not None]
        return {
            "input files": fingerprints([*self.paths, *([self.passage["route"]] if self.passage else [])]),
            "estimator": [self.estimator.name, self.estimator.package],
            **{f"the file {self._table_file(name)}": digest(self.arguments[name]) for name in tables},
            "xpalm": __version__,
            **self.settings(),
        }


def request_of(estimator: Estimator, files: tuple[str, ...], options: dict[str, Any]) -> Request:
    given_sea = take_given_sea(options, has_files=bool(files))
    paths = [path.resolve() for path in expand(files)] if files else []
    passage = take_route(options)
    columns = inputs.columns_by_input(parse_columns(options["column"]), passage.get("route"), estimator.tables)
    if given_sea and columns[inputs.SEAS]:
        raise ArgumentError("--column names a column of the seas' files, and there are none. Leave it out.")
    needs_directions = options["heading"] is not None or (passage and options["relative_heading"] is None)
    if given_sea and needs_directions and "direction" not in given_sea:
        raise ArgumentError(
            "A heading or a route needs --direction, which is where the waves come from. Or give --relative-heading "
            "instead: 0 is following seas, and 180 is head seas."
        )

    arguments, reading = arguments_from(estimator, options, columns), take_reading(options, columns[inputs.SEAS])
    alternatives = list(dict.fromkeys(options["alternatives"]))
    pool = list(dict.fromkeys([*options["pool"], *alternatives]))
    return Request(estimator, arguments, paths, given_sea, reading, passage, columns, pool, alternatives, options)
