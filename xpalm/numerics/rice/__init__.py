"""The Rice integrals of Theorems 7.2 and 7.4. Importing this package imports Numba; docs/method.md explains it."""

from .estimates import extrema_density, height_length_density, region_probability, steepness_distribution

__all__ = ["extrema_density", "height_length_density", "region_probability", "steepness_distribution"]
