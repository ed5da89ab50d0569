"""What quality control catches and keeps in synthetic records: the table of docs/records.md."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import planting

RATES = (1, 1.28, 2.5, 4, 10, 25, 100)
SEEDS = range(1000, 1040)  # the tests have others
TRIALS = [
    (("Spikes of 1.5 to 4 Hs: removed", "or at least doubted"), planting.spikes, 1.5, 4),
    (("Spikes of 0.5 to 1.5 Hs: removed", "or at least doubted"), planting.spikes, 0.5, 1.5),
    (("Missing samples: bridged", "and right to 0.1 Hs"), planting.dropouts, False),
    (("Held values: found and bridged", "found or not, right to 0.1 Hs"), planting.dropouts, True),
    (("Steep crests: kept", "and not doubted"), planting.crests),
    (("Waves of a clean record: unmarked",), planting.false_alarms),
]

if __name__ == "__main__":
    print("| Share, in % |", " | ".join(f"{rate} Hz" for rate in RATES), "|")
    for names, trial, *arguments in TRIALS:
        by_rate = [planting.shares(trial, rate, SEEDS, *arguments) for rate in RATES]
        for name, row in zip(names, zip(*by_rate, strict=True), strict=True):
            print(f"| {name} |", " | ".join(f"{100 * share:.1f}" for share in row), "|", flush=True)
