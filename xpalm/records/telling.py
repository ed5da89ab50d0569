"""The warning that says what quality control did."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..errors import PalmWarning
from ..theory.arrays import Array
from .quality.flaws import Flaw
from .segments import Segment
from .suspects import AFTER_THE_LAST, AS_ASKED, BRIDGED, FLAGGED_OUT, LEFT_OUT, ROGUE, Listed, Suspect

REASONS = {Flaw.GAP: "gaps", Flaw.SPIKE: "spikes", Flaw.STUCK: "stuck"}
IN_QUESTION = "High waves are in question"
_FEW_GAPS = 2  # samples, as files that are joined may lack
_MOST_NAMED = 3  # waves in a warning


@dataclass
class Tally:
    """Samples of the counted segments, and the segments that are mostly bad."""

    by_flaw: Array = field(default_factory=lambda: np.zeros(len(Flaw), int))
    bridged: int = 0
    flagged: int = 0
    bad_segments: int = 0

    def add(self, segment: Segment) -> None:
        self.by_flaw += segment.flaw_counts
        self.bridged += int(np.count_nonzero(segment.bridged[segment.own])) * segment.is_usable
        self.flagged += 0 if segment.flagged is None else int(np.count_nonzero(~np.isnan(segment.flagged[segment.own])))
        self.bad_segments += not segment.is_usable

    @property
    def attrs(self) -> dict[str, int]:
        dropped = {f"dropped_{reason}": int(self.by_flaw[flaw]) for flaw, reason in REASONS.items()}
        return dropped | {"dropped_segments": self.bad_segments, "bridged_samples": self.bridged}

    @property
    def summary(self) -> str:
        """Nothing, for a record that is clean."""
        gaps, spikes, stuck = (int(self.by_flaw[flaw]) for flaw in REASONS)
        if not (spikes or stuck or self.flagged or gaps > _FEW_GAPS):
            return ""
        samples = int(self.by_flaw.sum())
        flagged = f" ({self.flagged:,} of them flagged by the instrument)" if self.flagged else ""
        return (
            f"Quality control dropped {(gaps + spikes + stuck) / samples:.2%} of {samples:,} samples: {gaps:,} in "
            f"gaps{flagged}, {spikes:,} in spikes and {stuck:,} stuck. {self.bad_segments} segments are mostly bad, "
            f"and are left out. {self.bridged:,} samples are bridged."
        )


def _needs_a_warning(suspect: Suspect) -> bool:
    """Every record has ends, and bridging has been told of. So of those waves only a rogue one does."""
    if suspect.verdict in (BRIDGED, LEFT_OUT):
        return bool(ROGUE.passed_by(suspect.height, suspect.crest, suspect.hs))
    return suspect.reason != AS_ASKED


def _described(listed: Listed) -> str:
    wave, gauge = listed.suspect, "".join(f" on gauge {label}" for label in listed.gauge)
    return (
        f"at {listed.time}{gauge}, {wave.height:.3g} m high with a crest of {wave.crest:.3g} m, "
        f"{wave.verdict} ({wave.reason})"
    )


def _in_question(listed: Sequence[Listed]) -> str:
    if not (told := [one for one in listed if _needs_a_warning(one.suspect)]):
        return ""
    named = "; ".join(map(_described, told[:_MOST_NAMED]))
    more = f"; and {len(told) - _MOST_NAMED:,} more" if len(told) > _MOST_NAMED else ""
    advice = ""
    if any(one.suspect.verdict != LEFT_OUT for one in told):
        advice += " To overrule the checks, pass keep or drop with a wave's time, or checks=False."
    if any(one.suspect.reason == FLAGGED_OUT for one in told):
        advice += " To use flagged samples, open the record with flags=False."
    if any(one.suspect.reason == AFTER_THE_LAST for one in told):
        advice += " To count all of the record, give segment a length that divides it."
    return f"{IN_QUESTION}: {named}{more}. xpalm.suspect_waves lists them.{advice}"


def warn(tally: Tally, listed: Sequence[Listed] = ()) -> None:
    if message := f"{tally.summary} {_in_question(listed)}".strip():
        warnings.warn(message, PalmWarning, stacklevel=3)
