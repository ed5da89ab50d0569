"""Showing the progress of work that goes in stages: as a bar on a terminal, and as a line for each stage elsewhere."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click


@contextmanager
def stages(prefix: str, quiet: bool) -> Iterator[Callable[[str, int, int], None]]:
    """Gives what is to be called with the stage, and how many of how many steps of it are done."""
    from tqdm import tqdm

    is_a_terminal, begun = sys.stderr.isatty(), set()
    layout = "{desc}: {percentage:3.0f}%|{bar}| {n:,}/{total:,}"
    with tqdm(total=1, desc=prefix, bar_format=layout, leave=False, disable=quiet or not is_a_terminal) as bar:

        def show(doing: str, done: int, steps: int) -> None:
            if not bar.disable:
                bar.total, bar.n = steps, done
                bar.set_description_str(f"{prefix}: {doing}")
            elif not quiet and doing not in begun:
                begun.add(doing)
                click.echo(f"{prefix}: {doing} ...", err=True)

        yield show
