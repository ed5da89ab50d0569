"""What a reader finds in its files, and hands on to be put in order and checked."""

import math
import warnings
from dataclasses import dataclass, field
from enum import Enum, auto

import xarray as xr

import xpalm
from xpalm.reading import Account


class Aspect(Enum):
    """What long waves can confirm about the way in which a file is read."""

    HEAVE = auto()  # z is up, and the frequencies rise where they should
    ALONG = auto()  # the phase, the zero of the headings and the x axis, which surge and pitch show together
    ACROSS = auto()  # the side of heading 90 and the y axis, which sway and roll show
    SLOPE = auto()  # the units of rotations and frequencies, and the depth
    ORIGIN = auto()  # phases count from the wave at the point whose motions are given


@dataclass
class Found:
    """RAOs in the plugin's axes, headings, units and sense of phase, with what their files say about them."""

    rao: xr.DataArray
    account: Account
    origin: str
    depth: float | None = None  # m, if the files say
    wave_at: tuple[float, float] | None = None  # (x, y) of the wave that phases count from, if the files say
    may_be_off_centre: bool = False  # the origin may lie beside the ship's centre plane
    units: dict[str, str] = field(default_factory=dict)  # of the named responses
    # Where the format shows it: "even", "odd", "neither", or "unsigned" for an amplitude with no phase.
    symmetry: dict[str, str] = field(default_factory=dict)
    on_trust: dict[str, Aspect] = field(default_factory=dict)  # what was declared or assumed, and what confirms it


def tell(account: Account, message: str) -> None:
    """Warns, and keeps the warning with the account."""
    account.notes.append(message)
    warnings.warn(message, xpalm.PalmWarning, stacklevel=2)


def depth_text(depth: float) -> str:
    return "deep water" if math.isinf(depth) else f"{depth:.4g} m of water"


def point_text(x: float, y: float, z: float) -> str:
    return f"x = {x + 0:g}, y = {y + 0:g}, z = {z + 0:g} m"
