"""What the other files of a WAMIT run say about its .4: the scale, the depth, the body's place and the first column."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from xpalm.reading import Account

from ..convention import NUMBER
from ..found import tell
from .text import leading_numbers, numbered_lines, text_of

# Settings of the solver, of its input and of its other output.
_IDLE_SETTINGS = (
    r"IALT(FRCN?|POT)|ICCFSP|IDIAG|IFIELD_ARRAYS|IFORCE|IGENMDS|ILOG|ILOWGDF|ILOWHI|INUMOPT\d|IPERIN|IPLTDAT|IPNLBPT"
    r"|IPOTEN|IQUAD[IO]?|IRR|ISCATT|ISOLVE|ISOR|ITANKFPT|ITRIMWL|KSPLIN|MAX(ITT|MIT|SCR)|MONITR|NCPU|NEWMDS|NOOUT"
    r"|NUMHDR|NUMNAM|PANEL_SIZE|RAMGBMAX|SCRATCH_PATH|TOLGAPWL|USERID_PATH|VMAXOPT9|NPTANK|RHOTANK|ZTANKFS"
)
_IN_THE_REPORT = {
    "ulen": rf"Length scale:\s*({NUMBER})",
    "gravity": rf"Gravity:\s*({NUMBER})",
    "depth": rf"Water depth:\s*({NUMBER}|inf)",
    "xbody": r"\s*".join(rf"{axis}BODY\s*=\s*({NUMBER})" for axis in ("X", "Y", "Z", "PHI")),
}
_NAMES = {
    "ulen": "ULEN",
    "gravity": "GRAV",
    "depth": "the depth",
    "xbody": "XBODY",
    "iperio": "the first column's kind",
}
_ROUNDING = 0.051  # the report gives PHIBODY to one decimal


@dataclass
class Run:
    """`facts` has tuples of numbers by the keys of `_NAMES`, in the run's own unit of length."""

    facts: dict[str, tuple[float, ...]] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # the file that each fact is from
    periods: list[float] = field(default_factory=list)  # s, of the report
    has_settings: bool = False
    account: Account = field(default_factory=Account)

    def learn(self, key: str, values: Any, path: Path) -> None:
        """The first file to state a fact is believed, and later ones check it."""
        values = tuple(map(float, values))
        if key == "depth" and values[0] <= 0:
            values = (math.inf,)
        if key not in self.facts:
            self.facts[key], self.sources[key] = values, path.name
            self.account.used.append(f"{path.name} for {_NAMES[key]}")
            return
        slack = _ROUNDING if key == "xbody" else 0
        pairs = zip(values, self.facts[key], strict=True)
        if all(math.isclose(own, known, rel_tol=1e-3, abs_tol=slack) for own, known in pairs):
            self.account.used.append(f"{path.name} as a check of {_NAMES[key]}")
        else:
            tell(
                self.account,
                f"{self.sources[key]} and {path.name} disagree on {_NAMES[key]}. The first is used. Keep only the "
                "files of one run together.",
            )

    def one(self, key: str) -> float | None:
        return self.facts[key][0] if key in self.facts else None


def _files_of_the_run(path: Path) -> dict[str, list[Path]]:
    """By suffix: those named as the .4 is, those that fnames.wam lists if it is this run's, and config.wam."""
    beside = {file.name.lower(): file for file in path.parent.iterdir() if file.is_file()}
    stem = path.stem.lower()
    listed = text_of(beside["fnames.wam"]).lower().split() if "fnames.wam" in beside else []
    listed = listed if f"{stem}.frc" in listed else []  # the results are named after the .frc

    files = {}
    for suffix in (".out", ".gdf", ".pot", ".cfg", ".frc"):
        names = [name for name in listed if name.endswith(suffix)] or [stem + suffix]
        names += ["config.wam"] * (suffix == ".cfg")
        files[suffix] = [beside[name] for name in names if name in beside]
    return files


def _read_report(run: Run, path: Path) -> None:
    text = text_of(path)
    for key, pattern in _IN_THE_REPORT.items():
        if found := re.search(pattern, text, re.IGNORECASE):
            run.learn(key, found.groups(), path)
    run.periods = sorted({float(own) for own in re.findall(rf"Wave period \(sec\)\s*=\s*({NUMBER})", text)})
    run.account.ignored.append(f"the rest of {path.name}")


def _read_geometry(run: Run, path: Path) -> None:
    """Its second line has ULEN and GRAV."""
    second_line = "".join(text_of(path).split("\n")[1:2])
    numbers = leading_numbers(second_line)
    for key, value in zip(("ulen", "gravity"), numbers, strict=False):
        run.learn(key, [value], path)
    (run.account.ignored if numbers else run.account.not_understood).append(f"the rest of {path.name}")


def _read_potential_control(run: Run, path: Path) -> Path | None:
    """Gives the .gdf that it names, if that is there.

    Up to version 6 the depth and XBODY share one of the first lines. Later the depth is alone on the second line, and
    XBODY follows the name of the .gdf.
    """
    lines = [line for number, line in numbered_lines(text_of(path)) if number > 1]
    rows = [leading_numbers(line) for line in lines]
    named = next((place for place, line in enumerate(lines[:-1]) if re.match(r"(?i)\s*\S+\.gdf", line)), None)
    together = next((row for row in rows[:3] if len(row) == 5), None)
    if named is not None and rows[0] and len(rows[named + 1]) == 4:
        depth, xbody = rows[0][:1], rows[named + 1]
    elif together:
        depth, xbody = together[:1], together[1:]
    else:
        run.account.not_understood.append(path.name)
        return None

    run.learn("depth", depth, path)
    run.learn("xbody", xbody, path)
    run.account.ignored.append(f"the rest of {path.name}")
    geometry = None if named is None else path.with_name(re.split(r"[\\/]", lines[named].split()[0])[-1])
    return geometry if geometry and geometry.is_file() else None


def _read_settings(run: Run, path: Path) -> None:
    run.has_settings = True
    settings = re.findall(r"(?m)^\s*([A-Za-z]\w*)(?:\(\d+\))?\s*=(.*)$", text_of(path))
    for name, value in ((name.upper(), leading_numbers(value)) for name, value in settings):
        if name in ("IPERIO", "IPEROUT") and value:
            run.learn("iperio", value[:1], path)
        elif name == "XBODY" and len(value) == 4:
            run.learn("xbody", value, path)
        elif re.fullmatch(_IDLE_SETTINGS, name):
            run.account.ignored.append(f"the other settings in {path.name}")
        else:
            run.account.not_understood.append(f"{name} in {path.name}")


def run_of(path: Path) -> Run:
    """The report comes first, as it was written with the results. Input files may have been edited since."""
    run, files = Run(), _files_of_the_run(path)
    for file in files[".out"]:
        _read_report(run, file)
    named = [_read_potential_control(run, file) for file in files[".pot"]]
    for file in ([own for own in named if own] or files[".gdf"])[:1]:
        _read_geometry(run, file)
    for file in files[".cfg"]:
        _read_settings(run, file)
    # The masses and the centre of gravity shape the motions, which are those of the body's origin all the same.
    run.account.ignored += [file.name for file in files[".frc"]]
    return run
