"""Prints the README's table: how far the narrow-band density is from the exact ones."""

import numpy as np
import xarray as xr

import xpalm

GRID = {"height": np.geomspace(0.01, 40, 150), "half_length": np.geomspace(0.5, 1000, 300)}


def share(pdf: xr.DataArray) -> float:
    return float(pdf.integrate("height").integrate("half_length"))


def rows() -> list[str]:
    sea = xpalm.jonswap(11.5, 12.25, gamma=1, cutoff="1.25 rad/s")
    results = {"narrow-band": sea.palm.narrowband_height_length(**GRID)}
    results["exact, in space"] = sea.palm.spatial_height_length(**GRID)
    results |= {f"exact, at {speed} m/s": sea.palm.encountered_height_length(speed, **GRID) for speed in (7, 13)}
    box = {"height": np.linspace(12, 40, 113), "half_length": np.linspace(40, 90, 101)}
    in_box = [share(sea.palm.narrowband_height_length(**box).pdf), share(sea.palm.spatial_height_length(**box).pdf)]
    in_box += [share(pdf) for pdf in sea.palm.encountered_height_length([7, 13], **box).pdf]
    approximate = results["narrow-band"].pdf
    beyond_grid = 1 - share(approximate)
    lines = []
    for (name, result), dangerous in zip(results.items(), in_box, strict=True):
        misplaced = (share(abs(result.pdf - approximate)) + beyond_grid) / 2
        apart = "" if name == "narrow-band" else f"{100 * misplaced:.0f} %"
        lines.append(f"| {name} | {float(result.mean_height):.1f} m | {100 * dangerous:.0f} % | {apart} |")
    return lines


if __name__ == "__main__":
    print("\n".join(rows()))
