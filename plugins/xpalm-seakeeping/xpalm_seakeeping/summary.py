"""What `xpalm info` shows of RAOs."""

import numpy as np
import xarray as xr

from .convention import MOTIONS
from .found import depth_text
from .mirroring import widest_gap
from .resonance import natural_periods
from .standard import CHECKED

_KNOT = 1852 / 3600  # m/s


def summary(rao: xr.DataArray) -> dict[str, str]:
    """A few facts that a person can check at a glance."""
    knots, headings, omega = rao.speed.values / _KNOT, rao.relative_heading.values, rao.omega.values
    is_motion = np.isin(rao.motion.values, MOTIONS)
    facts = {"motions": ", ".join(rao.motion.values[is_motion]) or "none"}
    if not is_motion.all():
        named = zip(rao.motion.values[~is_motion], rao.response_units.values[~is_motion], strict=True)
        facts["responses"] = ", ".join(f"{name} in {units}" for name, units in named)

    periods = natural_periods(rao)
    return facts | {
        "speeds": f"{knots.size}, from {knots[0]:.3g} to {knots[-1]:.3g} kn",
        "headings": f"{headings.size} all round, up to {widest_gap(headings):g}° apart",
        "frequencies": f"{omega.size}, from {omega[0]:.3g} to {omega[-1]:.3g} rad/s",
        "depth": depth_text(rao.attrs["depth"]) if "depth" in rao.attrs else "not stated",
        "origin": rao.attrs["origin"],
        "convention": rao.attrs["convention"].replace(";", ","),
        "long-wave check": rao.attrs[CHECKED],
        "natural periods": ", ".join(f"{name} {period:.1f} s" for name, period in periods.items()) or "none found",
    }
