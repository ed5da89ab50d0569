"""Two measured storms beside the prediction: the tables and figures of docs/validation.md.

The records are read from the installed py3wafo, and are for non-commercial use. Yura is by the Ship Research Institute
of Japan, and Gullfaks C by Statoil (S. Haver).
"""

import importlib.util
import sys
from pathlib import Path

import xpalm

DATA = Path(importlib.util.find_spec("wafo").origin).parent / "data"
BAND = ("0.03 Hz", "0.45 Hz")
LEVELS = {"height": [0, 1, 1.25, 1.5], "crest": [0.5, 0.75, 0.9, 1]}

if __name__ == "__main__":
    yura, gullfaks = (xpalm.open_elevation(DATA / name, units="m") for name in ("yura87.dat", "gfaks89.dat"))
    storms = {f"yura{gauge}": (yura.sel(gauge=gauge), 42) for gauge in (1, 2, 3)} | {"gullfaks": (gullfaks, 218)}
    for name, (record, depth) in storms.items():
        counts = xpalm.compare(record, band=BAND, depth=depth, spreading=10)
        skewness = f"{float(counts.skewness):.3f} used and {float(counts.measured_skewness):.3f} measured"
        print(f"{name}: {counts.segments} segments, skewness {skewness}, {counts.bridged_waves} waves bridged")
        for row in ("observed", "predicted", "low", "high", "gaussian"):
            values = [value for kind, levels in LEVELS.items() for value in counts[f"{kind}_{row}"].sel({kind: levels})]
            print(f"| {row} |", " | ".join(f"{float(value):,.0f}" for value in values), "|")
        if len(sys.argv) > 1 and name in ("yura3", "gullfaks"):
            xpalm.plot.exceedance(counts)[0].figure.savefig(Path(sys.argv[1], f"{name}.png"), dpi=100)
