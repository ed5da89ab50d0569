"""Tables as people save them give the clean table's result, or a message that names the cause."""

import numpy as np
import pytest
from seas import fingerprint, hindcast

import xpalm

FREQ = np.round(np.arange(0.05, 0.4, 0.01), 2)
SEA = xpalm.jonswap(4, 9, freq=FREQ)
S = SEA.efth.values
HEADER = ["Frequency (Hz)", "Density (m²/Hz)"]


def table(header=HEADER, columns=(FREQ, S), separator=",", comma=False, before="", after="", quote=""):
    rows = [[f"{value:.9g}".replace(".", "," if comma else ".") for value in row] for row in zip(*columns, strict=True)]
    lines = [separator.join(f"{quote}{cell}{quote}" for cell in row) for row in ([header] if header else []) + rows]
    return before + "\n".join(lines) + "\n" + after


@pytest.fixture
def opened(tmp_path):
    def open_text(text, encoding="utf-8", **declared):
        (tmp_path / "sea.csv").write_bytes(text.encode(encoding))
        return xpalm.open_spectra(tmp_path / "sea.csv", **declared)

    return open_text


TABLES = {
    **{f"separator {separator!r}": table(separator=separator) for separator in (",", ";", "\t", "|", " ", "   ", ", ")},
    **{f"decimal commas, {separator!r}": table(separator=separator, comma=True) for separator in (";", "\t", " ")},
    "quoted decimal commas": table(comma=True, quote='"'),
    "title rows": table(before="Buoy 7, North Sea\nHs,4.0\nTp,9\nsep=,\n\n"),
    "numbers in the titles": table(before="Position\n52.1,3.4\n2020-01-01,12\n"),
    "comments and a footer": table(before="# made in 2020\n# ", after="\nSource: synthetic\n"),
    "empty columns and rows": table().replace("\n", ",,\r\n") + ",,,\r\n",
    "old Mac line ends": table().replace("\n", "\r"),
    "a row of units": table(["Hz", "m2/Hz"], before="freq,S\n"),
    "units in brackets": table(["f [Hz]", "S(f) [m^2 s]"], separator=" "),
    "capitals": table(["FREQUENCY (HZ)", "DENSITY (M2/HZ)"]),
    "units after names": table(["freq_hz", "S_m2_per_Hz"]),
    "units after slashes": table(["f / Hz", "E / m2 s"]),
    "angular frequency": table(["omega (rad/s)", "S(omega) (m2 s/rad)"], (2 * np.pi * FREQ, S / 2 / np.pi)),
    "periods": table(["Period (s)", "S (m2/Hz)"], (1 / FREQ, S)),
    "centimetres, columns swapped": table(["S (cm2/Hz)", "f (Hz)"], (S * 1e4, FREQ)),
    "an index and other columns": table(["", *HEADER, "bandwidth (Hz)"], (np.arange(S.size), FREQ, S, FREQ * 0 + 0.01)),
    "two rows": "Title\n"
    + "\n".join(";".join([name, *map(str, row)]) for name, row in zip(HEADER, (FREQ, S), strict=True)),
    "two rows with spaces": "\n".join(
        " ".join([name, *map(str, row)]) for name, row in zip(HEADER, (FREQ, S), strict=True)
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_forms(opened, name):
    np.testing.assert_allclose(fingerprint(opened(TABLES[name])), fingerprint(SEA), rtol=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(opened, encoding):
    np.testing.assert_allclose(fingerprint(opened(table(before="Bouée\n"), encoding)), fingerprint(SEA), rtol=1e-6)


def test_declared_units(opened):
    for text in (table(None), table(["f", "S"]), "\n".join(" ".join(map(str, row)) for row in (FREQ, S))):
        with pytest.raises(xpalm.UnitsError, match="frequency_units="):
            opened(text)
        found = opened(text, units="m2/Hz", frequency_units="Hz")
        np.testing.assert_allclose(fingerprint(found), fingerprint(SEA), rtol=1e-6)


@pytest.mark.parametrize(
    "saving",
    [
        {},
        {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"},
        {"sep": " "},
        {"date_format": "%Y-%m-%dT%H:%M:%SZ"},
    ],
)
def test_long_form(opened, saving):
    seas = hindcast(2)
    frame = seas.to_dataframe().reset_index().sample(frac=1, random_state=0)[["time", "freq", "dir", "efth"]]
    header = ["time", "frequency (Hz)", "direction (deg from)", "density (m2/Hz/deg)"]
    found = opened(frame.to_csv(index=False, header=header, **saving))
    np.testing.assert_allclose(fingerprint(found), fingerprint(seas), rtol=1e-9)
    np.testing.assert_array_equal(found.time, seas.time)

    unsaid = frame.to_csv(index=False, header=[*header[:2], "direction (deg)", header[3]], **saving)
    with pytest.raises(xpalm.SpectrumError, match="direction_convention="):
        opened(unsaid)
    np.testing.assert_allclose(fingerprint(opened(unsaid, direction_convention="from")), fingerprint(seas), rtol=1e-9)


LINES = table().splitlines(keepends=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(comma=True), "commas"),
        (table(separator=";").replace("0.1;", "0,1;"), "decimal"),
        (table(separator=";").replace("0.1;", "0.1;1,00"), "Line 7"),
        ("".join([*LINES[:4], "0.081,oops\n", *LINES[4:]]), "Line 5 holds 'oops'"),
        ("".join([*LINES[:4], "see below\n", *LINES[4:]]), "Line 5"),
        (table() + "0.5\n", "truncated"),
        (table() + "\n" + table(), "Line"),
        (table(["f (Hz)", "S1 (m2/Hz)", "S2 (m2/Hz)"], (FREQ, S, S)), "spectrum="),
        (table(["omega (rad/s)", "S (m2 s)"]), "per Hz or per rad/s"),
        ("time,f (Hz),S (m2/Hz)\n01/02/2020,0.1,1\n01/02/2020,0.2,1\n", "day first or month first"),
        ("f (Hz),S (m2/Hz)\n0.1,1\n0.2,1\n0.1,2\n", "Line 4 repeats"),
        ("Dear reader,\nthis is a letter.\n", "No table"),
    ],
    ids=lambda value: value[:30],
)
def test_ambiguous_tables_are_refused_with_the_cause(opened, text, message):
    with pytest.raises(xpalm.PalmError, match=message):
        opened(text)


def test_an_empty_cell_makes_its_record_unusable(opened):
    assert opened("".join([*LINES[:4], "0.075,\n", *LINES[4:]])).palm.moments().hs.isnull()
