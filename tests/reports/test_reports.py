"""What a report holds, and that it never costs the result."""

import html
import re
import shlex
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from climates import CLIMATES, CRESTS, spectra
from seas import DATA, along_time, hindcast

import xpalm
from xpalm import registry
from xpalm.cli.staging import Stage
from xpalm.reports import page

ONE_SEA = "sweep --hs 6m --tp 10s -e recorded_waves --speed 12kn --relative-heading 180 --min-height 10m --cutoff 25m"


def section(path, name):
    """As plain text."""
    inside = re.search(rf'<section id="{name}">(.*?)</section>', Path(path).read_text("utf-8"), re.DOTALL)[1]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", inside)).split())


def code_in(path):
    return html.unescape(re.search(r"<code>(.*?)</code>", Path(path).read_text("utf-8"), re.DOTALL)[1])


def test_a_page_has_the_spoken_answer_and_the_command_that_repeats_it(command):
    printed = command(f"{ONE_SEA} --report a.html")
    spoken = printed.partition("Wrote a.html\n\n")[2].splitlines()
    assert all(line in section("a.html", "answer") for line in spoken[1:])
    assert "JONSWAP, Hs 6 m, Tp 10 s" in section("a.html", "question")
    assert "rogue waves" in section("a.html", "limits")
    assert f"xpalm {xpalm.__version__}" in section("a.html", "repeat")
    assert "exists" in command(f"{ONE_SEA} --report a.html", status=1)

    again = shlex.split(code_in("a.html"))[1:]
    Path("a.html").unlink()
    assert command(again) == printed


@pytest.fixture
def complaining(monkeypatch):
    """An estimator that warns of each record that is over 5 m."""

    @xpalm.estimator(outputs={"height": xpalm.Output("m", "height", "rms")}, cases_per_task=16)
    def complaining(sea):
        for hs in sea.hs[sea.hs > 5]:
            warnings.warn(f"A sea of {hs:.0f} m is rough.", xpalm.PalmWarning, stacklevel=1)
        return {"height": sea.hs}

    monkeypatch.setattr(registry, "_registered", {"complaining": complaining})
    xpalm.jonswap(along_time([6] + [3] * 38 + [7]), 11).to_netcdf("sea.nc")
    return complaining


def test_every_warning_is_on_the_page_also_after_a_resume_and_from_the_stored_result(command, complaining, monkeypatch):
    line = "sweep sea.nc -e complaining -o out.nc --report a.html"
    with monkeypatch.context() as stopped:
        stopped.setattr(Stage, "mark_finished", lambda self: open("/"))  # noqa: SIM115
        command(line, status=1)
    assert re.search(r"Resuming: (\d) of \1 blocks", command(line))
    command("plot out.nc --report b.html")
    xpalm.report(xr.load_dataset("out.nc"), "c.html")
    with pytest.warns(xpalm.PalmWarning, match="rough"):
        xpalm.report(complaining(xpalm.open_spectra("sea.nc")), "d.html")
    for name in "abcd":
        assert re.findall(r"sea of (\d) m", section(f"{name}.html", "warnings")) in (["6", "7"], ["7", "6"])
        assert "sea.nc Read as netCDF" in section(f"{name}.html", "inputs")


def test_the_warnings_of_a_clusters_workers_reach_the_page(command):
    pytest.importorskip("distributed")
    command("sweep --hs 16,17 --tp 5 -e moments --workers 1 --report a.html")  # the figure of one sea would warn too
    assert "cannot exist" in section("a.html", "warnings")


@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), RuntimeError("no fonts")])
@pytest.mark.parametrize("output", ["-o out.zarr", ""])
def test_a_report_that_fails_loses_neither_the_result_nor_the_answer(command, monkeypatch, fault, output):
    def failing(*args):
        raise fault

    monkeypatch.setattr(page, "_as_html", failing)
    Path("a.html").write_text("mine")
    printed = command(f"sweep --hs 4,5 --tp 9 -e moments {output} --report a.html --overwrite", status=1)
    assert "highest 5 m" in printed
    assert ("safe in out.zarr" if output else "printed above") in printed.splitlines()[-1]
    assert Path("a.html").read_text() == "mine"
    assert sorted(path.name for path in Path().iterdir()) == ["a.html", "out.zarr"][: 1 + bool(output)]
    assert not output or xr.open_zarr("out.zarr").hs.values.round(6).tolist() == [4, 5]


@pytest.mark.parametrize("path", ["nowhere/a.html", "a.pdf"])
def test_a_bad_name_is_refused_before_any_work(command, path):
    (refusal,) = command(f"{ONE_SEA} -o out.nc --report {path}", status=1).splitlines()
    assert "end in .html" in refusal


def test_the_python_on_a_page_gives_its_result_again(tmp_path):
    seas = hindcast(3)
    record = xpalm.jonswap(4, 9, cutoff="10 m").palm.simulate_elevation("30 min", "0.5 s").elevation
    criteria = {
        "min_height": "15 ft",
        "wavelength": (None, 150),
        "along": "wave",
        "cutoff": "30 m",
        "rtol": 0.3,
        "seed": 3,
    }
    cases = [
        (
            seas.palm.encountered_waves("9 kn", heading=[0, 90], duration="3 h", pool="time", depth=80, **criteria),
            seas,
            "risk",
        ),
        (xpalm.compare(record, "10 min", ("0.04 Hz", "0.4 Hz"), depth="20 m"), None, "crest_predicted"),
    ]
    for result, own, name in cases:
        names = {"xpalm": xpalm, "seas": own, "record": record}
        exec(code_in(xpalm.report(result, tmp_path / "a.html", seas=own)), names)
        np.testing.assert_allclose(names["result"][name], result[name], rtol=1e-6)
    assert plt.get_fignums() == []


def test_design_levels_from_python(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "_registered", {CRESTS.name: CRESTS})
    names = {"xpalm": xpalm, "seas": spectra(CLIMATES["bounded"].heights(4, seed=1))}
    found = xpalm.design_level(names["seas"], CRESTS, "level", "25 year", separation="3 day", confidence=0.8)
    path = xpalm.report(found, tmp_path / "a.html", title="Site <A>")
    assert "<h1>Site &lt;A&gt;</h1>" in path.read_text()
    assert f"{float(found.level):.2f}" in section(path, "tables")
    exec(code_in(path), names)
    assert names["result"].upper == pytest.approx(float(found.upper))


def test_a_stored_result_of_the_first_format_gets_a_page_with_its_own_version(tmp_path):
    stored = xr.load_dataset(DATA / "format1" / "sweep.nc")
    assert f"xpalm {stored.xpalm_version}," in section(xpalm.report(stored, tmp_path / "a.html"), "repeat")


def test_what_is_no_result_is_refused(tmp_path):
    sea = xpalm.jonswap(4, 9)
    for wrong in (sea, sea.palm.moments().hs, "result.nc"):
        with pytest.raises(xpalm.ArgumentError, match="whole result"):
            xpalm.report(wrong, tmp_path / "a.html")


def test_a_page_stays_small_however_large_its_result(tmp_path):
    """A fine polar for each hour of a year, and a field of sites."""
    hours = xr.date_range("2020-01-01", periods=8760, freq="h")
    polar = hindcast(1).isel(time=0, drop=True).palm.overtaking_rate(np.arange(13), heading=np.arange(0, 360, 15))
    for name, result in (("year", polar.expand_dims(time=hours)), ("sites", polar.expand_dims(site=500))):
        path = xpalm.report(result, tmp_path / f"{name}.html")
        assert path.stat().st_size < 1e6
        assert "<img" in path.read_text()
        assert "<table" in path.read_text()


def test_the_python_on_a_page_does_not_hide_weights_or_alternatives(tmp_path):
    seas = xpalm.jonswap([3, 7], 10, cutoff="30 m")
    each = seas.palm.recorded_waves(min_height=9, rtol=0.3)
    assert "weights=..." in code_in(xpalm.report(xpalm.long_term(each, "hs", [9, 1]), tmp_path / "a.html"))
    either, names = xpalm.long_term(each, "hs", alternatives="hs", duration="5 h"), {"xpalm": xpalm, "seas": seas}
    exec(code_in(xpalm.report(either, tmp_path / "a.html")), names)
    assert float(names["result"].risk) == pytest.approx(float(either.risk)) == pytest.approx(0.5, abs=0.01)


def test_a_quantified_result(tmp_path):
    pytest.importorskip("pint_xarray")
    result = xpalm.jonswap(6, 10).palm.recorded_waves(min_height=9, cutoff="30 m", rtol=0.3)
    plain, quantified = (
        xpalm.report(own, tmp_path / name) for own, name in ((result, "a.html"), (result.pint.quantify(), "b.html"))
    )
    assert section(quantified, "answer") == section(plain, "answer")
