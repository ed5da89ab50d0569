"""A ship's own motions, from its response amplitude operators (RAOs)."""

from .estimators import operability, ship_hazards, ship_motions
from .opening import open_rao

__all__ = ["open_rao", "operability", "ship_hazards", "ship_motions"]
