import gzip

import forms
import numpy as np
import pytest
import xarray as xr
from seas import fingerprint, hindcast

import xpalm
from xpalm.theory.spreading import DIRECTIONS, directional_density

SEA = hindcast(3).isel(freq=slice(5, None))


@pytest.mark.parametrize("form", forms.BUOYS)
def test_closed_forms_are_those_of_the_sea_that_the_buoy_measured(form, no_compute):
    with no_compute():
        lazy = form(SEA).chunk(4).palm.standardize()
    for standard in (form(SEA).palm.standardize(), lazy):
        assert standard.efth.min() >= 0
        standard = standard.rename(waveTime="time") if "waveTime" in standard.dims else standard
        np.testing.assert_allclose(
            fingerprint(standard)[:5], fingerprint(SEA)[:5], rtol=1e-4
        )  # λ40 needs a fourth harmonic


def recovered(first, second):
    density = directional_density(np.ones(first.size), first, second, np.ones(first.size))
    assert density.min() >= 0
    np.testing.assert_allclose(density.sum(axis=1) * 5, 1)
    return [density @ np.exp(1j * order * np.deg2rad(DIRECTIONS)) * 5 for order in (1, 2)]


def test_any_realisable_coefficients_come_back():
    rng = np.random.default_rng(0)
    first, inside = rng.uniform(0, 0.97, (2, 3000)) * np.exp(2j * np.pi * rng.random((2, 3000)))
    second = first**2 + inside * (1 - abs(first) ** 2)
    np.testing.assert_allclose(recovered(first, second), [first, second], atol=2e-3)


def test_rounded_coefficients_that_no_spreading_has_come_back_closely():
    first, second = np.array([1, 0.99, 0.95, 0.9]) * np.exp(0.3j), np.array([1, 0.95, 0.8, 1.0]) * np.exp(0.6j)
    np.testing.assert_allclose(recovered(first, second), [first, second], atol=0.015)


def test_a_record_without_directions_keeps_its_hs_and_warns():
    buoy = forms.ndbc(SEA)
    buoy.mean_wave_dir[1] = 999
    with pytest.warns(xpalm.PalmWarning, match="no directions"):
        np.testing.assert_allclose(buoy.palm.moments().hs, SEA.palm.moments().hs)


def test_some_coefficients_alone_are_refused():
    with pytest.raises(xpalm.SpectrumError, match="lack b2"):
        forms.sofar(SEA).drop_vars("b2").palm.moments()


def test_quality_flags_warn_without_breaking_laziness(no_compute):
    flagged = forms.cdip(SEA).assign(waveFlagPrimary=("waveTime", [1, 4, 1]))
    with pytest.warns(xpalm.PalmWarning, match="1 of 3 records as bad"):
        flagged.palm.moments()
    with no_compute():
        lazy = flagged.chunk().palm.moments()
    with pytest.warns(xpalm.PalmWarning, match="as bad"):
        lazy.compute()


def ndbc_text(path, rows, freq=(0.05, 0.1, 0.15), year="2019", minutes=True):
    header = ("#YY  MM DD hh mm" if minutes else "YY MM DD hh") + "".join(f" {f:.4f}".replace("0.", " .") for f in freq)
    lines = [f"{year} 08 20 {hour:02}{' 40' * minutes} " + " ".join(map(str, row)) for hour, row in enumerate(rows)]
    text = "\n".join([header, *lines, ""]).encode()
    path.write_bytes(gzip.compress(text) if path.suffix == ".gz" else text)
    return path


def test_ndbc_text_with_its_files_of_directions(tmp_path):
    density = ndbc_text(tmp_path / "41010w2019.txt", [[0, 99.0, 1], [999.0] * 3, [0, 4, 0]])
    for letter, row in (
        ("d.txt", [999, 99, 99]),
        ("i.txt.gz", [999, 99, 99]),
        ("j.txt", [999, 80, 80]),
        ("k.txt", [999, 50, 50]),
    ):
        ndbc_text(tmp_path / f"41010{letter[0]}2019{letter[1:]}", [row] * 3)
    ds = xpalm.open_spectra(density)
    assert ds.time[0] == np.datetime64("2019-08-20T00:40")
    np.testing.assert_allclose(ds.palm.moments().hs, [4 * np.sqrt(5), np.nan, 4 * np.sqrt(0.2)])
    first, second = forms.coefficients(ds.isel(time=0, freq=1), ds.dir)
    np.testing.assert_allclose(
        [first, second], [0.8 * np.exp(1j * np.deg2rad(99)), 0.5 * np.exp(2j * np.deg2rad(99))], atol=1e-5
    )
    xr.testing.assert_identical(xpalm.open_spectra(tmp_path / "41010*"), ds)

    with pytest.raises(xpalm.SpectrumError, match=r"Open 41010w2019\.txt"):
        xpalm.open_spectra(tmp_path / "41010j2019.txt")
    (tmp_path / "41010k2019.txt").unlink()
    with pytest.raises(xpalm.SpectrumError, match=r"'k'.*directional=False"):
        xpalm.open_spectra(density)
    assert "dir" not in xpalm.open_spectra(density, directional=False).dims


def test_ndbc_years_with_other_grids_and_two_digits(tmp_path):
    grids = {
        "96": np.arange(0.03, 0.401, 0.01),
        "2010": np.r_[0.02, np.arange(0.0325, 0.095, 0.005), np.arange(0.1, 0.49, 0.01)],
    }
    paths = [
        ndbc_text(tmp_path / f"b{year}.txt.gz", [xpalm.jonswap(3, 9, freq=freq).efth.values], freq, year, year != "96")
        for year, freq in grids.items()
    ]
    joined = xpalm.open_spectra(paths[::-1])
    assert joined.time.dt.year.values.tolist() == [1996, 2010]
    apart = np.hstack([fingerprint(xpalm.open_spectra(path)) for path in paths])
    np.testing.assert_allclose(fingerprint(joined), apart, rtol=0.005)
    np.testing.assert_allclose(joined.palm.moments().hs, 3, rtol=1e-9)


def test_truncated_ndbc_text_is_refused(tmp_path):
    with pytest.raises(xpalm.SpectrumError, match=r"Line 3.*truncated"):
        xpalm.open_spectra(ndbc_text(tmp_path / "cut.txt", [[1, 2, 3], [1, 2]]))
    zipped = ndbc_text(tmp_path / "cut.txt.gz", [[1, 2, 3]] * 20)
    zipped.write_bytes(zipped.read_bytes()[:-20])
    with pytest.raises(xpalm.SpectrumError, match="truncated"):
        xpalm.open_spectra(zipped)
