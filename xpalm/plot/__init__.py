"""Figures of results. Each function draws on `ax`, or on a new figure, and returns the axes."""

from .contours import height_length
from .curves import distribution, spectrum
from .design_levels import design_level
from .exceedances import exceedance
from .polar_diagram import polar, polar_zone
from .voyages import voyage

__all__ = ["design_level", "distribution", "exceedance", "height_length", "polar", "polar_zone", "spectrum", "voyage"]
