"""Spectra as users hold them, brought to one standard form."""
