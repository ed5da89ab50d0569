"""xpalm as a user installs it: in a fresh environment, away from the checkout. These tests need the package index."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
import xarray as xr
from seas import ROOT
from test_docs import blocks

pytestmark = pytest.mark.xdist_group("install")

SEAKEEPING = "plugins/xpalm-seakeeping"
HINDCAST = """
import sys, xarray as xr, xpalm
assert "site-packages" in xpalm.__file__
ds = xr.open_dataset(sys.argv[1], chunks={"time": 50})
course = {"speed": [2, 5, 8], "heading": [0, 120, 240]}
ds.palm.encountered_slope(**course).to_netcdf("slope.nc")
ds.isel(time=slice(48, 52)).palm.encountered_height_length(**course).to_netcdf("sizes.nc")
"""


def run(*words, **keywords):
    result = subprocess.run(list(map(str, words)), capture_output=True, text=True, **keywords)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def lend_caches(source, target, pattern):
    """Python and Numba use a cached file only if its source is the same, so these save time and hide no fault."""
    for path in source.glob(f"**/__pycache__/{pattern}"):
        copy = target / path.relative_to(source)
        if copy.parent.parent.is_dir():
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(path, copy)


@pytest.fixture(scope="module", params=["wheel", "git"])
def environment(request, tmp_path_factory):
    """The folder of its programs. uv stands in for pip, because it installs in seconds."""
    folder, uv = tmp_path_factory.mktemp(request.param), [sys.executable, "-m", "uv"]
    if request.param == "wheel":
        run(*uv, "build", "--wheel", "--out-dir", folder, ROOT)
        run(*uv, "build", "--wheel", "--out-dir", folder, ROOT / SEAKEEPING)
        sources = list(folder.glob("*.whl"))
    elif shutil.which("git") and (ROOT / ".git").exists():
        url = f"git+{ROOT.as_uri()}"
        sources = [f"xpalm @ {url}", f"xpalm-seakeeping @ {url}#subdirectory={SEAKEEPING}"]
    else:
        pytest.skip("this is no git checkout")
    run(*uv, "venv", "--python", sys.executable, folder / "venv")
    run(*uv, "pip", "install", "--python", folder / "venv", "pip", *sources)
    (packages,) = folder.glob("venv/lib/python*/site-packages")
    lend_caches(Path(sysconfig.get_path("purelib")), packages, "*.pyc")
    for kernels in ("xpalm/numerics/rice", "xpalm/numerics/sampler"):  # the small one in `binning` is compiled there
        lend_caches(ROOT / kernels, packages / kernels, "*.nb[ic]")
    return folder / "venv" / "bin"


@pytest.mark.parametrize("environment", ["wheel"], indirect=True)
def test_the_demo(environment, tmp_path):
    said = run(environment / "xpalm", "demo", cwd=tmp_path)
    assert "Dangerous waves per hour" in said
    assert str(tmp_path / "xpalm-demo") in said
    assert len(list(tmp_path.glob("xpalm-demo/*.png"))) == 4
    assert "Safest course" in said
    assert "Safest course" in (tmp_path / "xpalm-demo/report.html").read_text("utf-8")


@pytest.mark.parametrize("environment", ["wheel"], indirect=True)
def test_a_real_hindcast(environment, real, tmp_path):
    run(environment / "python", "-c", HINDCAST, real / "ww3_log10.nc", cwd=tmp_path)
    assert xr.load_dataset(tmp_path / "slope.nc").cdf.notnull().all()
    assert (xr.load_dataset(tmp_path / "sizes.nc").converged == 1).all()


@pytest.mark.parametrize("environment", ["wheel"], indirect=True)
def test_whole_waves(environment, tmp_path):
    sea = "import xpalm; sea = xpalm.jonswap(7, 10, cutoff='25 m')"
    said = run(
        environment / "python",
        "-c",
        f"{sea}; print(float(sea.palm.recorded_waves(min_height=7).probability))",
        cwd=tmp_path,
    )
    assert 0.08 < float(said) < 0.135  # Rayleigh's law is an upper bound


def test_operability(environment, real, tmp_path):
    if "XPALM_TEST_SHIP" not in os.environ:
        pytest.skip("XPALM_TEST_SHIP is not set")
    rao = os.path.join(os.environ["XPALM_TEST_SHIP"], "veres_s175.re1")
    options = "-e operability --speed 0:20:10kn --heading 0:360:90 --max-roll 2deg --pool time -o a.nc --plot a.png"
    run(environment / "xpalm", "sweep", real / "41010w2019.txt", "--rao", rao, *options.split(), cwd=tmp_path)
    assert 0 < xr.load_dataset(tmp_path / "a.nc").exceeded.max() < 1
    assert (tmp_path / "a.png").exists()


@pytest.mark.parametrize("environment", ["wheel"], indirect=True)
def test_the_page_on_plugins_followed_to_the_letter(environment, tmp_path):
    page, folder = ROOT / "docs/plugins.md", tmp_path / "xpalm-deck"
    module, usage = blocks(page, "python")
    folder.mkdir()
    (folder / "xpalm_deck.py").write_text(module)
    (folder / "pyproject.toml").write_text(*blocks(page, "toml"))
    variables = os.environ | {"PATH": f"{environment}{os.pathsep}{os.environ['PATH']}"}
    assert "[xpalm-deck 0.1.0]" in run("sh", "-ec", *blocks(page, "sh"), cwd=tmp_path, env=variables)
    run(environment / "python", "-c", usage, cwd=tmp_path)
