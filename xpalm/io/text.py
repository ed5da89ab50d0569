"""The lines of a text file, whatever its compression and encoding."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from ..errors import SpectrumError, TooLargeError
from ..spectra.form import MOST_TEXT_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_HEAD_BYTES = 8192


def _bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            zipped = file.read(2) == b"\x1f\x8b"
        with gzip.open(path) if zipped else path.open("rb") as file:
            return file.read(most)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise SpectrumError(f"The gzip data are truncated or damaged ({error}). Fetch the file again.") from error


def _encoding(data: bytes) -> str:
    head = data[:_HEAD_BYTES]
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if (
        max(head[::2].count(0), head[1::2].count(0))
        > 0.4 * len(head)
        > 4 * min(head[::2].count(0), head[1::2].count(0))
    ):
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def head(path: Path) -> str | None:
    """The first few thousand characters, or None if the file is not text."""
    data = _bytes(path, _HEAD_BYTES)
    text = data.decode(_encoding(data), errors="replace")
    return None if re.search(r"[\x00-\x08\x0e-\x19]", text) else text


def read_lines(path: Path) -> list[str]:
    data = b"" if path.stat().st_size > MOST_TEXT_BYTES else _bytes(path, MOST_TEXT_BYTES + 1)
    if max(len(data), path.stat().st_size) > MOST_TEXT_BYTES:
        raise TooLargeError(f"Text files may hold up to {MOST_TEXT_BYTES // 2**20} MB. Split this one, or use netCDF.")
    text = data.decode(_encoding(data), errors="replace").rstrip("\x1a")
    return re.split(r"\r\n|\r|\n", text.replace("\ufeff", "").replace("\xa0", " ").replace("−", "-"))
