"""A ship's own motions and loads, from its response amplitude operators (RAOs)."""

from .any_response import ship_response
from .estimators import ship_hazards, ship_motions
from .figures import plot_operability
from .opening import open_rao
from .passages import passage_summary
from .verdicts import operability

__all__ = [
    "open_rao",
    "operability",
    "passage_summary",
    "plot_operability",
    "ship_hazards",
    "ship_motions",
    "ship_response",
]
