"""From a squared RAO on a fine grid of frequencies to its weight in each of a sea's bands.

A roll resonance is narrower than a hindcast's bands. Its value at a band's centre can be wrong threefold, so it is
averaged. The sea's density is taken to run straight from one centre to the next, which makes that a mean under a
triangle. The triangle blurs a smooth RAO, so the means are then sharpened, as far as that leaves no weight negative.
"""

import numpy as np

from .convention import Array

_BLUR = 1 / 12  # of the second difference: what a mean under a triangle adds


class Bands:
    """`omega` spreads through each band evenly in its logarithm, as hindcasts' bands do, at about its own `steps`."""

    def __init__(self, edges: Array, steps: Array) -> None:
        low, high = np.maximum(edges[:-1], edges[1:] / 3), edges[1:]
        counts = np.ceil(np.log(high / low) / steps).astype(int)
        band = np.repeat(np.arange(counts.size), counts)
        part = (np.arange(band.size) - (np.cumsum(counts) - counts)[band] + 0.5) / counts[band]
        self.omega = low[band] * (high / low)[band] ** part

        widths = self.omega * (np.log(high / low) / counts)[band]
        place = np.clip(band + part - 0.5, 0, counts.size - 1)  # in bands, from the first one's centre
        triangles = np.maximum(1 - np.abs(place - np.arange(counts.size)[:, None]), 0) * widths  # (band, frequency)
        self._areas = triangles.sum(axis=1, keepdims=True)
        self._to_means = triangles / self._areas

    def weights(self, squares: Array) -> Array:
        """From (angle, fine frequency) to (band, angle)."""
        means = self._to_means @ squares.T
        # Sharpening moves area from the lower of two neighbours to the higher, and at most half of what that has.
        half = means * self._areas / 2
        moved_up = np.clip(
            _BLUR * np.diff(means, axis=0) * (self._areas[1:] + self._areas[:-1]) / 2, -half[1:], half[:-1]
        )
        means[:-1] -= moved_up / self._areas[:-1]
        means[1:] += moved_up / self._areas[1:]
        return means
