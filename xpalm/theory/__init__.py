"""The paper in plain NumPy, SciPy and Numba. Everything is in SI, and nothing here knows labels or units."""
