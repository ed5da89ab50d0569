"""The estimator contract, and the one engine that gives every estimator units, broadcasting, dask and attributes."""
