"""The columns that a table of RAOs may have."""

import re
from typing import Any

import numpy as np

import xpalm
from xpalm.reading import Reading, Role

from ..convention import MOTIONS, Array

ENCOUNTER = r"enc(ounter(ed)?)?|e|apparent"
PARTS = {
    "amplitude": r"amp\w*|mod(ulus|ule)?|abs|rao|magnitude|mag",
    "phase": r"pha\w*",
    "real": r"re(al)?",
    "imaginary": r"im(ag\w*)?",
}
OF_VALUES = r"rao|part|angle|shift|motion|response|lead|lag|delay|cog|origin"
OTHER_RESPONSES = r"vel(ocity)?|acc\w*|force|moment|load|relative|drift"
IGNORED = r"wave length|wave number|lambda|k|wind|current"
_FREQUENCY_NAMES = (r"freq\w*|omega|ω|w|f", r"period|t")
_FREQUENCY_UNITS = ("rad/s", "Hz", "s")

ROLES = (
    # The user declares how headings count, so a header's from or to adds nothing.
    Role(
        "heading", r"heading|dir(ection)?|beta|mu", "degree", needed=True, words="angle|relative|ship|from|to|incident"
    ),
    Role("frequency", _FREQUENCY_NAMES, _FREQUENCY_UNITS, words="angular|circular|0", unless=ENCOUNTER),
    Role("encounter_frequency", (*_FREQUENCY_NAMES, "we|te|fe"), _FREQUENCY_UNITS, also=f"{ENCOUNTER}|we|te|fe"),
    Role(
        "speed", "speed|velocity|u|v|vs", "m/s", words="ship|forward|vessel|service|advance", unless="|".join(MOTIONS)
    ),
    Role("depth", "water depth", "m"),
    Role("motion", ("motion|dof|mode", "response"), kind="text", words="no|number|name"),
    *(
        Role(part, names, "rad" if part == "phase" else None, words=OF_VALUES, unless="|".join(MOTIONS))
        for part, names in PARTS.items()
    ),
    *(
        Role(
            f"{motion}_{part}",
            names,
            "rad" if part == "phase" else None,
            also=motion,
            words=OF_VALUES,
            unless=OTHER_RESPONSES,
        )
        for motion in MOTIONS
        for part, names in PARTS.items()
    ),
)


def chosen_responses(columns: Any) -> list[Role]:
    """The roles such as vbm_amplitude that `columns=` brings in. No header has them by itself."""
    known = {role.name for role in ROLES}
    names = [str(name).lower() for name in columns] if isinstance(columns, dict) else []
    return [Role(name, "") for name in names if re.fullmatch(rf"\w+_({'|'.join(PARTS)})", name) and name not in known]


def without_blanks(values: Array, lines: Array, label: str) -> Array:
    if np.any(blank := ~np.isfinite(values)):
        raise xpalm.ArgumentError(f"Line {lines[blank.argmax()]} has no value in {label}. Fill it in.")
    return values


def whole(reading: Reading, role: str) -> Array:
    return without_blanks(reading[role], reading.lines, reading.label(role))
