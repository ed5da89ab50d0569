"""The paper in plain NumPy and SciPy. Everything is in SI, and nothing here knows labels or units."""
