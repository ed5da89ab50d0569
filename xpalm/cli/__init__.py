"""The `xpalm` command."""

import warnings
from pathlib import Path
from typing import Any

import click

from .._version import __version__
from ..errors import PalmError, PalmWarning
from ..registry import estimators
from .climates import return_levels
from .comparing import compare
from .info import info
from .plotting import plot
from .spelling import for_this_command
from .sweep import sweep
from .transcript import transcript


class _Commands(click.Group):
    """Turns refusals into one line and exit status 1, and warnings into one line each. Both name flags."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        transcript(ctx).arguments = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        shown: set[str] = set()
        told = transcript(ctx)

        def show(message: Warning | str, category: type[Warning], *details: Any) -> None:
            if str(message) not in shown:
                shown.add(str(message))
                told.warnings.append(words := for_this_command(ctx, str(message)))
                told.of_the_library += [str(message)] if issubclass(category, PalmWarning) else []
                click.echo(f"Warning: {words}", err=True)

        with warnings.catch_warnings():
            warnings.showwarning = show  # type: ignore[assignment]
            warnings.simplefilter("always", PalmWarning)
            try:
                return super().invoke(ctx)
            except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
                raise
            except Exception as error:
                if ctx.params["traceback"]:
                    raise
                if isinstance(error, PalmError | OSError):
                    raise click.ClickException(for_this_command(ctx, str(error))) from error
                raise click.ClickException(
                    f"{type(error).__name__}: {error} (`xpalm --traceback ...` shows where)"
                ) from error


@click.group(cls=_Commands)
@click.version_option(__version__, prog_name="xpalm")
@click.option("--traceback", is_flag=True, help="Show where an error arose.")
def main(traceback: bool) -> None:
    """How steep, fast, high and long the waves are that a ship meets."""


@main.command()
@click.option(
    "-o", "--output", type=click.Path(file_okay=False, path_type=Path), default="xpalm-demo", show_default=True
)
def demo(output: Path) -> None:
    """Sweep a synthetic storm, write its report, and draw the paper's figures."""
    from .demo import run

    run(output)


@main.command("estimators")
def list_estimators() -> None:
    """List the estimators, and any plugin that cannot be used."""
    available = estimators()
    for name, estimator in available.items():
        click.echo(f"{name:<27}{estimator.summary}" + (f" [{estimator.package}]" if estimator.package else ""))


main.add_command(info)
main.add_command(sweep)
main.add_command(plot)
main.add_command(return_levels)
main.add_command(compare)
