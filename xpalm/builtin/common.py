"""Declarations that several estimators share. Default axes are fixed, so that results stay lazy and comparable."""

import numpy as np

from ..engine.contract import Argument, Output
from ..theory.arrays import Array
from ..theory.rates import overtaking_rate, spatial_rate
from ..theory.sea import Sea

SPATIAL_RATE = Output("1/m", "wave centres per metre along the heading", "time", depends=())
OVERTAKING_RATE = Output("1/s", "rate of overtaking waves", "time", depends=("speed",))
HEIGHT = Argument("m", "wave height", default=np.geomspace(0.01, 50, 90), sign="non-negative", points=True)
HALF_LENGTH = Argument("m", "half-length", default=np.geomspace(0.25, 1000, 160), sign="non-negative", points=True)


def rate(sea: Sea, speed: Array | None) -> Array:
    return spatial_rate(sea) if speed is None else overtaking_rate(sea, speed)


def distribution_outputs(of: str, per: str, depends: tuple[str, ...], given: str | None = None) -> dict[str, Output]:
    return {
        "cdf": Output("1", f"share of waves with a lower {of}", "waves", depends=depends, given=given),
        "sf": Output("1", f"share of waves with a higher {of}", "waves", depends=depends, given=given),
        "pdf": Output(per, f"probability density of the {of}", "waves", depends=depends, given=given),
    }
