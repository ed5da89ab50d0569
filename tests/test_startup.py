"""What importing xpalm does, and does not do. Each test starts a process of its own."""

import os
import shutil
import subprocess
import sys

import pytest
from seas import ROOT

import xpalm


def finished(code, **keywords):
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **keywords)
    assert result.returncode == 0, result.stderr
    return result


def python(code, **keywords):
    return finished(code, **keywords).stdout.strip()


def test_importing_loads_nothing_heavy_and_closed_forms_never_load_numba():
    code = """
import sys, warnings, xarray
before, filters = set(sys.modules), list(warnings.filters)
import xpalm
heavy = {"numba", "pint", "matplotlib", "scipy", "dask", "zarr", "wavespectra", "xpalm_imo"}
print(sorted(heavy & (set(sys.modules) - before)), warnings.filters == filters)
sea = xpalm.jonswap(5, 10, direction=0, spreading=5, cutoff="25 m")
sea.palm.moments(), sea.palm.encountered_slope("5 kn"), sea.palm.spatial_velocity()
print("numba" in sys.modules, "xpalm_imo" in sys.modules)
"""
    assert python(code).splitlines() == ["[] True", "False False"]


def test_the_applications_unit_registry_is_left_alone():
    code = """
import pint
registry = pint.get_application_registry().get()
before = list(registry.preprocessors)
import xpalm
xpalm.jonswap("5 m", 10).palm.overtaking_rate("5 kts")
print(pint.get_application_registry().get() is registry, registry.preprocessors == before)
"""
    assert python(code) == "True True"


def test_the_compiled_kernel_is_cached():
    code = """
import xpalm
from xpalm.numerics.rice.kernel import run_jobs
sea = xpalm.jonswap(5, 10)
sea.palm.dangerous_waves(5, 6, cutoff="25 m"), sea.palm.spatial_extrema(9, 9, 1, -1, cutoff="25 m")
print(sum(run_jobs.stats.cache_hits.values()), len(run_jobs.signatures))
"""
    xpalm.jonswap(5, 10).palm.dangerous_waves(5, 6, cutoff="25 m")  # fills the cache, if no test has
    assert python(code) == "1 1"


def test_it_works_where_no_cache_can_be_written(tmp_path):
    """The kernels are all declared alike, so only the smallest is compiled."""
    shutil.copytree(ROOT / "xpalm", tmp_path / "xpalm", ignore=shutil.ignore_patterns("__pycache__"))
    for package in list(tmp_path.glob("xpalm/numerics/**/__init__.py")):
        package.with_name("__pycache__").touch()  # a file in the way stops even the superuser
    (tmp_path / "home").touch()
    environment = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    code = """
import numpy as np, xpalm
from xpalm.numerics.lines import Lines
from xpalm.numerics.rice.kernel import run_jobs
from xpalm.numerics.sampler.kernel import draw_waves
from xpalm.spectra.standard import grid_of
spectra = xpalm.jonswap(5, 10)
((_, cells, heading),) = xpalm.Sea(spectra.efth.values[:, None], grid_of(spectra), heading=0.0)._cells(np.True_)
print(xpalm.__file__, 4 * Lines.along([(cells, heading)]).lambda00[0] ** 0.5)
"""
    result = finished(code, cwd=tmp_path, env=environment | {"HOME": str(tmp_path / "home")})
    (notice,) = result.stderr.splitlines()
    assert "in every run" in notice
    assert "NUMBA_CACHE_DIR" in notice
    path, hs = result.stdout.split()
    assert path.startswith(str(tmp_path))
    assert float(hs) == pytest.approx(5, rel=1e-3)
    assert not list(tmp_path.rglob("*.nb[ic]"))


def test_everything_that_is_exported_exists():
    assert all(getattr(xpalm, name) is not None for name in xpalm.__all__)


def test_a_damaged_cache_is_rebuilt(tmp_path):
    code = """
import numpy as np
from xpalm.numerics.binning import _BAND, _SECTOR, _STEP, BINS, _deposit
steps = np.zeros(BINS, _STEP)
_deposit(np.ones((1, 1)), np.full(1, 0.5, _BAND), np.array([(1, 0, 0, 0)], _SECTOR), False, steps)
print(abs(steps["density"]).sum() > 0, len(_deposit.stats.cache_hits))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert "This happens once" in finished(code, env=environment).stderr
    for pattern in ("*.nbc", "*.nbi"):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
        assert [python(code, env=environment) for _ in range(2)] == ["True 0", "True 1"]


def test_without_the_compiler_the_answers_are_right_and_one_warning_says_why_they_are_slow():
    code = """
import warnings, xpalm
sea = xpalm.jonswap(11.5, 12.25, 1, cutoff="1.25 rad/s")
with warnings.catch_warnings(record=True) as seen:
    warnings.simplefilter("always")
    results = (
        sea.palm.dangerous_waves([7, 13], 12, half_length=(40, 90), cutoff="1 Hz", rtol=0.03).probability[0],
        sea.palm.spatial_height_length([4, 8], [40, 60], rtol=0.05).pdf[1, 1],
        sea.palm.encountered_extrema(7, 30, 25, 4, -3, rtol=0.03).pdf,
        sea.palm.spatial_steepness([0.1, 0.2], rtol=0.05).sf[0],
    )
found = [sum(w.category is xpalm.PalmWarning for w in seen), *map(float, results)]
"""
    exec(code, here := {})
    fast = here["found"]
    slow = list(map(float, python(code + "print(*found)", env=os.environ | {"NUMBA_DISABLE_JIT": "1"}).split()))
    assert (fast[0], slow[0]) == (0, 1)
    assert slow[1:] == pytest.approx(fast[1:], rel=0.05)
