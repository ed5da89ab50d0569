"""Longuet-Higgins's (1983) density of height and period, carried to height and half-length."""

import numpy as np

import xpalm


@xpalm.estimator(
    contract=1,
    arguments={"height": xpalm.HEIGHT, "half_length": xpalm.HALF_LENGTH},
    outputs={
        "pdf": xpalm.Output("1/m^2", "narrow-band probability density of height and half-length", "waves"),
        "mean_height": xpalm.Output("m", "mean wave height", "waves", depends=()),
        "rate": xpalm.Output("1/s", "rate of waves at a fixed point", "time", depends=()),
    },
)
def narrowband_height_length(sea: xpalm.Sea, height: np.ndarray, half_length: np.ndarray) -> dict[str, np.ndarray]:
    """The narrow-band approximation to the density of height and half-length, at a fixed point.

    It takes no account of the heading. Its mean half-length is infinite, and is left out.
    """
    m0, m1, m2 = sea.lambda00, sea.moment(0, 1), sea.lambda02
    nu = np.sqrt(m0 * m2 / m1**2 - 1)
    norm = 2 / (1 + (1 + nu**2) ** -0.5)
    unit_height = np.sqrt(8 * m0)

    kappa = np.pi / half_length
    omega = xpalm.angular_frequency(kappa, sea.depth)
    r, tau = height / unit_height, m1 / m0 / omega
    density = 2 * norm / (np.sqrt(np.pi) * nu) * (r / tau) ** 2 * np.exp(-(r**2) * (1 + (1 - 1 / tau) ** 2 / nu**2))
    twice_kh = np.minimum(2 * kappa * sea.depth, 100)
    tau_per_metre = tau / half_length * (1 + twice_kh / np.sinh(twice_kh)) / 2  # by group over phase velocity

    mean_r = norm * (np.pi / 2 + np.arctan(1 / nu) + nu / (1 + nu**2)) / (2 * np.sqrt(np.pi))
    return {
        "pdf": np.where(half_length == 0, 0 * nu, density * tau_per_metre / unit_height),
        "mean_height": mean_r * unit_height,
        "rate": np.where(m0 == 0, 0, np.sqrt(m2 / m0) / (2 * np.pi)),
    }
