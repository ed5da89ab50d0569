"""What a command has told its user so far, which its report tells again."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import click

_KEY = "xpalm transcript"  # in click's `meta`, which a command shares with its group


@dataclass
class Transcript:
    arguments: list[str] = field(default_factory=list)
    inputs: list[tuple[str, Mapping[Any, Any], Mapping[str, str]]] = field(default_factory=list)  # name, attrs, figures
    warnings: list[str] = field(default_factory=list)  # as they were shown
    of_the_library: list[str] = field(default_factory=list)  # xpalm's own among those, as it worded them

    @property
    def command(self) -> str:
        return shlex.join(["xpalm", *self.arguments])


def transcript(ctx: click.Context | None = None) -> Transcript:
    return (ctx or click.get_current_context()).meta.setdefault(_KEY, Transcript())
