"""Filling the template, and writing the page."""

import datetime
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import jinja2
from markupsafe import Markup

from ..answers.answer import Answer
from ..errors import ArgumentError
from .pictures import Picture
from .provenance import Input, Repeat

_SUFFIXES = (".html", ".htm")
_AMOUNT = re.compile(r"(?<!\S)(\(?[\d.,]+ %\S*)")


@dataclass
class Page:
    answer: Answer
    pictures: list[Picture]
    inputs: list[Input]
    warnings: list[str]
    repeat: Repeat
    versions: dict[str, str]
    title: str | None = None  # in place of the answer's


def check_path(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES or not path.parent.is_dir() or path.is_dir():
        raise ArgumentError(f"The report {path} must be a file in a folder that exists, and end in .html.")


def _with_units_kept(text: str) -> Markup:
    """Escaped, and so that no line breaks between a number and its per cent sign."""
    parts = _AMOUNT.split(text)  # every second one is an amount
    return Markup().join(
        Markup('<span class="whole">{}</span>').format(part) if place % 2 else part for place, part in enumerate(parts)
    )


def _as_html(page: Page) -> str:
    """Everything that goes into the template is escaped, so a name from a file stays text."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["with_units_kept"] = _with_units_kept
    return templates.get_template("page.html").render(
        vars(page),
        title=page.title or page.answer.title,
        warnings=list(dict.fromkeys(page.warnings)),
        tables=page.answer.tables(),
        written=f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M} UTC",
    )


def write(page: Page, path: Path) -> None:
    """It appears under its name only once it is whole."""
    html = _as_html(page)
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".xpalm-") as folder:
            unfinished = Path(folder, "page")
            unfinished.write_text(html, "utf-8", errors="replace")  # a file's name may hold bytes that are no text
            unfinished.replace(path)
    except OSError as error:
        raise OSError(f"Cannot write {path}: {error.strerror or error}.") from error
