"""The two kernels of the closed forms against their plain versions."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from seas import COARSE_FREQ

import xpalm
from xpalm import chunking
from xpalm.numerics import closed_forms
from xpalm.numerics.compiled.without_numba import bilinear, hyperbola
from xpalm.theory import harmonic_sums as plain
from xpalm.theory.grid import Grid
from xpalm.theory.rates import Overtaking


@pytest.fixture
def at_any_size(monkeypatch):
    monkeypatch.setattr(closed_forms, "_MANY_DENSITIES", 0)
    monkeypatch.setattr(closed_forms, "_MANY_RATES", 0)


def hindcast(records):
    rng = np.random.default_rng(0)
    hs, tp, direction = (xr.DataArray(rng.uniform(*ends, records), dims="time") for ends in ((1, 5), (8, 14), (0, 360)))
    seas = xpalm.jonswap(hs, tp, direction=direction, spreading=8, freq=COARSE_FREQ)
    return seas.isel(dir=slice(None, None, 3))


@pytest.mark.parametrize(
    ("sectors", "dtype", "own_weights"), [(1, "f8", 0), (24, "f4", 1), (36, "f4", 0), (13, "f8", 1)]
)
def test_the_sums_with_every_kind_of_faulty_record(at_any_size, sectors, dtype, own_weights):
    rng = np.random.default_rng(sectors)
    density = rng.random((12, 7, sectors)).astype(dtype)
    for record, fault in enumerate([np.nan, np.inf, -1, -1e-21, 9999, 1e20, 500]):
        density[record, record, -1 if record % 2 else 0] = fault
    density[7], density[8] = 99, 0
    radial = rng.random((12 if own_weights else 1, len(plain.FAMILIES), 7))
    harmonics = plain.harmonics_of(
        Grid(np.arange(1, 8) / 20, np.arange(sectors) * 360 / sectors if sectors > 1 else None)
    )

    with pytest.warns(xpalm.PalmWarning, match="fill value"):
        fast, expected = (module.harmonic_sums(density, radial, harmonics) for module in (closed_forms, plain))
    assert np.flatnonzero(np.isnan(fast).all(axis=0)).tolist() == [0, 1, 2, 4, 5, 7]
    np.testing.assert_allclose(
        fast, expected, rtol=0, atol=10 * np.finfo(dtype).eps * np.nanmax(expected[:, 9:]), equal_nan=True
    )


def test_single_precision_gives_the_same_bits_however_many_records_there_are():
    seas = hindcast(40).astype("float32")
    together = seas.palm.moments(heading=30)
    xr.testing.assert_equal(together, seas.chunk(time=3).palm.moments(heading=30).compute())
    xr.testing.assert_allclose(together, seas.astype(float).palm.moments(heading=30), rtol=1e-5)


@pytest.mark.parametrize("count", [8, 13, 4099])
def test_the_hyperbolas_keep_their_digits_and_stay_within_their_rows(count):
    rng = np.random.default_rng(count)
    law = Overtaking(rng.normal(0, 10, count), 10 ** rng.uniform(-12, 2, count), rng.random(count))
    law.centre[3] = np.nan
    speeds, room = np.array([0, 7, 40, 1e6]), np.zeros((4, count + 2))
    hyperbola.fill_hyperbolas(speeds, *law, room[:, 1:-1])
    np.testing.assert_allclose(room[:, 1:-1], law.at(speeds[:, None]), rtol=1e-11)
    assert not room[:, [0, -1]].any()


@pytest.mark.parametrize("numbers", [2**21, 1500, 150])
def test_a_sweep_of_the_rate_in_any_blocks(monkeypatch, numbers):
    seas = hindcast(50)
    seas.efth[7], seas.efth[31] = 0, np.nan
    speed = xr.DataArray([[0, 4, 9], [2, 30, np.nan]], dims=("ship", "load"), attrs={"units": "m s-1"})
    course = {"speed": speed, "heading": np.arange(0, 360, 5), "level": 0.5}
    expected = seas.palm.overtaking_rate(**course)

    monkeypatch.setattr(closed_forms, "_MANY_RATES", 0)
    monkeypatch.setattr(closed_forms, "_MANY_SEAS", 8)
    monkeypatch.setattr(chunking, "TASK_NUMBERS", numbers)
    xr.testing.assert_allclose(seas.palm.overtaking_rate(**course), expected, rtol=1e-11, atol=0)


def test_arrays_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        bilinear.bilinear_forms(np.ones((3, 4, 5)), np.ones((2, 1, 4)), np.ones((1, 5)), (0,))
    with pytest.raises(ValueError, match="cannot be written"):
        hyperbola.fill_hyperbolas(np.ones(2), *np.ones((3, 9)), np.ones((9, 2)).T)


def test_if_llvm_changes_the_plain_versions_take_over(at_any_size, monkeypatch):
    seas = hindcast(70)
    expected = seas.palm.overtaking_rate([3, 8])
    monkeypatch.delenv("XPALM_REQUIRE_COMPILER")
    monkeypatch.setattr(closed_forms, "_has_failed", False)
    monkeypatch.delattr("llvmlite.binding.create_mcjit_compiler")
    bilinear._kernel.cache_clear()
    xr.testing.assert_allclose(seas.palm.overtaking_rate([3, 8]), expected, rtol=1e-11, atol=0)
    assert closed_forms._has_failed


def test_they_do_not_load_numba():
    code = """
import sys, numpy as np, xpalm
sea = xpalm.jonswap(5, 10, direction=0, spreading=5).astype("float32")
sea.palm.overtaking_rate(np.arange(300) / 10, heading=np.arange(1000) / 3)
print(sum("without_numba." in name for name in sys.modules), "numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["3", "False"]
