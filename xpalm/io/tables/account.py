"""The account of a file: what was used, what is known not to matter, and what was not understood."""

import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...errors import PalmWarning

ATTRIBUTES = ("source_used", "source_ignored", "source_not_understood", "source_notes")
_PROVENANCE = ("source_files", "source_format", "source_assumptions", *ATTRIBUTES)
_BETWEEN_ENTRIES = "; "
_MOST_LABELS = 8  # that are listed for one use, as the frequencies of a wide table


def several(labels: Iterable[object]) -> str:
    texts = list(map(str, labels))
    return ", ".join(texts) if len(texts) <= _MOST_LABELS else f"{texts[0]} to {texts[-1]} ({len(texts):,} in all)"


@dataclass
class Account:
    """How a file was read. Each of its columns, variables and header fields stands in one of the first three lists.

    `used` has entries such as "'WVHT' as hs, in m", and `ignored` holds what is known not to matter. `notes` say what
    was assumed or dropped. `attrs` has the four lists as text, for the attributes of the result.
    """

    used: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    not_understood: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def attrs(self) -> dict[str, str]:
        lists = (self.used, self.ignored, self.not_understood, self.notes)
        return {
            name: _BETWEEN_ENTRIES.join(dict.fromkeys(entry.replace(";", ",") for entry in entries))
            for name, entries in zip(ATTRIBUTES, lists, strict=True)
        }


def account_in(*attrs: Mapping[Any, Any]) -> Account:
    """That which the attributes of one or more results hold, together."""
    lists = (
        [entry for own in attrs for entry in str(own.get(name, "")).split(_BETWEEN_ENTRIES) if entry]
        for name in ATTRIBUTES
    )
    return Account(*(list(dict.fromkeys(entries)) for entries in lists))


def provenance_of(opened: Any) -> dict[str, Any]:
    """The attributes that say where an input came from and how it was read, for a result to keep."""
    return {name: opened.attrs[name] for name in _PROVENANCE if name in opened.attrs}


def account_of(fields: Mapping[str, str], used: Mapping[str, str], ignored: str) -> Account:
    """For named fields, such as variables.

    `fields` gives each one's description, `used` the use of some, and `ignored` is a pattern for the names or
    descriptions of those that do not matter.
    """
    account = Account([f"{name!r} as {use}" for name, use in used.items()])
    for name, described in fields.items():
        if name not in used:
            known = re.search(ignored, name, re.IGNORECASE) or re.search(ignored, described, re.IGNORECASE)
            (account.ignored if known else account.not_understood).append(repr(name))
    return account


def tell(account: Account, message: str) -> None:
    """Warns, and keeps the warning with the account."""
    account.notes.append(message)
    warnings.warn(message, PalmWarning, stacklevel=3)
