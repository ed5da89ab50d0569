"""`xpalm sweep` with no file and no output."""

import io
import re
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from seas import hindcast

import xpalm
from xpalm import registry
from xpalm.cli import main

RATE = "-e overtaking_rate --speed 4 --relative-heading 30"


def test_the_first_question_is_answered_and_leaves_nothing_behind(command):
    line = "sweep --hs 6m --tp 10s -e recorded_waves --speed 12kn --relative-heading 180 --min-height 10m"
    found = xpalm.jonswap(6, 10).palm.recorded_waves("12 kn", min_height=10, relative_heading=180)
    words = command(line)
    assert float(re.search(r"([\d.]+) such waves per hour", words)[1]) == pytest.approx(
        3600 * float(found.dangerous_rate), 0.01
    )
    assert f"in 1 hour: {100 * float(found.risk):.0f} %" in words
    assert "head seas (180°) at 12 kn" in words
    assert re.search("Assumed: gamma 3.3; long-crested.*deep water", words.splitlines()[-1])
    assert not list(Path().iterdir())


SEAS = {
    "--hs 20ft --tz 8s --gamma 2": lambda: xpalm.jonswap("20 ft", tz=8, gamma=2),
    "--hs 3,5m --tp 8:12:2s --spread 25": lambda: xpalm.jonswap([3, 5], [8, 10, 12], spread=25),
    "--hs 3 --tm10 9 --family tma --depth 15m": lambda: xpalm.tma(3, tm10=9, depth=15),
    "--hs 3 --tp 14 --family torsethaugen --spreading 6": lambda: xpalm.torsethaugen(3, 14, spreading=6),
    "--hs 3 --family ochi-hubble --spread 30": lambda: xpalm.ochi_hubble(3, spreading=2 / np.deg2rad(30) ** 2 - 1),
    "--hs 3 --tp 9 --shape 2 --family ochi_hubble": lambda: xpalm.ochi_hubble(3, 9, shape=2),
    "--hs 4 --tp 8 --swell-hs 2 --swell-tp 15": lambda: xpalm.jonswap(4, 8) + xpalm.jonswap(2, 15),
    "--hs 4 --tp 8 --direction 270 --spread 30 "
    "--swell-hs 2,3 --swell-tm01 13 --swell-direction 200 --swell-gamma 6": lambda: (
        xpalm.jonswap(4, 8, direction=270, spread=30) + xpalm.jonswap([2, 3], tm01=13, gamma=6, direction=200)
    ),
}


@pytest.mark.parametrize("options", SEAS)
def test_a_given_sea_is_the_librarys(command, options):
    command(f"sweep {options} {RATE} -o out.nc")
    expected = SEAS[options]().palm.overtaking_rate(4, relative_heading=30)
    np.testing.assert_allclose(xr.load_dataset("out.nc").rate, expected.rate, rtol=1e-9)


def test_lists_for_the_sea_and_for_its_swell_are_kept_apart(command):
    command("sweep --hs 3,4 --tp 8 --swell-hs 0,4 --swell-tp 15 -e moments -o out.nc")
    hs = xr.load_dataset("out.nc").hs
    np.testing.assert_allclose(hs.sel(swell_hs=4), [5, 4 * 2**0.5], rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--hs 6", "exactly one of the periods --tp"),
        ("--hs 6 --tp 10 --tz 8", "exactly one of the periods"),
        ("--hs 6s --tp 10", "--hs 6s:"),
        ("--hs 6 --tp 10 --swell-hs 2 --swell-tp 90", "--swell-tp 90:"),
        ("--hs 6 --tp 10 --swell-tp 14", "Give --swell-hs"),
        ("--hs 6 --tp 10 --swell-hs 2 --swell-tp 14 --swell-direction 20", "both --direction and --swell-direction"),
        ("--hs 6 --tp 10 --spread 30 --spreading 8", "only one of --spread and --spreading"),
        ("--hs 6 --tp 10 --heading 90", "needs --direction"),
        ("--hs 6 --tp 10 --family tma", "needs --depth"),
        ("--hs 6 --tp 10 --family torsethaugen --gamma 2", "has no --gamma"),
        ("--hs 6 --tp 10 --family pm", "--family takes one of"),
        ("--hs 6 --tp 10 --direction 20 --direction-convention to", "--direction-convention says how files are read"),
        ("--hs 6 --tp 10 --column hs=H", "there are none"),
        ("sea.nc --hs 6", "files are given too"),
    ],
)
def test_refusals(command, options, words):
    assert words in command(f"sweep {options} -e moments", status=1)


def test_with_neither_files_nor_a_sea_it_shows_how(command):
    assert "--hs 6m --tp 10s" in command("sweep -e moments", status=2)


def test_a_small_result_is_printed_and_a_large_one_is_refused_before_it_is_computed(command):
    hindcast(40).to_netcdf("sea.nc")
    line = "sweep sea.nc -e overtaking_rate --speed 0:20:5kn --heading 0:360:30"
    (refusal,) = command(line, status=1).splitlines()
    assert "-o result.nc" in refusal
    assert "--pool time" in refusal
    row = next(row for row in command(f"{line} --pool time").splitlines() if row.strip().startswith("090°"))
    pooled = hindcast(40).palm.overtaking_rate([f"{kn} kn" for kn in range(0, 21, 5)], heading=90, pool="time")
    np.testing.assert_allclose(list(map(float, row.split()[1:])), 3600 * pooled.rate, rtol=0.005)


def test_a_given_sea_holds_along_a_whole_route(command):
    Path("way.csv").write_text("lat,lon\n45,-8\n46,-8\n")
    sea = "--hs 6 --tp 10 --direction 0 -e recorded_waves --min-height 11 --cutoff 30m --rtol 0.1 --speed 10kn"
    rates = [
        re.search(r"one such wave in [\d.]+ hours", command(f"sweep {sea} {course}"))[0]
        for course in ("--route way.csv --departure 2027-01-10 --step 3h", "--heading 0")
    ]
    assert rates[0] == rates[1]


def test_a_file_without_a_position_is_refused_for_a_route_whatever_its_attributes(command):
    Path("way.csv").write_text("lat,lon\n45,-8\n46,-8\n")
    xpalm.jonswap(6, 10, direction=0).assign_attrs(sea="North Sea").to_netcdf("sea.nc")
    line = "sweep sea.nc -e overtaking_rate --speed 10kn --route way.csv --departure 2027-01-10"
    assert "no latitude" in command(line, status=1)


def test_a_plugins_argument_keeps_its_flag(command, monkeypatch):
    @xpalm.estimator(
        arguments={"tp": xpalm.Argument("s"), "report": xpalm.Setting(1)},
        outputs={"ratio": xpalm.Output("m/s", "ratio", "time")},
    )
    def mine(sea, tp, report):
        return {"ratio": report * sea.hs / tp}

    monkeypatch.setattr(registry, "_registered", {"mine": mine})
    assert "Ratio: 6 m/s" in command("sweep --hs 4 --sea-tp 10 -e mine --tp 2 --report 3")


def test_the_help_groups_every_option(command):
    groups = dict(re.findall(r"\n\n(\w[^\n]*):\n((?:  .*\n?)+?)(?=\n\n|\Z)", command("sweep -e recorded_waves --help")))
    for flag, title in {
        "--min-height": "What is asked",
        "--speed": "The ship's course",
        "--swell-hs": "A sea without a file",
        "--route": "A voyage",
        "--report": "What is written",
        "--rtol": "Accuracy",
        "--column": "How files are read",
    }.items():
        assert f"  {flag} " in groups[title]
    assert "Options" not in groups


@pytest.mark.parametrize("is_a_terminal", [True, False])
def test_a_progress_bar_appears_on_a_terminal_only(monkeypatch, is_a_terminal):
    errors = io.StringIO()
    errors.isatty = lambda: is_a_terminal
    monkeypatch.setattr(sys, "stderr", errors)
    main(["sweep", "--hs", "4", "--tp", "9", "-e", "moments"], standalone_mode=False)
    assert ("%|" in errors.getvalue()) == is_a_terminal
