"""`xpalm sweep`: any estimator over files, to a file."""

import json
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Any

import click

from .._version import __version__
from ..engine.contract import REQUIRED, SEA_KEYWORDS, Interval, Setting
from ..engine.estimator import Estimator
from ..errors import ArgumentError
from ..io.opening import expand, open_unscreened
from ..registry import estimators
from . import outputs
from .options import flag, parse_interval, parse_values, reading_options, take_reading
from .plotting import check_figure_path, draw_to_file
from .scheduling import scheduler
from .staging import Stage, fingerprints

_OWN = "own_"  # keeps an estimator's arguments apart from the command's
_RECORDS_OF_COSTLY_TASKS = 16


def _estimator(name: str) -> Estimator:
    try:
        return estimators()[name.replace("-", "_") if name not in estimators() else name]
    except KeyError:
        raise ArgumentError(f"There is no estimator {name!r}. There are: {', '.join(estimators())}.") from None


class _WithEstimatorOptions(click.Command):
    """Adds an option for each argument of the estimator that the command line names."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = [word for arg in args for word in (arg.split("=", 1) if arg.startswith("--estimator=") else [arg])]
        name = next((value for key, value in pairwise(words) if key in ("--estimator", "-e")), None)
        taken = {spelling for parameter in self.params for spelling in parameter.opts}
        options = []
        for key, argument in (_estimator(name).arguments if name else {}).items():
            kind = ("|".join(argument.choices) or "number") if isinstance(argument, Setting) else argument.units
            meaning = f"{argument.long_name or key} [{kind}]" + " (required)" * (argument.default is REQUIRED)
            spelling = flag(f"estimator_{key}") if flag(key) in taken else flag(key)
            options.append(click.Option([spelling, _OWN + key.lower()], metavar="VALUES", help=meaning))
        ctx.meta["estimator options"] = options
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*ctx.meta.get("estimator options", []), *super().get_params(ctx)]


def _arguments(estimator: Estimator, options: dict[str, Any]) -> dict[str, Any]:
    arguments: dict[str, Any] = {
        name: parse_values(options[name], name) for name in SEA_KEYWORDS if options[name] is not None
    }
    for name, argument in estimator.arguments.items():
        text = options.get(_OWN + name.lower())
        if text is not None and isinstance(argument, Setting):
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
@click.option("--plot", "figure", type=click.Path(path_type=Path), help="Also draw the result to this file.")
@click.option("--overwrite", is_flag=True, help="Replace the output, or an unfinished sweep with other settings.")
@click.option("--workers", type=click.IntRange(1), help="Start a local cluster of this many processes.")
@click.option("--scheduler", "address", metavar="ADDRESS", help="Join a running dask cluster.")
@click.option("--quiet", is_flag=True, help="No progress bar.")
@reading_options
def sweep(
    files: tuple[str, ...], name: str, output: Path, figure: Path | None, overwrite: bool, **options: Any
) -> None:
    """Run an estimator over the spectra in FILES.

    VALUES are one value (14kn), a list (10,14,18kn) or a range that includes its end (0:20:2kn). Bare numbers are SI
    and degrees. To resume a sweep that was stopped, run the same command again.
    """
    estimator, paths = _estimator(name), [path.resolve() for path in expand(files)]
    arguments, reading, pool = (
        _arguments(estimator, options),
        take_reading(options),
        list(dict.fromkeys(options["pool"])),
    )
    outputs.check_destination(output, paths, overwrite)
    if figure:
        check_figure_path(figure, overwrite)
    spectra = open_unscreened(paths, *reading, _RECORDS_OF_COSTLY_TASKS if estimator.cases_per_task else None)
    result = estimator(spectra, **arguments)
    settings = {"arguments": arguments, "pool": pool, "reading": [asdict(reading[0]), *reading[1:]]}
    result.attrs |= {
        "source_files": ", ".join(path.name for path in paths),
        "source_layout": spectra.attrs["source_layout"],
        "sweep_settings": json.dumps(settings),
        "history": f"xpalm {__version__} sweep --estimator {estimator.name}",
    }
    manifest = {
        "input files": fingerprints(paths),
        "estimator": [estimator.name, estimator.package],
        "xpalm": __version__,
    }
    with Stage(output, result, pool, manifest | settings, overwrite) as stage:
        if stage.done:
            click.echo(f"Resuming: {len(stage.done)} of {stage.count} blocks are done.", err=True)
        with scheduler(options["workers"], options["address"]) as (get, threads):
            stage.compute(get, threads, options["quiet"])
        outputs.publish(stage, output, overwrite)
    click.echo(f"Wrote {output}")
    if figure:
        draw_to_file(outputs.read(output), figure)
