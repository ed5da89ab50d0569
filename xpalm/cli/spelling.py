"""The library's messages name Python keywords. On the command line they must name the flags."""

import ast
import re
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import click

from ..errors import PalmError
from .options import flag

_OTHER_INPUT = "xpalm input being read"  # in click's `meta`: a route, or a table that an estimator takes
GIVEN = "sea_"  # begins the names of the options that give a sea without a file
GIVEN_SEA = "xpalm sea is given"  # in `meta`. With files, "hs" in a message is a column's role and no flag
_QUOTED = r"""(?<!\w)'[^']*'|"[^"]*\""""
_ASKING = r"[Pp]ass|[Dd]eclare|[Gg]ive|[Bb]oth|another|needs(?! units| \w+:)"
_TELLING = r" (?:is|must|holds|needs|cannot|has)\b|:"


def _column_flags(mapping: str, other_input: str | None) -> str:
    try:
        choices = ast.literal_eval(mapping)
    except (ValueError, SyntaxError):
        return f"--column {mapping}"
    prefix = f"{other_input}." if other_input else ""
    pairs = (
        (role, "" if name is None else name)
        for role, own in choices.items()
        for name in (own if isinstance(own, list) else [own])
    )
    return " ".join(f"--column {shlex.quote(f'{prefix}{role}={name}')}" for role, name in pairs)


def with_flags(message: str, flags: Mapping[str, str], other_input: str | None = None) -> str:
    """`flags` has the spelling of each keyword. What stands in quotes is the user's own, and stays."""
    keywords = "|".join(sorted(flags, key=len, reverse=True)) or "(?!)"
    compound = "|".join(name for name in flags if "_" in name) or "(?!)"
    bare = {name: f"{own}..." if own.endswith("=") else own for name, own in flags.items()}
    alone = r"(?<![\w.-])(?<!--column )(?<!-option )"

    def spelled(match: re.Match[str]) -> str:
        if match["mapping"]:
            return _column_flags(match["mapping"], other_input)
        if match["given"]:
            own = flags[match["given"]]
            return own if own.endswith("=") or not re.match(r"['\"\w(]|\.\.\.", message[match.end() :]) else f"{own} "
        if match["asked"]:
            return re.sub(rf"\b({keywords})\b", lambda name: bare[name[1]], match[0])
        return bare[name] if (name := match["compound"] or match["subject"]) else match[0]

    message = re.sub(r"standardize\((.*?)\)", lambda call: call[1].replace(", ", " "), message)
    message = message.replace("directional=False", "--no-directions").replace(
        "Leave out columns=", "Leave out --column"
    )
    patterns = (
        rf"columns=(?P<mapping>\{{(?:{_QUOTED}|[^}}])*\}})",
        _QUOTED,  # matched so that nothing inside it is
        rf"{alone}(?P<given>{keywords})=",  # units='cm'
        rf"\b(?:{_ASKING}) (?P<asked>(?:{keywords})(?:(?:, | or | and )(?:{keywords}))*)(?![\w=])",  # Pass a or b
        rf"{alone}(?P<compound>{compound})(?![\w.]\w|\w)",  # sample_rate, which is no English word
        rf"^(?P<subject>{keywords})(?={_TELLING})",  # speed must ...
    )
    return re.sub("|".join(patterns), spelled, message)


def _flags(ctx: click.Context, other_input: str | None, keywords: tuple[str, ...]) -> dict[str, str]:
    root = ctx.find_root()
    command = root.command.get_command(root, root.invoked_subcommand or "")  # type: ignore[attr-defined]
    options = command.get_params(ctx) if command else []
    options = [own for own in options if GIVEN_SEA in ctx.meta or not str(own.name).startswith(GIVEN)]
    spellings = [own for option in options for own in option.opts if own[:2] == "--"]
    flags = {own[2:].replace("-", "_"): own for own in spellings}
    if _OTHER_INPUT not in ctx.meta:  # a reader's keywords are the command's own
        flags |= {name.removeprefix("estimator_"): own for name, own in flags.items() if name.startswith("estimator_")}
    flags |= {"dim": "--pool"} if "pool" in flags else {}
    return flags | {name: f"{flag(f'{other_input}_option')} {name}=" for name in keywords}


def for_this_command(ctx: click.Context, message: str) -> str:
    other_input, keywords = ctx.meta.get(_OTHER_INPUT, (None, ()))
    # Its reader's keywords are not declared, but a message that asks for one gives it away.
    asked = re.findall(r"(?<!columns)(?<![\w-])(?!columns)([a-z][a-z\d_]*)=|[Pp]ass ([a-z][a-z\d_]*)[,:]", message)
    keywords = tuple(first or second for first, second in asked) if keywords is None else keywords
    prefix = other_input if ctx.find_root().invoked_subcommand != "info" else None
    return with_flags(message, _flags(ctx, other_input, keywords), prefix)


@contextmanager
def reading_of(name: str | None = None, has_keywords: bool = False) -> Iterator[None]:
    """For the command's own files, or a named input beside them with `--column NAME.ROLE` and `--NAME-option`."""
    ctx = click.get_current_context()
    ctx.meta[_OTHER_INPUT] = (name, None if has_keywords else ())
    try:
        yield
    except PalmError as error:
        if ctx.find_root().params["traceback"]:
            raise
        raise click.ClickException(for_this_command(ctx, str(error))) from error
    finally:
        del ctx.meta[_OTHER_INPUT]
