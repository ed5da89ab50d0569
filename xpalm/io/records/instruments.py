"""Whether a record is from a buoy, which follows the water, or from a fixed gauge."""

from collections.abc import Mapping

import xarray as xr

from ..tables.headers import words_of
from ..tables.roles import whole_words
from .notes import noted

BUOY, FIXED = "buoy", "fixed"
_WORDS = {
    BUOY: r"(wave )?buoys?|heave|wave rider|datawell|dwr\w*|spotter|triaxys|wave scan|drifter",
    FIXED: (
        r"(lasers?|lidar|radar|air gap|ullage|staffs?|wires?|probes?|wave ga(ug|g)es?|wg|wp) \d*|ultrasonic"
        r"|capacit(ance|ive)|resist(ance|ive)|ast|surface tracking|range finder|distance to|(wave|model) (basin|tank)"
        r"|flume|model tests?"
    ),
}
_DESCRIPTIONS = {BUOY: "a buoy", FIXED: "a fixed gauge"}


def from_instrument(record: xr.DataArray, kind: str, evidence: str) -> xr.DataArray:
    return noted(record, f"It is from {_DESCRIPTIONS[kind]}, as {evidence}.").assign_attrs(instrument=kind)


def with_instrument(record: xr.DataArray, texts: Mapping[str, str]) -> xr.DataArray:
    """With the attribute `instrument`, if the texts show one kind alone. Their keys say where each stands."""
    evidence: dict[str, str] = {}
    for place, text in texts.items():
        for kind, pattern in _WORDS.items():
            if found := whole_words(pattern).search(words_of(text)):
                evidence.setdefault(kind, f"{place} says {found[0].strip()!r}")
    if len(evidence) > 1:
        return noted(record, f"The kind of instrument is not clear: {evidence[BUOY]}, but {evidence[FIXED]}.")
    return from_instrument(record, *evidence.popitem()) if evidence else record
