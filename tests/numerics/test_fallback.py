"""If Numba's internals change, the plain versions answer and one warning says why. All other errors still surface."""

import os
import subprocess
import sys
import warnings
from importlib import import_module

import numba
import numpy as np
import pytest
import xarray as xr
from numba.core import cgutils

import xpalm
from xpalm.numerics import availability
from xpalm.numerics.compiled import rows
from xpalm.numerics.compiled.compiling import entry_point
from xpalm.numerics.compiled.dispatch import EntryPoint
from xpalm.numerics.compiled.failures import CompilerError

SWELL = {"tp": 10, "gamma": 7, "cutoff": "0.9 rad/s"}
SEA = xpalm.jonswap(4, **SWELL)
RECORDS = xpalm.jonswap(xr.DataArray([3.8, 4.2], dims="time"), **SWELL)


def extrema(rtol):
    return SEA.palm.spatial_extrema(30, 30, 1, -1, rtol=rtol).pdf


def whole_waves(rtol):
    return SEA.palm.encountered_waves(5, min_height=2, rtol=rtol).probability


def sample(rtol):
    waves = SEA.palm.sample_waves(5, along="heading", waves=round(50 / rtol))
    return (waves.weight * waves.height).sum()


def in_threads(rtol):
    lazy = RECORDS.chunk(time=1).palm.encountered_waves(5, min_height=2, rtol=rtol)
    return lazy.probability.compute(scheduler="threads", num_workers=2)


def pooled_whole_waves(rtol):
    return RECORDS.palm.encountered_waves(5, min_height=2, rtol=rtol, pool="time").probability


def pooled_integrals(rtol):
    criteria = {"half_length": (60, 62), "cutoff": "0.9 rad/s", "rtol": rtol}
    return RECORDS.isel(time=[1]).palm.dangerous_waves(5, 2, pool="time", **criteria).probability


@pytest.fixture
def as_for_a_user(monkeypatch):
    """A process that has not given up its compiler, and is free to."""
    monkeypatch.delenv("XPALM_REQUIRE_COMPILER")
    monkeypatch.setattr(availability, "_compiler", availability._Compiler())


def break_kernels(monkeypatch, package, after_calls=0):
    """The package's entry points work this often, and then meet a typing error, as for other argument types."""
    import_module("xpalm.numerics.rice")
    import_module("xpalm.numerics.sampler.weighted")
    modules = [module for name, module in sys.modules.items() if name.startswith(f"xpalm.numerics.{package}")]
    kernels = {value for module in modules for value in vars(module).values() if isinstance(value, EntryPoint)}
    assert kernels
    untypable, calls = numba.njit(lambda *arguments: arguments.no_such_attribute), []

    def breaking(dispatcher):
        def call(*arguments):
            calls.append(None)
            return (dispatcher if len(calls) <= after_calls else untypable)(*arguments)

        call.signatures = []
        return call

    for kernel in kernels:
        monkeypatch.setattr(kernel, "_dispatcher", breaking(kernel._dispatcher))


@pytest.mark.parametrize(
    ("call", "package", "after_calls"),
    [
        (extrema, "binning", 0),
        (pooled_integrals, "rice", 0),
        (whole_waves, "sampler", 7),
        (sample, "sampler", 0),
        (in_threads, "sampler", 0),
        (pooled_whole_waves, "sampler", 20),
    ],
)
def test_a_kernel_that_does_not_compile(call, package, after_calls, as_for_a_user, monkeypatch):
    with warnings.catch_warnings(action="error", category=xpalm.PalmWarning):
        expected = call(rtol=0.02).values
    break_kernels(monkeypatch, package, after_calls)
    with warnings.catch_warnings(record=True, action="always", category=xpalm.PalmWarning) as seen:
        found = call(rtol=0.1).values
        extrema(rtol=0.1)  # a later call says nothing
    (said,) = [str(warning.message) for warning in seen if warning.category is xpalm.PalmWarning]
    assert all(part in said for part in ("does not compile", "TypingError", numba.__version__, "pip install"))
    np.testing.assert_allclose(found, expected, rtol=0.1)


def test_in_these_tests_it_fails_loudly(monkeypatch):
    break_kernels(monkeypatch, "binning")
    with pytest.raises(CompilerError, match="_deposit does not compile"):
        whole_waves(rtol=0.1)


def test_a_numba_that_is_missing_or_has_changed(tmp_path):
    """Each breakage lets the import get further than the one before, so one process serves for all."""
    code = """
import sys, warnings, xpalm
from unittest.mock import patch
from xpalm.numerics import availability

def attempt():
    availability._compiler = availability._Compiler()
    sea = xpalm.jonswap(4, 10, 7, cutoff="0.9 rad/s")
    with warnings.catch_warnings(record=True, action="always", category=xpalm.PalmWarning) as seen:
        found = sea.palm.encountered_waves(5, min_height=2, rtol=0.1).probability
    (said,) = [warning.message for warning in seen if warning.category is xpalm.PalmWarning]
    print(float(found), said)

sys.modules["numba"] = None
attempt()
del sys.modules["numba"]

import llvmlite.ir, numba.extending
gone = numba.extending.__dict__.pop("lower_builtin")
attempt()
numba.extending.lower_builtin = gone

with patch.object(numba, "njit", lambda function: function):
    attempt()
with patch.object(llvmlite.ir.IRBuilder, "fdiv", lambda builder: None):
    attempt()
"""
    environment = os.environ | {"XPALM_REQUIRE_COMPILER": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    lines = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).splitlines()
    causes = "ModuleNotFoundError", "lower_builtin", "cannot be declared", "does not compile"
    expected = float(whole_waves(rtol=0.02))
    for line, cause in zip(lines, causes, strict=True):
        assert cause in line
        assert f"numba {numba.__version__}" in line
        assert float(line.split()[0]) == pytest.approx(expected, rel=0.1)


def answer_of(kernel, *arguments):
    return availability.fast_or_plain(lambda: kernel, lambda *_: "plain")(*arguments)


def test_errors_of_a_running_kernel_and_of_its_caller_surface(as_for_a_user):
    @entry_point
    def kernel(x):
        if x > 0:
            raise IndexError("at run time")

    for _ in range(2):  # at the call that compiles it, and later
        with pytest.raises(IndexError, match="at run time"):
            answer_of(kernel, 1.0)
    with pytest.raises(TypeError, match="too many"):
        answer_of(kernel, 1.0, 2.0)
    with pytest.raises(ImportError):
        availability.fast_or_plain(lambda: import_module("xpalm.numerics.no_such_module"), print)()


@pytest.mark.parametrize("error", [MemoryError, KeyboardInterrupt, xpalm.TooLargeError])
def test_errors_that_another_numba_would_not_mend_surface_from_the_compiler(error, as_for_a_user, monkeypatch):
    def fail(*arguments):
        raise error

    monkeypatch.setattr(cgutils, "alloca_once_value", fail)
    with pytest.raises(error):
        answer_of(entry_point(lambda a: rows.dot(a, 0, a, 0)), np.ones((1, 1)))


def test_an_error_that_the_caller_is_handling_is_not_taken_for_the_cause(as_for_a_user):
    try:
        raise xpalm.ArgumentError("of an earlier call")
    except xpalm.ArgumentError:
        with pytest.warns(xpalm.PalmWarning, match="does not compile"):
            assert answer_of(entry_point(lambda x: x.no_such_attribute), 1.0) == "plain"
