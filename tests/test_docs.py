"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import xarray as xr
from seas import ROOT, hindcast

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("plugins/*/README.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def commands(page):
    return [line.removeprefix("$ xpalm ") for block in blocks(page, "console") for line in block.splitlines()]


WITH_EXAMPLES = [
    page for page in PAGES if blocks(page, "(?:python|console)") and page.name != "plugins.md"
]  # see test_install


def real_files_here(real):
    if not (ship := os.environ.get("XPALM_TEST_SHIP")):
        pytest.skip("XPALM_TEST_SHIP is not set")
    for path in [*real.glob("41010?2019.txt"), Path(ship, "veres_s175.re1")]:
        shutil.copy(path, ".")


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples(page, command, request):
    if page.parent.name.startswith("xpalm-"):
        pytest.importorskip(page.parent.name.replace("-", "_"))
    if page.parent.name == "xpalm-seakeeping":
        real_files_here(request.getfixturevalue("real"))
    Path("xpalm-demo").mkdir()
    hindcast().to_netcdf("xpalm-demo/spectra.nc")
    names = {}
    for language, text in re.findall(r"```(python|console)\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        if language == "python":
            exec(text, names)
        for line in text.splitlines() if language == "console" and page != ROOT / "README.md" else ():
            assert command(line.removeprefix("$ xpalm "))
    plt.close("all")


def test_the_readmes_command_draws_the_hurricane(command, real, tmp_path):
    for path in real.glob("41010?2019.txt"):
        shutil.copy(path, tmp_path)
    (line,) = commands(ROOT / "README.md")
    command(line)
    result = xr.load_dataset("hurricane.nc")
    assert (result.converged == 1).all()
    assert (result.coverage == 1).all()
    # The highest sea is from 208°.
    following, beam, head = (result.dangerous_rate.sel(heading=bow).isel(speed=5) for bow in (30, 120, 210))
    assert 0.25 * head < following < head
    assert beam > 0.5 * head
    assert (tmp_path / "hurricane.png").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
