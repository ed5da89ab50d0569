"""`xpalm sweep`: any estimator over files, to a file."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from .._version import __version__
from ..engine.binding import bind
from ..engine.estimator import Estimator
from ..engine.labels import digest
from ..engine.pooling.pooled import records_for
from ..io.files.paths import names_of
from ..io.spectra.opening import expand, open_unscreened
from ..io.tables.account import account_in
from ..spectra.standard import unscreened
from ..spectra.summary import summary
from . import figures, inputs, outputs
from .estimator_options import OWN, WithEstimatorOptions, arguments_from, estimator_called, sea_options, tables_as_read
from .options import parse_columns, reading_options, take_reading
from .passages import read_route, risks_in_words, route_options, sailed, take_route
from .plotting import check_figure_path, draw_to_file
from .scheduling import scheduler
from .staging import Pooling, Stage, fingerprints

_RECORDS_OF_COSTLY_TASKS = 16
_RECORDS_OF_POOLED_TASKS = 64  # few of them are sampled


class _WithSweepOptions(WithEstimatorOptions):
    def further_options(self, estimator: Estimator, args: list[str]) -> list[click.Option]:
        if "speed" in estimator.arguments or "--route" not in " ".join(args):
            return []
        return [click.Option(["--speed", OWN + "speed"], metavar="VALUE", help="The ship's, on its route.")]


@click.command(cls=_WithSweepOptions)
@click.argument("files", nargs=-1, required=True)
@click.option(
    "-e", "--estimator", "name", required=True, metavar="NAME", help="With --help, shows its own options too."
)
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="Ends in .nc, .zarr or .csv.")
@sea_options
@click.option("--pool", multiple=True, metavar="DIM", help="Pool the sea states along this dimension, such as time.")
@click.option("--alternatives", multiple=True, metavar="DIM", help="Pool this as members, of which one comes true.")
@click.option("--plot", "figure", type=click.Path(path_type=Path), help="Also draw the result to this file.")
@click.option("--overwrite", is_flag=True, help="Replace the output, or an unfinished sweep with other settings.")
@click.option("--workers", type=click.IntRange(1), help="Start a local cluster of this many processes.")
@click.option("--scheduler", "address", metavar="ADDRESS", help="Join a running dask cluster.")
@click.option("--quiet", is_flag=True, help="No progress bar.")
@route_options
@reading_options
def sweep(
    files: tuple[str, ...], name: str, output: Path, figure: Path | None, overwrite: bool, **options: Any
) -> None:
    """Run an estimator over the spectra in FILES.

    VALUES are one value (14kn), a list (10,14,18kn) or a range that includes its end (0:20:2kn). Bare numbers are SI
    and degrees. To resume a sweep that was stopped, run the same command again.
    """
    estimator, paths = estimator_called(name), [path.resolve() for path in expand(files)]
    passage = take_route(options)
    columns = inputs.columns_by_input(parse_columns(options["column"]), passage.get("route"), estimator.tables)
    arguments, reading = arguments_from(estimator, options, columns), take_reading(options, columns[inputs.SEAS])
    tables = [name for name in estimator.tables if arguments[name] is not None]
    alternatives = list(dict.fromkeys(options["alternatives"]))
    pool = list(dict.fromkeys([*options["pool"], *alternatives]))
    outputs.check_destination(output, paths, overwrite)
    if figure:
        check_figure_path(figure, overwrite)
    settings = {
        "arguments": {
            name: options[OWN + name.lower()] if name in estimator.tables else value
            for name, value in arguments.items()
            if value is not None
        },
        "pool": pool,
        "reading": [asdict(reading[0]), *reading[1:]],
    }
    settings |= {"route": passage | {"route": passage["route"].name}} if passage else {}
    settings |= {"alternatives": alternatives} if alternatives else {}
    settings |= {"columns": options["column"]} if options["column"] else {}
    records = _RECORDS_OF_POOLED_TASKS if pool and estimator.guess else _RECORDS_OF_COSTLY_TASKS
    seas = open_unscreened(paths, *reading, records if estimator.cases_per_task and not passage else None)
    route = read_route(passage["route"], columns[inputs.ROUTE]) if passage else None
    if passage:
        arguments.pop("speed", None)
    spectra = seas if route is None else sailed(seas, route, passage, options.get(OWN + "speed"))
    if pool and estimator.guess and not passage:  # a passage's figure and its table need every leg
        standard = unscreened(spectra)
        result, shared = records_for(estimator, standard, bind(estimator, standard, (), arguments), pool, alternatives)
    else:
        result, shared = estimator(spectra, **arguments), []
    result.attrs |= {
        **account_in(seas.attrs).attrs,
        "source_files": ", ".join(path.name for path in paths),
        "source_layout": seas.attrs["source_layout"],
        "sweep_settings": json.dumps(settings),
        "history": f"xpalm {__version__} sweep --estimator {estimator.name}",
    }
    if figure and not passage and {"heading", "relative_heading"} & set(result.dims):
        result.attrs |= summary(spectra)
    manifest = {
        "input files": fingerprints([*paths, *([passage["route"]] if passage else [])]),
        "estimator": [estimator.name, estimator.package],
        **{f"the file {options[OWN + name.lower()]}": digest(arguments[name]) for name in tables},
        "xpalm": __version__,
    }
    said = [(names_of(paths), seas.attrs, figures.of_spectra(seas))]
    said += [] if route is None else [(passage["route"].name, route.attrs, figures.of_route(route))]
    said += tables_as_read(estimator, arguments, options)
    pooling = Pooling.of(result, pool, alternatives, is_voyage=bool(passage))
    with Stage(output, result, pooling, manifest | settings, overwrite, shared) as stage:
        _compute(stage, options, said)
        # A passage's risk and its figure need each member's legs, however the output is pooled.
        legs = stage.staged().compute() if passage else None
        outputs.publish(stage, output, overwrite)
    click.echo(f"Wrote {output}")
    if legs is not None and (risks := risks_in_words(legs, pooling.alternatives)):
        click.echo(risks)
    if legs is not None and estimator.summary_of_legs:
        click.echo(estimator.summary_of_legs(legs))
    if figure:
        draw_to_file(outputs.read(output) if legs is None else legs, figure, seas=seas)


def _compute(stage: Stage, options: dict[str, Any], said: list[Any]) -> None:
    """`said` has the name, attributes and figures of each input."""
    if stage.done:
        click.echo(f"Resuming: {len(stage.done)} of {stage.count} blocks are done.", err=True)
    with scheduler(options["workers"], options["address"]) as (get, threads):
        for one in said:
            figures.say_how_it_was_read(*one)
        stage.compute(get, threads, options["quiet"])
