"""Adaptive importance sampling: a better mixture from the waves of a pilot run.

The best proposal is in proportion to φ(z) times what a sample adds to the estimate, so the pilot's waves, weighted by
their terms, are a sample of it. The Gaussians are fitted to that sample. The tilt gets the proportions of least
variance: a part that has the proportion p, and the sum of squared terms Q at that proportion, is best given one that
goes as √(pQ).

Every step is damped, because a pilot can miss a region, and that must not be given up.
"""

import numpy as np

from ...theory.arrays import Array
from .exponential_tilting import Tilt
from .mixture import Mixture
from .standard_error import TRUSTED

# These are empirical. They leave the mean as it is, and trade the cost against the weights in what a pilot missed.
_MOST_LEARNT = 0.7  # of the Gaussians' proportions; the rest stays as it was at first
_MOST_LEARNT_OF_BOXES = 0.75  # the same for the tilt's boxes
_BOX_STEP = 0.5  # of the way to the best proportions
_MOST_TILTED = 0.9  # the tilt's proportion
_FEWEST_TO_MOVE = 10  # effective samples of a Gaussian, for its shift to be moved

# Floors that keep every Gaussian's sums above 0, and single precision clear of slow subnormal numbers.
_LEAST_LOG_RESPONSIBILITY = -15
_LEAST_TERM = 1e-8  # of the largest
_TINY = 1e-300


def _with_fitted_gaussians(mixture: Mixture, normals: Array, terms: Array) -> Mixture:
    """One step of expectation maximisation, for Gaussians of unit covariance."""
    shifts = mixture.shifts
    terms = terms / terms.max()

    # Expectation: each wave's term is divided among the Gaussians by their densities, as (wave, component).
    offsets = np.log(mixture.proportions) - np.square(shifts).sum(axis=1) / 2
    log_density = normals @ shifts.T + offsets.astype(np.float32)
    log_density -= log_density.max(axis=1, keepdims=True)
    responsibility = np.exp(np.maximum(log_density, _LEAST_LOG_RESPONSIBILITY))
    responsibility *= (np.maximum(terms, _LEAST_TERM) / responsibility.sum(axis=1))[:, None]

    # Maximisation: a shift moves towards the mean of its waves. That mean is noisy, with a squared error of the number
    # of normals over the effective samples. So the move is shrunk as by James and Stein.
    held = responsibility.sum(axis=0).astype(float)
    effective = np.square(held) / np.square(responsibility).sum(axis=0)
    move = responsibility.T @ normals / held[:, None] - shifts
    shrinkage = np.maximum(1 - normals.shape[1] / (effective * np.square(move).sum(axis=1)), 0)
    shrinkage[effective <= _FEWEST_TO_MOVE] = 0
    shifts = (shifts + shrinkage[:, None] * move).astype(np.float32)

    all_effective = float(terms.sum() ** 2 / np.square(terms).sum())
    learnt = _MOST_LEARNT * min(all_effective / TRUSTED, 1)
    proportions = learnt * held / held.sum() + (1 - learnt) * mixture.first_proportions
    return mixture._replace(shifts=shifts, proportions=proportions / proportions.sum())


def _gain_of_bins(edges: Array, proportions: Array, places: Array, squares: Array) -> Array:
    """What the `proportions` of one side's bins are to be multiplied by. The waves' extrema are at `places`."""
    bins = edges.size - 1
    bin_of_wave = np.clip(np.searchsorted(edges, places + 0.5) - 1, 0, bins - 1)  # that of the nearest point
    best = np.sqrt(proportions * np.bincount(bin_of_wave, squares, bins))
    return 1 - _BOX_STEP + _BOX_STEP * best / max(best.sum(), _TINY) / np.maximum(proportions, _TINY)


def _adapted_tilt(tilt: Tilt, found: Array, squares: Array) -> Tilt:
    """`squares` are the parts of the squared terms that the tilt answers for.

    A pilot has too few waves for every box, so the crest's bins and the trough's are adapted apart.
    """
    of_crests = _gain_of_bins(tilt.edges, tilt.proportions.sum(axis=1), found["crest_place"], squares)
    of_troughs = _gain_of_bins(tilt.edges, tilt.proportions.sum(axis=0), found["trough_place"], squares)
    moved = tilt.proportions * of_crests[:, None] * of_troughs
    proportions = _MOST_LEARNT_OF_BOXES * moved / moved.sum() + (1 - _MOST_LEARNT_OF_BOXES) * tilt.first_proportions
    return tilt._replace(proportions=proportions)


def adapted(mixture: Mixture, found: Array, normals: Array, terms: Array) -> Mixture:
    """The mixture after one pilot run.

    Parameters
    ----------
    found
        The pilot's waves that count, of the type `kernel.FOUND`.
    normals
        Their z, as (wave, normal).
    terms
        What each added to the estimate, in any unit, as (wave,).
    """
    of_tilt = found["tilt_responsibility"]
    of_gaussians = 1 - of_tilt

    gaussian_terms = terms * of_gaussians
    if gaussian_terms.max() > 0:
        mixture = _with_fitted_gaussians(mixture, normals, gaussian_terms.astype(np.float32))
    if mixture.tilt is None:
        return mixture

    squares = np.square(terms / terms.max(), dtype=float)
    for_tilt = np.sqrt(mixture.tilt_proportion * (squares @ of_tilt))
    for_gaussians = np.sqrt((1 - mixture.tilt_proportion) * max(squares @ of_gaussians, 0))
    best = for_tilt / (for_tilt + for_gaussians)
    return mixture._replace(
        tilt=_adapted_tilt(mixture.tilt, found, squares * of_tilt),
        tilt_proportion=float(np.clip(best, mixture.least_tilt_proportion, _MOST_TILTED)),
    )
