import os
import subprocess
import sys

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # the tests run side by side
    os.environ.setdefault(name, "1")
os.environ["MPLBACKEND"] = "agg"
os.environ["XPALM_REQUIRE_COMPILER"] = "1"  # or a kernel that does not compile would pass on the slow path

from pathlib import Path  # noqa: E402

import dask  # noqa: E402
import pytest  # noqa: E402
from click.testing import CliRunner  # noqa: E402

from xpalm.cli import main  # noqa: E402

REAL = (folder := os.environ.get("XPALM_TEST_SPECTRA")) and Path(folder).resolve()


COMPILING = (
    "sea.palm.dangerous_waves(5, 6, cutoff='25 m'); sea.palm.encountered_height_length(5, 4, 40)",
    "sea.palm.encountered_waves(5, min_height=6, rtol=0.1)",
)


def pytest_configure(config):
    """Fills the cache first. Kernels compiled in two processes can differ in the last bit, and tests compare bits."""
    if not hasattr(config, "workerinput") and config.getoption("numprocesses", None):
        start = "import xpalm; sea = xpalm.jonswap(7, 10, cutoff='25 m'); "
        subprocess.run([sys.executable, "-c", start + "; ".join(COMPILING)], check=True)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def real():
    """The folder of real spectra, which are third-party data and not part of the project."""
    if not REAL:
        pytest.skip("XPALM_TEST_SPECTRA is not set")
    return REAL


@pytest.fixture
def written(tmp_path):
    """Writes a text into the temporary folder, and gives its path."""

    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def no_compute():
    """A context in which any dask computation fails the test."""

    def refuse(*args, **kwargs):
        pytest.fail("dask computed something before it was asked to")

    return lambda: dask.config.set(scheduler=refuse)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `xpalm ...` in a temporary folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        result = CliRunner().invoke(main, line.split() if isinstance(line, str) else list(map(str, line)))
        assert result.exit_code == status, result.output
        assert "Traceback" not in result.output
        assert "could not be put into words" not in result.output
        return result.output

    return run


QUICK = {
    "test_text_formats",
    "test_peoples_tables",
    "test_evidence",
    "test_honest_results",
    "test_plot",
    "test_sweep",
    "test_elevation",
    "test_routes",
    "test_scatter",
    "test_sea_state_tables",
    "test_table_body",
    "test_limit_curves",
    "test_pool_keyword",
    "test_reports",
}
# Slow cases of those modules, which ask nothing of a dependency that the others do not.
NOT_QUICK = (
    "test_any_estimator[spatial_",  # each has a twin for a ship, with the same figure
    "test_every_format_holds_the_librarys_result_and_can_be_drawn[True-csv]",
    "test_a_page_stays_small",
    "test_the_python_on_a_page",
    "test_design_levels_from_python",
    "test_the_mean_skewness_of_many_records",
    "test_a_narrow_dip_in_a_limit_is_not_missed",
    "test_a_record_that_holds_far_more_than_its_guess_gets_the_directions_that_it_needs",
)


def pytest_ignore_collect(collection_path, config):
    """The other modules import packages that a quick run does not have."""
    if config.getoption("markexpr") == "quick" and collection_path.match("test_*.py"):
        return collection_path.stem not in QUICK or None
    return None


def pytest_collection_modifyitems(items):
    """Between them, these modules touch every dependency."""
    for item in items:
        if item.path.stem in QUICK and not item.name.startswith(NOT_QUICK):
            item.add_marker(pytest.mark.quick)
