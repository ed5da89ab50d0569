"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import xarray as xr
from seas import ROOT

from xpalm.cli.demo_files import write_samples

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("plugins/*/README.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


WITH_EXAMPLES = [
    page for page in PAGES if blocks(page, "(?:python|console)") and page.name != "plugins.md"
]  # see test_install
NUMBER = r"\d[\d,]*(?:\.\d+)?"


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    write_samples(folder := tmp_path_factory.mktemp("demo"))
    return folder


def bring_real_files(text, request):
    """Those that an example names. It is skipped without them."""
    if "41010w2019.txt" in text:
        for path in request.getfixturevalue("real").glob("41010?2019.txt"):
            shutil.copy(path, ".")
    if "s175.re1" in text:
        pytest.importorskip("xpalm_seakeeping")
        if not (ship := os.environ.get("XPALM_TEST_SHIP")):
            pytest.skip("XPALM_TEST_SHIP is not set")
        shutil.copy(Path(ship, "veres_s175.re1"), "s175.re1")


def assert_was_printed(shown, printed):
    """Word for word. Sampled figures may differ a little from machine to machine."""

    def numbers(texts):
        return [float(text.replace(",", "")) for text in texts]

    for line in shown.splitlines():
        alike = re.finditer(f"({NUMBER})".join(map(re.escape, re.split(NUMBER, line))), printed)
        expected = pytest.approx(numbers(re.findall(NUMBER, line)), rel=0.1)
        assert any(numbers(found.groups()) == expected for found in alike), f"{line}\nis not in\n{printed}"


def check_the_hurricane():
    result = xr.load_dataset("hurricane.nc")
    assert (result.converged == 1).all()
    assert (result.coverage == 1).all()
    # The highest sea is from 208°.
    following, beam, head = (result.dangerous_rate.sel(heading=bow).isel(speed=5) for bow in (30, 120, 210))
    assert 0.25 * head < following < head
    assert beam > 0.5 * head
    assert Path("hurricane.png").exists()


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples(page, command, demo_folder, request):
    if page.parent.name.startswith("xpalm-"):
        pytest.importorskip(page.parent.name.replace("-", "_"))
    shutil.copytree(demo_folder, "xpalm-demo")
    names, printed = {}, ""
    for language, text in re.findall(r"```(python|console|text)\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        bring_real_files(text, request)
        if language == "python":
            exec(text, names)
        elif language == "text":
            assert_was_printed(text, printed)
        for line in text.splitlines() if language == "console" else ():
            printed = command(line.removeprefix("$ xpalm "))
            assert printed
    if page.name == "hindcast.md":
        check_the_hurricane()
    for path in Path().glob("*.html"):
        assert all(part in path.read_text("utf-8") for part in ("<img", "<table"))
        assert path.stat().st_size < 5e6
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
