"""The paper's appendix on py3wafo: one multivariate normal integral for each grid point, crossing and speed."""

import contextlib
import io
import logging
import warnings
from collections.abc import Callable

import numpy as np
import xarray as xr

import xpalm

INTEGRALS = 3 * 60 * 60 * 6
_INDICATOR_POINTS = 24


def _covariance(sea: xr.Dataset, r: float, s: float, speed: float | None) -> np.ndarray:
    """Of the slopes between the extrema; W_xx(−r), W_xx(s) and the weight; W_x(−r), W_x(s), the height and W(0)."""
    omega = 2 * np.pi * sea.freq.values
    k, amplitude = xpalm.wavenumber(omega), np.sqrt(sea.efth.values * np.gradient(sea.freq.values))

    def derivative(order: int, x: float) -> np.ndarray:
        return amplitude * (1j * k) ** order * np.exp(1j * k * x)

    weight = -derivative(1, 0) if speed is None else speed * derivative(1, 0) - 1j * omega * amplitude
    between = [derivative(1, x) for x in np.linspace(-r, s, _INDICATOR_POINTS + 2)[1:-1]]
    given = [derivative(1, -r), derivative(1, s), derivative(0, -r) - derivative(0, s), derivative(0, 0)]
    rows = np.array([*between, derivative(2, -r), derivative(2, s), weight, *given])
    return (rows @ rows.conj().T).real


def integrals(sea: xr.Dataset, count: int) -> Callable[[], list[object]]:
    """A job that does `count` of the integrals, drawn at random. Setting up their covariances is not part of it."""
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from wafo.gaussian import Rind
    logging.disable(logging.INFO)

    rng, crossings = np.random.default_rng(0), (np.polynomial.legendre.leggauss(6)[0] + 1) / 4
    rind, far, n = Rind(speed=9, seed=1), 1e3, _INDICATOR_POINTS
    lower, upper = np.array([[-far, -far, 0, 0]]), np.array([[0, 0, far, far]])
    cases = []
    for _ in range(count):
        length, height, speed = 2 + 4 * rng.integers(60), 0.25 + 0.5 * rng.integers(60), [None, 7, 13][rng.integers(3)]
        r = length * rng.choice(crossings)
        cases.append((_covariance(sea, r, length - r, speed), np.array([[0], [0], [height], [0]])))
    limits = np.array([-1, n - 1, n, n + 1, n + 2])

    def job() -> list[object]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return [rind(covariance, np.zeros(n + 7), lower, upper, limits, given, nt=n) for covariance, given in cases]

    return job
