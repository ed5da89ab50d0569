"""What importing xpalm does, and does not do. Each test needs a process of its own."""

import os
import shutil
import subprocess
import sys

from seas import ROOT

import xpalm


def python(code, **keywords):
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **keywords)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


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
    python(code)
    assert python(code) == "1 1"


def test_it_works_where_no_cache_can_be_written(tmp_path):
    shutil.copytree(ROOT / "xpalm", tmp_path / "xpalm", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "xpalm/numerics/rice/__pycache__").touch()  # a file in the way stops even the superuser
    (tmp_path / "home").touch()
    environment = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    code = """
import xpalm
print(xpalm.__file__, float(xpalm.jonswap(5, 10).palm.dangerous_waves(5, 6, cutoff="25 m").risk))
"""
    path, risk = python(code, cwd=tmp_path, env=environment | {"HOME": str(tmp_path / "home")}).split()
    assert path.startswith(str(tmp_path))
    assert 0.5 < float(risk) <= 1


def test_everything_that_is_exported_exists():
    assert all(getattr(xpalm, name) is not None for name in xpalm.__all__)
