"""The manual's examples run, and its links lead somewhere."""

import re
import shutil

import matplotlib.pyplot as plt
import pytest
import xarray as xr
from seas import ROOT, hindcast

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("plugins/*/README.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def commands(page):
    return [line.removeprefix("$ xpalm ") for block in blocks(page, "console") for line in block.splitlines()]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python") and page.name != "plugins.md"],  # that one is in test_install
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_python_examples(page, tmp_path, monkeypatch):
    if page.parent.name.startswith("xpalm-"):
        pytest.importorskip(page.parent.name.replace("-", "_"))
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    plt.close("all")
    assert "xpalm" in names


def test_command_line_examples(command, tmp_path):
    hindcast().to_netcdf("storm.nc")
    for line in commands(ROOT / "docs/command-line.md"):
        command(line)
    assert {"slopes.png", "rates.png", "rates.csv.json"} <= {path.name for path in tmp_path.iterdir()}


def test_the_readmes_command_draws_the_hurricane(command, real, tmp_path):
    for path in real.glob("41010?2019.txt"):
        shutil.copy(path, tmp_path)
    (line,) = commands(ROOT / "README.md")
    command(line)
    result = xr.load_dataset("hurricane.nc")
    assert (result.converged == 1).all()
    assert (result.coverage == 1).all()
    assert result.dangerous_rate.sum("speed").idxmax() == pytest.approx(208 - 180, abs=30)  # with the highest sea
    assert (tmp_path / "hurricane.png").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
