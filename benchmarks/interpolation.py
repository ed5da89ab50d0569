"""The roll of synthetic damped oscillators from sparse and noisy RAOs: the table of the seakeeping plugin's README."""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "plugins" / "xpalm-seakeeping" / "tests"))

from oscillators import Roller

SEEDS = range(1000, 1040)  # the tests have others
SMOOTH = {"between_headings": "smooth"}
GRIDS = {  # the keywords of the RAOs, and of the call
    "Steps of 0.02 rad/s": ({"step": 0.02}, {}),
    "0.05 rad/s": ({"step": 0.05}, {}),
    "0.1 rad/s": ({"step": 0.1}, {}),
    "0.2 rad/s": ({"step": 0.2}, {}),
    "0.02 rad/s, with 3 % noise": ({"step": 0.02, "noise": 0.03}, {}),
    "0.05 rad/s, with 3 % noise": ({"step": 0.05, "noise": 0.03}, {}),
    "0.1 rad/s, with 3 % noise": ({"step": 0.1, "noise": 0.03}, {}),
    "0.05 rad/s, with 10 % noise": ({"step": 0.05, "noise": 0.1}, {}),
    "Headings 45° apart": ({"step": 0.05, "heading_step": 45}, {}),
    "15° apart at 6 m/s": ({"step": 0.05, "heading_step": 15, "speeds": [6.0]}, {"speed": 6}),
    "The same, smooth": ({"step": 0.05, "heading_step": 15, "speeds": [6.0]}, {"speed": 6, **SMOOTH}),
    "5 m/s from 0 and 10, smooth": ({"step": 0.05, "speeds": [0.0, 10]}, {"speed": 5, **SMOOTH}),
    "2.5 m/s from 0, 5 and 10, smooth": ({"step": 0.05, "speeds": [0.0, 5, 10]}, {"speed": 2.5, **SMOOTH}),
}

if __name__ == "__main__":
    print("| RAOs | Median error | Largest error | Warned of | Largest error with no warning |")
    for name, (grid, call) in GRIDS.items():
        ships = {seed: Roller.random(seed) for seed in SEEDS}
        trials = [
            ship.trial(ship.rao(**grid, seed=seed), relative_heading=(45, 90, 135)[seed % 3], **call)
            for seed, ship in ships.items()
        ]
        errors, warned = np.abs([error for error, _ in trials]), np.array([bool(axes) for _, axes in trials])
        silent = f"{errors[~warned].max():.1%}" if not warned.all() else ""
        row = f"| {name} | {np.median(errors):.1%} | {errors.max():.1%} | {warned.mean():.0%} | {silent} |"
        print(row.replace("%", " %").replace("  %", " %"), flush=True)
