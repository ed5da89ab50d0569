"""The sea as an estimator gets it: the plain one, and what the sampler adds."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError
from ..numerics.closed_forms import harmonic_sums
from ..theory import sea
from ..theory.arrays import Array

VIEWS = ("wave", "heading", "time")
MOST_WAVES = 2_000_000


class Sea(sea.Sea):
    """Sea states along a heading. The x-axis points along the heading, and all values are in SI.

    Every attribute is an array that broadcasts against the estimator's arguments, and is NaN for an unusable record.
    """

    _harmonic_sums = staticmethod(harmonic_sums)

    def sample_waves(
        self,
        speed: ArrayLike,
        along: str = "wave",
        min_height: ArrayLike = 0.0,
        waves: int = 10_000,
        *,
        skewness: ArrayLike | None = None,
        seed: int = 0,
    ) -> dict[str, Array]:
        """The same weighted sample of whole waves as `ds.palm.sample_waves` gives.

        Parameters
        ----------
        speed, min_height
            In m/s and m. They broadcast against the sea.
        along, waves, skewness, seed
            As for `ds.palm.sample_waves`.

        Returns
        -------
        dict
            Its variables by name, in SI. Those of the single waves have them on a last axis.

        Examples
        --------
        >>> @xpalm.estimator(outputs={"rate": xpalm.Output("1/s", "rate of troughs over 3 m deep", "time")})
        ... def deep_troughs(sea):
        ...     sample = sea.sample_waves(0, min_height=3)
        ...     return {"rate": np.sum(sample["weight"] * (sample["trough"] < -3), axis=-1)}
        >>> round(float(deep_troughs(xpalm.jonswap(7, 10, cutoff="25 m")).rate) * 3600, -2)  # per hour
        100.0
        """
        from ..numerics.wave_samples import wave_samples

        speed, min_height = np.asarray(speed, float), np.asarray(min_height, float)
        if along not in VIEWS:
            raise ArgumentError(f"along must be one of {', '.join(map(repr, VIEWS))}, not {along!r}.")
        if np.any(speed < 0) or np.any(min_height < 0) or not 1 <= waves <= MOST_WAVES:
            raise ArgumentError(f"speed and min_height must not be negative, and waves must be 1 to {MOST_WAVES:,}.")
        given = None if skewness is None else np.asarray(skewness, float)
        with np.errstate(all="ignore"):
            return wave_samples(self, speed, along, min_height, int(waves), given, seed)
