"""An estimator's arguments as the options of a command."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import click

from ..engine.contract import REQUIRED, SEA_KEYWORDS, Argument, Interval, Setting, Table
from ..engine.estimator import Estimator
from ..errors import ArgumentError
from ..registry import estimators
from . import figures
from .help_groups import WithGroupedHelp
from .options import LaterOption, flag, parse_interval, parse_keywords, parse_values
from .spelling import reading_of

OWN = "own_"  # keeps an estimator's arguments apart from the command's
_OF_THE_SEA = {
    "heading": "Degrees clockwise from north.",
    "relative_heading": "Degrees from the waves' travel: 0 is following seas.",
    "depth": "In place of the files' own; inf is deep water.",
    "cutoff": "Drops shorter waves: 25m, 4s, 0.25Hz or 1.5rad/s.",
}


def sea_options(command: Callable[..., None]) -> Callable[..., None]:
    """The keywords that every estimator takes."""
    for name, meaning in reversed(_OF_THE_SEA.items()):
        command = click.option(flag(name), metavar="VALUES", help=meaning)(command)
    return command


def estimator_called(name: str) -> Estimator:
    try:
        return estimators()[name.replace("-", "_") if name not in estimators() else name]
    except KeyError:
        raise ArgumentError(f"There is no estimator {name!r}. There are: {', '.join(estimators())}.") from None


def _kind_of(setting: Setting) -> str:
    return "|".join(setting.choices) or ("text" if isinstance(setting.default, str) else "number")


def _options_for(key: str, argument: Argument | Setting | Table, taken: set[str]) -> list[click.Option]:
    """`taken` are the command's own flags."""
    if isinstance(argument, Table):
        meaning = "What that file does not say, as a keyword of its reader."
        keywords = [flag(f"{key}_option"), f"{OWN}{key.lower()}_options"]
        return [
            click.Option([flag(key), OWN + key.lower()], metavar="FILE", help=argument.long_name),
            click.Option(keywords, metavar="NAME=VALUE", multiple=True, help=meaning),
        ]
    kind = _kind_of(argument) if isinstance(argument, Setting) else argument.units
    meaning = f"{argument.long_name or key} [{kind}]" + " (required)" * (argument.default is REQUIRED)
    spelling = flag(f"estimator_{key}") if flag(key) in taken else flag(key)
    return [click.Option([spelling, OWN + key.lower()], metavar="VALUES", help=meaning)]


class WithEstimatorOptions(WithGroupedHelp):
    """Adds an option for each argument of the estimator, which it leaves in `ctx.meta["estimator"]`."""

    left_out: tuple[str, ...] = ()  # arguments that have no meaning for the command

    def default_estimator(self, args: list[str]) -> Estimator | None:
        """Where the command line names none."""
        return None

    def further_options(self, estimator: Estimator, args: list[str]) -> list[click.Option]:
        return []

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = [word for arg in args for word in (arg.split("=", 1) if arg.startswith("--estimator=") else [arg])]
        name = next((value for key, value in pairwise(words) if key in ("--estimator", "-e")), None)
        estimator = estimator_called(name) if name else self.default_estimator(args)
        taken = {spelling for own in self.params if not isinstance(own, LaterOption) for spelling in own.opts}
        options = []
        if estimator:
            for key, argument in estimator.arguments.items():
                options += [] if key in self.left_out else _options_for(key, argument, taken)
            options += self.further_options(estimator, args)
        ctx.meta["estimator"], ctx.meta["estimator options"] = estimator, options
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        of_the_estimator = ctx.meta.get("estimator options", [])
        taken = {spelling for option in of_the_estimator for spelling in option.opts}
        others = (own.beside(taken) if isinstance(own, LaterOption) else own for own in super().get_params(ctx))
        return [*of_the_estimator, *others]


def arguments_from(estimator: Estimator, options: dict[str, Any], columns: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """Tables are read, and are None if they are not given. `columns` has those that are named for each table."""
    arguments: dict[str, Any] = {
        name: parse_values(options[name], name) for name in SEA_KEYWORDS if options[name] is not None
    }
    own_options = click.get_current_context().meta["estimator options"]
    spelled = {option.name.removeprefix(OWN): option.opts[0].removeprefix("--") for option in own_options}
    for name, argument in estimator.arguments.items():
        text = options.get(OWN + name.lower())
        if isinstance(argument, Table):
            keywords = parse_keywords(options[f"{OWN}{name.lower()}_options"])
            keywords |= {"columns": columns[name]} if columns[name] else {}
            with reading_of(name, has_keywords=True):
                arguments[name] = text and argument.read(text, **keywords)
        elif text is not None and isinstance(argument, Setting):
            arguments[name] = click.types.convert_type(type(argument.default)).convert(text, None, None)
        elif text is not None:
            arguments[name] = (parse_interval if isinstance(argument, Interval) else parse_values)(
                text, spelled[name.lower()]
            )
    return arguments


def tables_as_read(estimator: Estimator, arguments: dict[str, Any], options: dict[str, Any]) -> list[Any]:
    """The name, attributes and figures of each table that is given."""
    tables = {key: arguments[key] for key in estimator.tables if arguments[key] is not None}
    return [
        (options[OWN + key.lower()], getattr(table, "attrs", {}), dict(figures.of_table(key, table)))
        for key, table in tables.items()
    ]
