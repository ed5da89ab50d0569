import json
import shutil
import signal
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from seas import BUILT_IN, DATA, hindcast

import xpalm
from xpalm.cli import outputs
from xpalm.cli.options import parse_interval, parse_values
from xpalm.cli.staging import Stage

RATE = "sweep sea.nc --estimator overtaking_rate --speed 0:20:10kn --heading 0:360:90 --quiet"
DANGER = "sweep sea.nc -e dangerous_waves --speed 2,6 --cutoff 30m --min-height 4m --rtol 0.1 --quiet"


def shoaling():
    """Enough records for three blocks, of which the last is short."""
    seas = hindcast(40).assign(dpt=("time", np.linspace(20, 60, 40)))
    seas.efth[3] = np.nan
    return seas


@pytest.fixture
def sea(command):
    seas = shoaling()
    seas.to_netcdf("sea.nc")
    return seas


@cache
def librarys_result(pool):
    """Following and quartering seas, which are the quickest to integrate."""
    return shoaling().palm.dangerous_waves(
        [2, 6], 4, heading=[0, 60, 120], cutoff="30 m", rtol=0.1, pool="time" if pool else None
    )


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("14 kn", "14 kn"),
        ("10,14kn", ["10 kn", "14 kn"]),
        ("0:0.3:0.1", ["0", "0.1", "0.2", "0.3"]),
        ("2kn:6kn:2kn,5m/s", ["2 kn", "4 kn", "6 kn", "5 m/s"]),
        ("-1:-4:-2", ["-1", "-3"]),
    ],
)
def test_values(text, values):
    assert parse_values(text, "speed") == values


def test_a_full_circle_and_intervals():
    assert parse_values("0:360:120", "heading") == ["0", "120", "240"]
    assert parse_interval("30:90m", "half_length") == ("30 m", "90 m")
    assert parse_interval("100ft,", "half_length") == ("100 ft", None)


@pytest.mark.parametrize("suffix", ["nc", "zarr", "csv"])
@pytest.mark.parametrize("pool", [False, True])
def test_every_format_holds_the_librarys_result_and_can_be_drawn(command, sea, suffix, pool):
    command(f"{DANGER} --heading 0:120:60 -o out.{suffix}" + " --pool time" * pool)
    found = outputs.read(Path(f"out.{suffix}"))
    xr.testing.assert_allclose(found, librarys_result(pool), rtol=1e-9, atol=0)
    assert (found.xpalm_format_version, found.source_files, found.rate.units) == (1, "sea.nc", "1/s")
    assert json.loads(found.sweep_settings)["arguments"]["min_height"] == "4 m"
    command(f"plot out.{suffix}")
    assert Path("out.png").stat().st_size > 10_000
    assert not list(Path().glob("*.partial"))


@pytest.mark.parametrize("name", BUILT_IN)
def test_any_estimator(command, name):
    hindcast(2).to_netcdf("sea.nc")
    arguments = xpalm.estimators()[name].arguments
    options = {
        "speed": "3,5",
        "rtol": "0.2",
        "waves": "10",
        "slope": "-0.3:0:0.1",
        "crest_distance": "9",
        "trough_distance": "9",
    }
    own = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in options.items() if key in arguments)
    command(f"sweep sea.nc --estimator={name} {own} --cutoff 30m -o out.nc")
    assert set(xr.load_dataset("out.nc")) == set(xpalm.estimators()[name].outputs) - {"slope_pdf", "period"}
    if not name.endswith(("extrema", "simulate", "sample_waves")):
        assert "Wrote out.png" in command("plot out.nc")


def test_one_sea_state_from_a_table(command):
    Path("sea.csv").write_text("0.08 3\n0.1 10\n0.12 4\n")
    command("sweep sea.csv -e moments --units m2/Hz --frequency-units Hz -o out.csv")
    assert pd.read_csv("out.csv").hs.item() == pytest.approx(4 * np.sqrt(17 * 0.02))


def test_plot_selects(command, sea):
    command("sweep sea.nc -e encountered_slope --speed 5,10kn --heading 0,90 -o out.nc")
    assert "Too much" in command("plot out.nc", status=1)
    command("plot out.nc --sel speed=10kn --sel time=2020-01-01T05 --variable pdf -o one.svg")
    assert "exists" in command("plot out.nc --sel speed=10kn -o one.svg", status=1)
    assert "no result of xpalm" in command("plot sea.nc", status=1)


def test_it_never_overwrites_unasked(command, sea):
    for name in ("out.nc", "out.csv"):
        Path(name).write_text("mine")
        assert "--overwrite" in command(f"{RATE} -o {name}", status=1)
        assert Path(name).read_text() == "mine"
        command(f"{RATE} -o {name} --overwrite")
    command(f"{RATE} -o out.zarr")
    command(f"{RATE} --depth 5 -o out.zarr --overwrite")
    assert xr.open_zarr("out.zarr").depth == 5
    assert "one of the inputs" in command(f"{RATE} -o sea.nc --overwrite", status=1)
    Path("thesis.zarr").mkdir()
    assert "no sweep wrote" in command(f"{RATE} -o thesis.zarr --overwrite", status=1)


def test_a_failure_leaves_the_old_output_and_no_new_one(command, sea, monkeypatch):
    def disk_full(self):
        raise OSError("No space left on device")

    Path("old.nc").write_text("mine")
    monkeypatch.setattr(Stage, "finished", disk_full)
    said = command(f"{RATE} -o old.nc --overwrite", status=1)
    assert all(words in said for words in ("Cannot write old.nc: No space", "kept in old.nc.partial", "resume"))
    command(f"{RATE} -o new.csv", status=1)
    assert Path("old.nc").read_text() == "mine"
    assert not Path("new.csv").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep sea.nc -e nonsense -o out.nc", "no estimator 'nonsense'"),
        ("sweep sea.nc -e overtaking_rate -o out.nc", "needs speed"),
        ("sweep sea.nc -e overtaking_rate --speed 5m -o out.nc", "speed is in 'm'"),
        ("sweep sea.nc -e overtaking_rate --speed 0:5:0 -o out.nc", "step"),
        ("sweep sea.nc -e overtaking_rate --speed 5kn,7 -o out.nc", "only some"),
        ("sweep sea.nc -e dangerous_waves --speed 5 -o out.nc", "needs a cutoff"),
        ("sweep sea.nc -e moments -o out.xlsx", "must end in"),
        ("sweep sea.nc -e moments -o nowhere/out.nc", "does not exist"),
        ("sweep sea.nc -e moments --pool year -o out.nc", "must name dimensions"),
        ("sweep sea.nc -e moments --workers 1 --scheduler here -o out.nc", "Both"),
    ],
)
def test_an_error_is_one_line(command, sea, line, message):
    (said,) = command(line, status=1).splitlines()
    assert message in said
    assert [path.name for path in Path().iterdir()] == ["sea.nc"]


def test_text_stays_text_in_csv(command):
    names = ["=cmd|'/c calc'!A1", "-2+3", "007", 'two\nlines, "quoted"']
    hindcast(1).expand_dims(station=names).to_netcdf("sea.nc")
    command("sweep sea.nc -e moments --relative-heading 0,30 -o out.csv")
    assert pd.read_csv("out.csv", dtype=str).station[::2].tolist() == [f"'{names[0]}", "'-2+3", *names[2:]]
    assert '"007"' in Path("out.csv").read_text()
    assert outputs.read(Path("out.csv")).station.values.tolist() == names


@pytest.mark.parametrize("pool", ["", " --pool time"])
def test_a_killed_sweep_resumes_but_only_as_itself(command, pool):
    hindcast(200).to_netcdf("sea.nc")
    line, journal = f"{DANGER} --heading 60{pool}", Path("out.zarr.partial/journal")
    process = subprocess.Popen([sys.executable, "-m", "xpalm", *line.split(), "-o", "out.zarr"])
    while process.poll() is None and not (journal.exists() and "]" in journal.read_text()):
        time.sleep(0.005)
    process.send_signal(signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    assert not Path("out.zarr").exists()

    assert "differs from this one in: arguments" in command(f"{line} --seed 1 -o out.zarr", status=1)
    Path("sea.nc").rename("kept.nc")
    hindcast(200, seed=1).to_netcdf("sea.nc")
    assert "differs from this one in: input files" in command(f"{line} -o out.zarr", status=1)
    Path("kept.nc").replace("sea.nc")
    assert "Resuming" in command(f"{line} -o out.zarr")
    command(f"{line} -o unbroken.zarr")
    xr.testing.assert_identical(xr.open_zarr("out.zarr"), xr.open_zarr("unbroken.zarr"))


@pytest.mark.parametrize("name", ["sweep.nc", "sweep.csv"])
def test_format_version_1_keeps_opening(command, name):
    shutil.copytree(DATA / "format1", "stored")
    stored = outputs.read(Path("stored", name))
    assert stored.xpalm_format_version == 1
    assert xpalm.long_term(stored, "time").risk.notnull().all()
    command(f"plot stored/{name}")


def test_a_later_format_is_refused(command, sea):
    sea.palm.moments().assign_attrs(xpalm_format_version=2).to_netcdf("later.nc")
    assert "Upgrade" in command("plot later.nc", status=1)


def test_an_unfinished_store_is_not_drawn_even_as_a_copy(command, sea, monkeypatch):
    def killed(self):
        raise OSError("stopped")

    monkeypatch.setattr(Stage, "mark_finished", killed)
    command(f"{RATE} -o out.zarr", status=1)
    shutil.copytree("out.zarr.partial/store", "copy.zarr")
    for store in ("out.zarr.partial/store", "out.zarr.partial", "copy.zarr"):
        assert "unfinished sweep" in command(f"plot {store} -o a.png", status=1)
