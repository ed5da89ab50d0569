"""Declarations that several estimators share. Default axes are fixed, so that results stay lazy and comparable."""

from dataclasses import replace

import numpy as np

from ..engine.contract import SPEED, Argument, Output
from ..theory.arrays import Array
from ..theory.rates import overtaking_rate, spatial_rate
from ..theory.sea import Sea

# The waves that overtake in head seas are tiny, so both axes reach far down, in wider steps.
_HEIGHTS = np.append(np.geomspace(1e-5, 0.01, 24, endpoint=False), np.geomspace(0.01, 50, 76))
_LENGTHS = np.append(np.geomspace(0.05, 1, 30, endpoint=False), np.geomspace(1, 1000, 130))

SAMPLED_SPEED = replace(SPEED, maximum=200.0)  # the work of sampling grows with the speed
SPATIAL_RATE = Output("1/m", "wave centres per metre along the heading", "time", depends=())
OVERTAKING_RATE = Output("1/s", "rate of overtaking waves", "time", depends=("speed",))
HEIGHT = Argument("m", "wave height", default=_HEIGHTS, sign="non-negative", points=True)
HALF_LENGTH = Argument("m", "half-length", default=_LENGTHS, sign="non-negative", points=True)


def rate(sea: Sea, speed: Array | None) -> Array:
    return spatial_rate(sea) if speed is None else overtaking_rate(sea, speed)


def distribution_outputs(of: str, per: str, depends: tuple[str, ...], given: str | None = None) -> dict[str, Output]:
    return {
        "cdf": Output("1", f"share of waves with a lower {of}", "waves", depends=depends, given=given),
        "sf": Output("1", f"share of waves with a higher {of}", "waves", depends=depends, given=given),
        "pdf": Output(per, f"probability density of the {of}", "waves", depends=depends, given=given),
    }
