"""`xpalm sweep`: any estimator over files, to a file."""

import json
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Any

import click

from .._version import __version__
from ..engine.binding import bind
from ..engine.contract import REQUIRED, SEA_KEYWORDS, Interval, Setting, Table
from ..engine.estimator import Estimator
from ..engine.labels import digest
from ..engine.pooling.pooled import records_for
from ..errors import ArgumentError
from ..io.files.paths import names_of
from ..io.spectra.opening import expand, open_unscreened
from ..io.tables.account import account_in
from ..registry import estimators
from ..spectra.standard import unscreened
from ..spectra.summary import summary
from . import figures, inputs, outputs
from .options import flag, parse_columns, parse_interval, parse_keywords, parse_values, reading_options, take_reading
from .passages import read_route, risks_in_words, route_options, sailed, take_route
from .plotting import check_figure_path, draw_to_file
from .scheduling import scheduler
from .spelling import reading_of
from .staging import Pooling, Stage, fingerprints

_OWN = "own_"  # keeps an estimator's arguments apart from the command's
_RECORDS_OF_COSTLY_TASKS = 16
_RECORDS_OF_POOLED_TASKS = 64  # few of them are sampled


def _estimator(name: str) -> Estimator:
    try:
        return estimators()[name.replace("-", "_") if name not in estimators() else name]
    except KeyError:
        raise ArgumentError(f"There is no estimator {name!r}. There are: {', '.join(estimators())}.") from None


def _kind_of(setting: Setting) -> str:
    return "|".join(setting.choices) or ("text" if isinstance(setting.default, str) else "number")


class _WithEstimatorOptions(click.Command):
    """Adds an option for each argument of the estimator that the command line names."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = [word for arg in args for word in (arg.split("=", 1) if arg.startswith("--estimator=") else [arg])]
        name = next((value for key, value in pairwise(words) if key in ("--estimator", "-e")), None)
        taken = {spelling for parameter in self.params for spelling in parameter.opts}
        options = []
        for key, argument in (_estimator(name).arguments if name else {}).items():
            if isinstance(argument, Table):
                options.append(click.Option([flag(key), _OWN + key.lower()], metavar="FILE", help=argument.long_name))
                meaning = "What that file does not say, as a keyword of its reader."
                options.append(
                    click.Option(
                        [flag(f"{key}_option"), f"{_OWN}{key.lower()}_options"],
                        metavar="NAME=VALUE",
                        multiple=True,
                        help=meaning,
                    )
                )
                continue
            kind = _kind_of(argument) if isinstance(argument, Setting) else argument.units
            meaning = f"{argument.long_name or key} [{kind}]" + " (required)" * (argument.default is REQUIRED)
            spelling = flag(f"estimator_{key}") if flag(key) in taken else flag(key)
            options.append(click.Option([spelling, _OWN + key.lower()], metavar="VALUES", help=meaning))
        if name and "speed" not in _estimator(name).arguments and "--route" in " ".join(args):
            options.append(click.Option(["--speed", _OWN + "speed"], metavar="VALUE", help="The ship's, on its route."))
        ctx.meta["estimator options"] = options
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*ctx.meta.get("estimator options", []), *super().get_params(ctx)]


def _arguments(estimator: Estimator, options: dict[str, Any], columns: dict[str, dict[str, Any]]) -> dict[str, Any]:
    arguments: dict[str, Any] = {
        name: parse_values(options[name], name) for name in SEA_KEYWORDS if options[name] is not None
    }
    for name, argument in estimator.arguments.items():
        text = options.get(_OWN + name.lower())
        if isinstance(argument, Table):
            keywords = parse_keywords(options[f"{_OWN}{name.lower()}_options"])
            keywords |= {"columns": columns[name]} if columns[name] else {}
            with reading_of(name, has_keywords=True):
                arguments[name] = text and argument.read(text, **keywords)
        elif text is not None and isinstance(argument, Setting):
            arguments[name] = click.types.convert_type(type(argument.default)).convert(text, None, None)
        elif text is not None:
            arguments[name] = parse_interval(text, name) if isinstance(argument, Interval) else parse_values(text, name)
    return arguments


@click.command(cls=_WithEstimatorOptions)
@click.argument("files", nargs=-1, required=True)
@click.option(
    "-e", "--estimator", "name", required=True, metavar="NAME", help="With --help, shows its own options too."
)
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="Ends in .nc, .zarr or .csv.")
@click.option("--heading", metavar="VALUES", help="Degrees clockwise from north.")
@click.option("--relative-heading", metavar="VALUES", help="Degrees from the waves' travel: 0 is following seas.")
@click.option("--depth", metavar="VALUES", help="In place of the files' own; inf is deep water.")
@click.option("--cutoff", metavar="VALUES", help="Drops shorter waves: 25m, 4s, 0.25Hz or 1.5rad/s.")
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
    estimator, paths = _estimator(name), [path.resolve() for path in expand(files)]
    passage = take_route(options)
    columns = inputs.columns_by_input(parse_columns(options["column"]), passage.get("route"), estimator.tables)
    arguments, reading = _arguments(estimator, options, columns), take_reading(options, columns[inputs.SEAS])
    tables = [name for name in estimator.tables if arguments[name] is not None]
    alternatives = list(dict.fromkeys(options["alternatives"]))
    pool = list(dict.fromkeys([*options["pool"], *alternatives]))
    outputs.check_destination(output, paths, overwrite)
    if figure:
        check_figure_path(figure, overwrite)
    settings = {
        "arguments": {
            name: options[_OWN + name.lower()] if name in estimator.tables else value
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
    spectra = seas if route is None else sailed(seas, route, passage, options.get(_OWN + "speed"))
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
        **{f"the file {options[_OWN + name.lower()]}": digest(arguments[name]) for name in tables},
        "xpalm": __version__,
    }
    said = [(names_of(paths), seas.attrs, figures.of_spectra(seas))]
    said += [] if route is None else [(passage["route"].name, route.attrs, figures.of_route(route))]
    for key in tables:
        table = arguments[key]
        said.append((options[_OWN + key.lower()], getattr(table, "attrs", {}), dict(figures.of_table(key, table))))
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
