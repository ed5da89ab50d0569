"""Measured records of the surface: their quality, their spectra and their waves."""
