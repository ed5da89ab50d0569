"""`design_level` on synthetic climates whose true levels are known: its errors, and how often its interval holds."""

from common import machine  # isort: skip

import sys
import warnings
from pathlib import Path

import numpy as np

import xpalm

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from climates import CLIMATES, CRESTS, YEAR, spectra

PERIODS = np.array([1.0, 100])
SEEDS = range(1000, 1100)  # the tests use others

if __name__ == "__main__":
    print(machine())
    print("For 1 and 100 years: the median error, its median size, and the share of the 90 % intervals that hold")
    warnings.simplefilter("ignore", xpalm.PalmWarning)
    for name, climate in CLIMATES.items():
        truth = climate.true_levels(PERIODS, 1_000_000)
        found = [
            xpalm.design_level(spectra(climate.heights(20, seed)), CRESTS, "level", PERIODS * YEAR) for seed in SEEDS
        ]
        level, lower, upper = (np.array([own[key] for own in found]) for key in ("level", "lower", "upper"))
        errors, holds = level / truth - 1, (lower < truth) & (truth < upper)
        figures = [np.median(errors, axis=0), np.median(np.abs(errors), axis=0), holds.mean(axis=0)]
        print(f"{name:<22}", *(f"{100 * one:7.1f} %" for one in np.ravel(figures)), flush=True)
