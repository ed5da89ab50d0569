"""Tables as people keep them: wide, in spreadsheets, with remarks, and with their own ways of writing dates."""

import gzip

import numpy as np
import pandas as pd
import pytest
from three_metres import D, F, S, directional, heights, is_the_sea

import xpalm

TIMES = pd.date_range("2021-03-04 06:00", periods=3, freq="D", name="time")
HEADER = "Frequency (Hz),S (m2/Hz)"


@pytest.fixture
def opened(tmp_path):
    def write_and_open(text, **keywords):
        (tmp_path / "sea.csv").write_text(text)
        return xpalm.open_spectra(tmp_path / "sea.csv", **keywords)

    return write_and_open


def rows(form):
    return "".join(form.format(f=f, s=s) + "\n" for f, s in zip(F, S, strict=True))


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_matrices_either_way_round(opened, separator):
    said = {"units": "m2/Hz/degree", "direction_convention": "from", "frequency_units": "Hz"}
    for corner in ("Frequency (Hz)", "f \\ dir", None):
        assert is_the_sea(
            opened(pd.DataFrame(directional(), pd.Index(F, name=corner), D).to_csv(sep=separator), **said)
        )
    turned = pd.DataFrame(directional().T, pd.Index(D, name="Direction from (deg)"), [f"{f} Hz" for f in F])
    assert is_the_sea(opened("Density (m2/Hz/deg)\n" + turned.to_csv(sep=separator)))


def test_time_by_frequency_and_the_reverse(opened, tmp_path):
    table, said = pd.DataFrame([S] * 3, TIMES, F), {"units": "m2/Hz", "frequency_units": "Hz"}
    table.to_excel(tmp_path / "sea.xlsx")
    card = f"# year,month,day,hour,min,sec,milisec,dof,{','.join(map(str, F))}\n"
    card += "".join(f"2021,3,{day},6,0,0,0,60,{','.join(map(str, S))}\n" for day in (4, 5, 6))
    texts = (table.to_csv(), table.T.rename_axis("Frequency").to_csv(), card)
    for sea in (*(opened(text, **said) for text in texts), xpalm.open_spectra(tmp_path / "sea.xlsx", **said)):
        np.testing.assert_allclose(heights(sea), [3] * 3)
        np.testing.assert_array_equal(sea.time, TIMES)


@pytest.mark.parametrize(
    "date", ["04-Mar-2021 06:00", "4 March 2021 06:00", '"March 4, 2021 6:00 AM"', "44259.25", "202103040600"]
)
def test_dates(opened, date):
    assert opened(f"Date,{HEADER}\n" + rows(date + ",{f},{s}")).time == TIMES[0].to_datetime64()


@pytest.mark.parametrize(
    ("header", "separator", "remark"),
    [
        (HEADER, ",", ",the peak"),
        (HEADER + ",Remark", ",", ",peak at 10 s"),
        (HEADER, ",", ",,Hs,3.0"),
        ("Frequency (Hz)  S (m2/Hz)", " ", "  peak at 10 s"),
        ("Frequency,S\nHz,m2/Hz", ",", " # checked"),
    ],
)
def test_remarks_beside_the_numbers(opened, header, separator, remark):
    lines = rows("{f}" + separator + "{s}").splitlines()
    lines[0], lines[9] = lines[0] + remark, lines[9] + remark
    assert heights(opened("\n".join([header, *lines]))) == pytest.approx(3)


@pytest.mark.parametrize("row", ["0.03,oops", "oops,0.0"])
def test_a_bad_cell_in_the_first_row_is_named(opened, row):
    with pytest.raises(xpalm.SpectrumError, match="Line 2 holds 'oops'"):
        opened(f"{HEADER}\n{row}\n" + rows("{f},{s}"))


def test_columns_of_directions_and_depths_are_used(opened):
    sea = opened(f"{HEADER},Mean direction from (deg),Spread (deg),Water depth (ft)\n" + rows("{f},{s},250,25,100"))
    assert is_the_sea(sea)
    assert float(sea.dpt) == pytest.approx(30.48)


@pytest.mark.parametrize(
    ("header", "stored"),
    [
        ("Direction of travel (deg from N)", 70),
        ("Direction CCW from x-axis (deg)", 20),
        ("Direction 0 to 360 (deg)", None),
        ("Direction relative to north (deg)", None),
        ("Direction CCW from north (deg)", None),
    ],
)
def test_only_a_stated_convention_counts(opened, header, stored):
    table = pd.DataFrame(directional(stored or 0), F, D).stack().to_csv(header=False)
    text = f"Frequency (Hz),{header},Density (m2/Hz/deg)\n{table}"
    if stored:
        assert is_the_sea(opened(text))
    else:
        with pytest.raises(xpalm.SpectrumError, match="direction_convention"):
            opened(text)


def test_a_marker_is_no_energy(opened):
    with pytest.warns(xpalm.PalmWarning, match="9999"):
        assert np.isnan(heights(opened(f"{HEADER}\n" + rows("{f},{s}") + "0.5,9999\n")))


@pytest.mark.parametrize(
    ("row", "count", "limit"), [(b"0.1,1\n", 13_000_000, "lines"), (b"1," * 99 + b"1\n", 700_000, "cells")]
)
def test_a_small_gzip_of_a_huge_table_is_refused(tmp_path, row, count, limit):
    (tmp_path / "big.gz").write_bytes(gzip.compress(row * count, 1))
    with pytest.raises(xpalm.TooLargeError, match=limit):
        xpalm.open_spectra(tmp_path / "big.gz")
