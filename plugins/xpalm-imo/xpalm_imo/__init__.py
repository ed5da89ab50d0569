"""The following-sea zones of IMO MSC.1/Circ.1228. This claims no regulatory compliance."""

import numpy as np

import xpalm

KNOT = 1852 / 3600


@xpalm.estimator(
    contract=1,
    arguments={
        "speed": xpalm.SPEED,
        "ship_length": xpalm.Argument("m", "length between perpendiculars", sign="positive"),
    },
    outputs={
        "zone": xpalm.Output("1", "in a following-sea zone of MSC.1/Circ.1228", "time"),
        "surf_riding": xpalm.Output("1", "in the surf-riding zone", "time"),
        "successive_high_waves": xpalm.Output("1", "in the zone of successive high waves", "time"),
        "encounter_period": xpalm.Output("s", "encounter period, negative when outrunning", "drop", depends=("speed",)),
    },
)
def imo_following_seas(sea: xpalm.Sea, speed: np.ndarray, ship_length: np.ndarray) -> dict[str, np.ndarray]:
    """The following-sea zones of IMO MSC.1/Circ.1228: 1 inside, 0 outside.

    The wave period is the mean period T01, after the cutoff. Pooled, a zone is the share of time spent in it.
    """
    alpha = (180 + sea.relative_heading) % 360  # the circular counts from head seas
    with_the_waves = speed / KNOT * np.cos(np.deg2rad(180 - alpha))
    period = 2 * np.pi * sea.lambda00 / sea.moment(0, 1)
    wavelength = 2 * np.pi / xpalm.wavenumber(2 * np.pi / period, sea.depth)
    encounter = 3 * period**2 / (3 * period - with_the_waves)

    surf_riding = (alpha > 135) & (alpha < 225) & (with_the_waves > 1.8 * np.sqrt(ship_length))
    big_enough = (wavelength > 0.8 * ship_length) & (sea.hs > 0.04 * ship_length)
    high_waves = big_enough & (encounter > 1.8 * period) & (encounter < 3.0 * period)
    # A comparison with NaN is false, which would pass for safe. Only a calm is safe without a direction.
    unknown = np.isnan(speed + ship_length) | (np.isnan(alpha) & (sea.hs != 0))
    zones = {"zone": surf_riding | high_waves, "surf_riding": surf_riding, "successive_high_waves": high_waves}
    return {name: np.where(unknown, np.nan, zone) for name, zone in zones.items()} | {"encounter_period": encounter}
