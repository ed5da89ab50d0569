"""Whether a record is measured upwards or downwards, by the words that describe it."""

from typing import NamedTuple

from ..tables.headers import words_of
from ..tables.roles import whole_words

DOWN = r"down(wards?)?|below (the )?(sensor|deck|instrument|gauge|laser|radar)"
DISTANCE = r"air gap|distance|range|ullage|depth to( the)? (water|surface)"
SIGN_IN_PROSE = (
    r"(positive|\+ve|measured)\W+(is\W+)?(down|up)(wards?)?\b|\b(down|up)(wards?)?\W+(is\W+)?(positive|\+ve)"
)
DISTANCE_IN_PROSE = r"air[ _-]?gaps?\b(?![^.;,]*\d)|(distance|range)s? (from|to) [a-z ]*(surface|water)\b(?![^.;,]*\d)"

_UP = r"up(wards?)?"
_AIMED = r"(looking|facing|pointing)"
_LOOKING = rf"(down|up)(wards?)? {_AIMED}|{_AIMED} (down|up)(wards?)?|(down|up) (crossing|stream|wave|sampled)"
_AIR_GAP = r"air gap|ullage"
# AST is acoustic surface tracking, by an instrument on the bed.
_FROM_BELOW = (
    rf"{_UP} {_AIMED}|{_AIMED} {_UP}|ast|adcp|awac|(from|above) (the )?(sea )?(bed|floor|bottom)"
    r"|(distance|range) (above|from (the )?(mean|still))"
)
_ELEVATION = r"elev\w*|eta|heave|level|height|displacement"
# In "elevation from the air gap" or "level by range finder", the distance is only how it was measured.
_AS_A_MEANS = rf"(from|by|using) (\w+ ){{0,2}}({DISTANCE})|range finder"


class Sense(NamedTuple):
    is_down: bool
    is_stated: bool  # in so many words, and not only by being called a distance
    is_contradicted: bool = False  # an air gap that is also called positive up, or an elevation


def sense_in(text: str) -> Sense | None:
    """None if it says nothing of it. Which way the instrument looks matters only to a distance."""
    all_words = words_of(text)
    words = whole_words(_LOOKING).sub("", all_words)
    if whole_words(_ELEVATION).search(words):
        words = whole_words(_AS_A_MEANS).sub("", words)
    is_air_gap = whole_words(_AIR_GAP).search(words) is not None
    if whole_words(_UP).search(words):
        return Sense(False, True, is_air_gap)
    if whole_words(DOWN).search(words):
        return Sense(True, True)
    if is_air_gap:
        return Sense(True, True, whole_words(r"elev\w*|eta").search(words) is not None)
    if not whole_words(DISTANCE).search(words):
        return None
    if whole_words(_FROM_BELOW).search(all_words):
        return Sense(False, True)
    return Sense(True, whole_words(rf"laser|lidar|radar|deck|down(wards?)? {_AIMED}").search(all_words) is not None)


def names_an_elevation(text: str) -> bool:
    return whole_words(_ELEVATION).search(words_of(text)) is not None


def turned_over(label: str) -> str:
    return f"{label} is measured downwards, and is turned over."


def either_way(label: str, is_down: bool, fix: str) -> str:
    """The warning for a record whose sense is in doubt. `fix` is the mapping that says (down)."""
    return (
        f"{label} could be measured upwards or downwards, and is read as {'downwards' if is_down else 'upwards'}. "
        f"If it grows as the surface falls, pass {fix}, and otherwise (up)."
    )
