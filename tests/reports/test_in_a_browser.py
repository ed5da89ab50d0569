"""Pages in a real Chromium: with no network, on a phone, on paper, and with hostile names."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from seas import hindcast

import xpalm

pytestmark = pytest.mark.xdist_group("browser")

PHONE, A4 = {"width": 360, "height": 740}, {"width": 673, "height": 1000}  # the second is the paper within its margins
HINT = "A wide table scrolls sideways."
HOSTILE = "<img src=x onerror=document.title=1><script>document.title=1<\\script>{{7*7}}$\\x$"


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("XPALM_TEST_BROWSER") or shutil.which("chromium")
    if not path:
        pytest.skip("there is no chromium, and XPALM_TEST_BROWSER is not set")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def opened(browser, name, viewport):
    """Fails on anything that the page asks for but itself, and on any complaint of the browser."""
    tab, trouble = browser.new_context(viewport=viewport, offline=True).new_page(), []
    address = Path(name).resolve().as_uri()
    tab.on("request", lambda request: request.url.startswith((address, "data:")) or trouble.append(request.url))
    tab.on("console", lambda message: trouble.append(message.text))
    tab.goto(address)
    assert trouble == []
    return tab


def a_polar():
    hindcast(3).to_netcdf("sea.nc")
    courses = "--speed 0:24:2kn --heading 0:360:180"
    return f"sweep sea.nc -e recorded_waves {courses} --min-height 9 --cutoff 40m --rtol 0.4 --pool time"


def a_voyage():
    grid = xr.Dataset(coords={"member": [0, 1], "lat": [44.0, 45, 46, 47], "lon": [-9.0, -7]})
    hs = (5 + grid.member + 0 * (grid.lat + grid.lon)).where(grid.lat < 45.5)
    xr.Dataset({"swh": hs, "pp1d": 0 * hs + 10, "mwd": 0 * hs}).to_netcdf("forecast.nc")
    Path("way.csv").write_text("lat,lon\n44.1,-8\n46.9,-8\n")
    course = "--route way.csv --speed 15kn --departure 2027-01-10 --step 3h"
    return f"sweep forecast.nc {course} -e recorded_waves --min-height 10 --cutoff 40m --rtol 0.4"


def design_values():
    Path("site.csv").write_text("Hs / Tz,6,8\n2,52000,29000\n5,,11000\n8,,2\n")
    return "return-levels site.csv --criterion min_crest --cutoff 40m"


def a_record():
    record = xpalm.jonswap(4, 9, cutoff="10 m").palm.simulate_elevation("30 min", "0.5 s").elevation
    record[1000] = 15
    record.to_series().to_csv("gauge.csv", header=["Elevation (m)"])
    return "compare gauge.csv"


@pytest.mark.parametrize("job", [a_polar, a_voyage, design_values, a_record])
def test_a_page_fits_a_phone_and_a_sheet_of_paper(browser, command, job):
    warned = re.findall(r"Warning: (.*)", command(f"{job()} --report a.html"))
    phone = opened(browser, "a.html", PHONE)
    assert phone.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert phone.locator("#answer").bounding_box()["y"] < PHONE["height"]
    assert phone.locator("#warnings li").all_inner_texts() == warned
    widths = phone.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths
    assert all(0 < width < 1000 for width in widths)  # wide figures are stacked, or their letters would be tiny

    paper = opened(browser, "a.html", A4)
    paper.emulate_media(media="print")
    assert paper.locator("main").inner_text().split() == phone.locator("main").inner_text().replace(HINT, "").split()
    edges = paper.evaluate(
        "[...document.querySelectorAll('table, img, pre')].map(e => e.getBoundingClientRect().right)"
    )
    assert len(edges) >= 3
    assert max(edges) <= A4["width"]
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", paper.pdf(format="A4"))) <= 5


def test_names_from_files_stay_text(browser, command):
    times = np.repeat(pd.date_range("2027-01-10", periods=2, freq="h"), 2)
    table = {"time": times, "station": [HOSTILE, "B"] * 2, "Hs (m)": [5, 3] * 2, "Tp (s)": 10, HOSTILE: "x"}
    pd.DataFrame(table).to_csv(name := "<b onclick=1>&amp;.csv", index=False)
    command(["sweep", name, "-e", "moments", "--report", "a.html"])
    tab = opened(browser, "a.html", PHONE)
    assert tab.title() == "Moments over a period"
    assert tab.locator("script, b, [onerror], [onclick], img:not([src^='data:image/png'])").count() == 0
    for part in ("#answer", "#tables"):
        assert HOSTILE in tab.locator(part).inner_text()
    assert name in tab.locator("#inputs h3").inner_text()
    assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
