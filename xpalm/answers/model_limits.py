"""What the model leaves out, in the few sentences that a report carries. docs/assumptions.md says more."""

import xarray as xr

from ..registry import estimator_of

OF_THE_WAVES = (
    "The figures are those of a model of the sea, and the stated errors are those of the calculation alone. The "
    "model's waves do not break. Their crests are raised by second-order theory at most, so it lacks the rogue waves "
    "that higher orders make. It is least sure for rare waves, steep seas and shallow water."
)
OF_THE_SEA_STATE = (
    "Each sea state is taken as true and steady. Rare waves are very sensitive to it: a tenth more significant wave "
    "height (Hs) makes a wave of twice Hs about four times as frequent."
)
OF_THE_SHIP = "The ship keeps its course and speed. It does not surf, yaw or slow down, and there is no current."
OF_THE_RISK = (
    "A risk takes dangerous events to come independently. They come in groups and in storms, so the true chance of at "
    "least one is lower, although their mean rate is right."
)
OF_COUNTING = (
    "xpalm counts the waves that meet the criteria. It does not say what they do to a ship, and it counts a wave from "
    "the beam and one from ahead alike. A safer course is only one with fewer of them."
)
OF_A_SERIES = (
    "The climate is taken as steady, and its record as true. The interval allows only for the record's length. It "
    "leaves out a hindcast that is low in storms, a buoy that fails in them, a trend, and any kind of storm that the "
    "record happens to lack."
)
OF_A_DIAGRAM = (
    "The level rests on the scatter diagram's few highest cells, each taken at its centre. It knows no sea beyond the "
    "diagram, and has no interval."
)
OF_A_RECORD = (
    "The sampling band takes waves to come independently. High ones come in groups, so real counts stray somewhat "
    "further than it says.",
    "A rarity is the chance for one wave in the sea of its own segment. The highest of 10,000 waves is usually about "
    "one in 10,000.",
    "A smooth fault of a wave's own length passes the quality control, so look at any wave that is very rare.",
)


def of_an_estimator(result: xr.Dataset) -> list[str]:
    """With the caveats that it declares itself."""
    estimator = estimator_of(result)
    has_a_ship = "speed" in result.coords and bool(result.speed.values.any())
    limits = [
        OF_THE_WAVES,
        OF_THE_SEA_STATE,
        *[OF_THE_SHIP] * (has_a_ship or "leg" in result.attrs.get("pooled_over", "")),
    ]
    limits += [OF_THE_RISK] * any(own.attrs.get("pooling") == "risk" for own in result.data_vars.values())
    limits += [OF_COUNTING] * ("probability" in result and "estimator_package" not in result.attrs)
    return [*limits, *(estimator.caveats if estimator else ())]
